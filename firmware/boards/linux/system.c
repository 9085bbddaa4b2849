#include "boards/linux/system.h"

#include <ctype.h>
#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

static void print_line(const char *format, va_list arguments) {
    char text[512];
    vsnprintf(text, sizeof text, format, arguments);
    for (char *c = text; *c; c++) {
        *c = iscntrl((unsigned char)*c) ? '?' : *c; /* a name must not steer the terminal */
    }
    fprintf(stderr, "subnav: %s\n", text);
}

void say(const char *format, ...) {
    struct pollfd output = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (poll(&output, 1, 0) == 1 && output.revents == POLLOUT) {
        va_list arguments;
        va_start(arguments, format);
        print_line(format, arguments);
        va_end(arguments);
    }
}

void refuse(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line(format, arguments);
    va_end(arguments);
    exit(EXIT_BAD_INPUT);
}

bool parse_number(const char *text, long low, long high, int *number) {
    char *end;
    const long value = strtol(text, &end, 10);
    *number = (int)value;
    return end != text && *end == '\0' && value >= low && value <= high;
}

static int64_t read_clock_us(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return (int64_t)time.tv_sec * 1000000 + time.tv_nsec / 1000;
}

int64_t now_us(void) {
    static int64_t start_us;
    const int64_t time_us = read_clock_us(CLOCK_MONOTONIC);
    if (start_us == 0) {
        start_us = time_us;
    }
    return time_us - start_us;
}

int64_t unix_time_us(void) {
    return read_clock_us(CLOCK_REALTIME);
}

void become_real_time(int priority) {
    const struct sched_param parameters = {.sched_priority = priority};
    if (sched_setscheduler(0, SCHED_FIFO, &parameters) != 0) {
        refuse("cannot have real-time priority %d: %s; it needs CAP_SYS_NICE or `ulimit -r`",
               priority, strerror(errno));
    }
    if (mlockall(MCL_CURRENT | MCL_FUTURE) != 0) {
        refuse("cannot lock the program in memory: %s; it needs CAP_IPC_LOCK or `ulimit -l`",
               strerror(errno));
    }
}
