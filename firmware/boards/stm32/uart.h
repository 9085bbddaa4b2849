/* Interrupt-driven serial lines, 8N1: the sensors' lines by their sn_line, and the link. */
#ifndef SN_BOARDS_STM32_UART_H
#define SN_BOARDS_STM32_UART_H

#include "sensors/settings.h"

#include <stddef.h>
#include <stdint.h>

enum { UART_LINK = SN_LINE_COUNT };

/* Starts a line, changes its speed, or with 0 stops it. Does nothing if the speed is the same. */
void uart_set_baud(int line, uint32_t baud);

/* Neither waits. Each returns how many bytes it moved. */
size_t uart_read(int line, uint8_t *bytes, size_t capacity);
size_t uart_write_link(const uint8_t *bytes, size_t count);

/* How often any line has lost bytes because they were not taken in time. */
uint32_t uart_overruns(void);

void uart_handler(void); /* of every line's interrupt */

#endif
