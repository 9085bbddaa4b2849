/* Thruster outputs: timer pulses, and direction pins for voltage drivers. */
#ifndef SN_BOARDS_STM32_OUTPUTS_H
#define SN_BOARDS_STM32_OUTPUTS_H

#include "app/app.h"

/* Drives every pin low: no pulses, and 0 V. Needs neither clocks nor initialised memory. */
void outputs_hold_low(void);

void outputs_write(const sn_outputs *outputs);

/* Neutral, for a fault handler: it does not trust the memory. */
void outputs_stop(void);

#endif
