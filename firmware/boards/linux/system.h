/* What every part of the Linux program needs from the system. */
#ifndef SN_BOARDS_LINUX_SYSTEM_H
#define SN_BOARDS_LINUX_SYSTEM_H

#include <stdbool.h>
#include <stdint.h>

enum { EXIT_BAD_INPUT = 2 };

/* One line on standard error. It is dropped if it would have to wait for a reader. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The same, and exits with EXIT_BAD_INPUT. */
_Noreturn void refuse(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* False unless all of `text` is a whole number in the range. */
bool parse_number(const char *text, long low, long high, int *number);

int64_t now_us(void); /* since the first call */
int64_t unix_time_us(void);

/* Asks for SCHED_FIFO at `priority`, and keeps the program in memory; refuses if not allowed. */
void become_real_time(int priority);

#endif
