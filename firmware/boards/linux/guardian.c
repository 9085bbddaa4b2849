#include "boards/linux/guardian.h"

#include "boards/linux/system.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { TIMEOUT_MS = 200, FEED_US = 20000 };

typedef struct {
    sn_output_kind kind;
    int32_t neutral;
} how_to_stop;

/* Ctrl-C, Ctrl-Z and a service manager's SIGTERM are for the program; its end then ends this. A
 * real-time program that spins must not keep it from the processor either. */
static void step_aside(void) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    setsid();
    struct sched_param parameters;
    if (sched_getparam(0, &parameters) == 0 && parameters.sched_priority > 0) {
        parameters.sched_priority++;
        sched_setparam(0, &parameters);
    }
}

static _Noreturn void watch(const output_pins *pins, int pipe) {
    how_to_stop stop = {SN_OUTPUT_OFF, 0};
    struct pollfd input = {.fd = pipe, .events = POLLIN};
    step_aside();
    for (;;) {
        if (poll(&input, 1, TIMEOUT_MS) != 1) {
            pins_stop(pins, stop.kind, stop.neutral);
        } else if (read(pipe, &stop, sizeof stop) != sizeof stop) {
            pins_stop(pins, stop.kind, stop.neutral);
            _exit(0);
        }
    }
}

guardian guardian_start(const output_pins *pins) {
    int ends[2];
    const pid_t child = pipe2(ends, O_CLOEXEC | O_NONBLOCK) == 0 ? fork() : -1;
    if (child < 0) {
        refuse("cannot start the process that guards the outputs: %s", strerror(errno));
    }
    if (child == 0) {
        close(ends[1]);
        watch(pins, ends[0]);
    }
    close(ends[0]);
    return (guardian){.pipe = ends[1], .fed_us = now_us()};
}

guardian_state guardian_feed(guardian *guard, const sn_outputs *outputs) {
    const int64_t waited_us = now_us() - guard->fed_us;
    if (waited_us < FEED_US && outputs->kind == guard->kind) {
        return GUARDIAN_CONTENT;
    }
    const how_to_stop stop = {outputs->kind, outputs->neutral};
    if (write(guard->pipe, &stop, sizeof stop) != sizeof stop) {
        return GUARDIAN_GONE;
    }
    guard->fed_us += waited_us;
    guard->kind = outputs->kind;
    return waited_us > TIMEOUT_MS * 1000 / 2 ? GUARDIAN_KEPT_WAITING : GUARDIAN_CONTENT;
}
