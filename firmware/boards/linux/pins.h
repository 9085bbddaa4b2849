/* Thruster outputs and the leak input, through the kernel's PWM and GPIO files in sysfs. */
#ifndef SN_BOARDS_LINUX_PINS_H
#define SN_BOARDS_LINUX_PINS_H

#include "app/app.h"

typedef struct {
    const char *folder; /* such as /sys/class/pwm/pwmchip0/pwm0 */
    int duty_cycle;     /* open files; `direction` is -1 if there is none */
    int direction;
    int32_t level; /* as last written */
} output_pin;

typedef struct {
    output_pin pin[SN_MAX_THRUSTERS];
    int count;
    sn_output_kind kind;
} output_pins;

/* `description` is a PWM channel's folder, then optionally a comma and a direction pin's value
 * file. Exports the channel if need be and sets it low. Refuses if it cannot. */
void pins_add(output_pins *pins, char *description);

/* Returns NULL, or why these pins cannot drive such outputs. */
const char *pins_mismatch(const output_pins *pins, const sn_outputs *outputs);

/* Writes the levels that have changed, or with `all` every one. False if any write failed. */
bool pins_write(output_pins *pins, const sn_outputs *outputs, bool all);

/* Writes `neutral` to pins that are already set up for `kind`. */
void pins_stop(const output_pins *pins, sn_output_kind kind, int32_t neutral);

/* Opens a GPIO's value file, or refuses. */
int leak_open(const char *path);
/* A sensor that cannot be read counts as wet. */
bool leak_read(int file);

#endif
