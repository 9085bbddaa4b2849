#include "boards/linux/pins.h"

#include "boards/linux/system.h"
#include "boards/pwm.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { EXPORT_TRIES = 100, EXPORT_PAUSE_US = 10000 };

static bool write_text(int file, const char *text) {
    return pwrite(file, text, strlen(text), 0) == (ssize_t)strlen(text);
}

static bool write_number(int file, uint32_t number) {
    char text[16];
    snprintf(text, sizeof text, "%u\n", number);
    return write_text(file, text);
}

static int open_in(const char *folder, const char *name) {
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/%s", folder, name) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return -1;
    }
    return open(path, O_WRONLY | O_CLOEXEC);
}

static bool set_attribute(const char *folder, const char *name, const char *text) {
    const int file = open_in(folder, name);
    if (file < 0) {
        return false;
    }
    const bool written = write_text(file, text);
    close(file);
    return written;
}

/* Asks the chip for its channel "pwmN". The folder appears at once, but udev takes a moment to
 * grant access to it. */
static int export_channel(const char *folder) {
    const char *name = strrchr(folder, '/');
    if (!name || strncmp(name, "/pwm", 4) != 0) {
        return -1;
    }
    char chip[PATH_MAX];
    snprintf(chip, sizeof chip, "%.*s", (int)(name - folder), folder);
    if (!set_attribute(chip, "export", name + 4)) {
        return -1;
    }
    int file = -1;
    for (int i = 0; i < EXPORT_TRIES && file < 0; i++) {
        usleep(EXPORT_PAUSE_US);
        file = open_in(folder, "duty_cycle");
    }
    return file;
}

void pins_add(output_pins *pins, char *description) {
    if (pins->count == SN_MAX_THRUSTERS) {
        refuse("there can be at most %d outputs", SN_MAX_THRUSTERS);
    }
    output_pin *pin = &pins->pin[pins->count++];
    pin->folder = strsep(&description, ",");
    pin->duty_cycle = open_in(pin->folder, "duty_cycle");
    if (pin->duty_cycle < 0 && errno == ENOENT) {
        pin->duty_cycle = export_channel(pin->folder);
    }
    if (pin->duty_cycle < 0) {
        refuse("cannot use the PWM channel %s: %s", pin->folder, strerror(errno));
    }
    write_number(pin->duty_cycle, 0); /* a channel with no period yet refuses, and is low anyway */
    pin->direction = description ? open(description, O_WRONLY | O_CLOEXEC) : -1;
    if (description && (pin->direction < 0 || !write_number(pin->direction, 0))) {
        refuse("cannot use the direction pin %s: %s", description, strerror(errno));
    }
}

const char *pins_mismatch(const output_pins *pins, const sn_outputs *outputs) {
    if (pins->count < outputs->count) {
        return "the vehicle has more thrusters than there are outputs";
    }
    for (int i = 0; i < outputs->count && outputs->kind == SN_OUTPUT_VOLTS; i++) {
        if (pins->pin[i].direction < 0) {
            return "the vehicle is driven by volts, so each output needs a direction pin";
        }
    }
    return NULL;
}

static uint32_t period_ns(sn_output_kind kind) {
    return pwm_period_us(kind) * 1000;
}

/* The kernel refuses a duty cycle longer than the period, so that goes to zero first. */
static bool start_channel(const output_pin *pin, sn_output_kind kind) {
    char period[16];
    snprintf(period, sizeof period, "%u\n", period_ns(kind));
    write_number(pin->duty_cycle, 0);
    if (!set_attribute(pin->folder, "period", period)) {
        return false;
    }
    /* Inverted, a duty cycle of zero would be full power. A chip that cannot invert refuses. */
    set_attribute(pin->folder, "enable", "0\n");
    set_attribute(pin->folder, "polarity", "normal\n");
    return set_attribute(pin->folder, "enable", "1\n");
}

static bool write_level(const output_pin *pin, sn_output_kind kind, int32_t level) {
    const bool turned = pin->direction < 0 || write_number(pin->direction, level < 0);
    return write_number(pin->duty_cycle, pwm_high_time(kind, level, period_ns(kind))) && turned;
}

bool pins_write(output_pins *pins, const sn_outputs *outputs, bool all) {
    const bool restart = outputs->kind != pins->kind;
    if (outputs->kind == SN_OUTPUT_OFF && !restart) {
        return true;
    }
    pins->kind = outputs->kind;
    for (int i = 0; i < pins->count; i++) {
        output_pin *pin = &pins->pin[i];
        const int32_t level = pwm_level(outputs, i);
        if ((restart && !start_channel(pin, pins->kind)) ||
            ((restart || all || level != pin->level) && !write_level(pin, pins->kind, level))) {
            say("cannot drive %s: %s", pin->folder, strerror(errno));
            return false;
        }
        pin->level = level;
    }
    return true;
}

void pins_stop(const output_pins *pins, sn_output_kind kind, int32_t neutral) {
    for (int i = 0; i < pins->count; i++) {
        write_level(&pins->pin[i], kind, neutral);
    }
}

int leak_open(const char *path) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    char value;
    if (file < 0 || pread(file, &value, 1, 0) < 0) {
        refuse("cannot read the leak input %s: %s", path, strerror(errno));
    }
    return file;
}

bool leak_read(int file) {
    char value;
    return pread(file, &value, 1, 0) != 1 || value != '0';
}
