/* The command line of the Linux program. */
#ifndef SN_BOARDS_LINUX_OPTIONS_H
#define SN_BOARDS_LINUX_OPTIONS_H

#include "boards/linux/pins.h"
#include "sensors/settings.h"

typedef struct {
    const char *link;
    const char *sensor[SN_LINE_COUNT];
    const char *config;
    const char *leak;
    int priority; /* 0 for the ordinary scheduler */
    output_pins pins;
} options;

/* Opens the outputs as it meets them. Exits on --help or a bad option. */
options options_parse(int count, char **arguments);

#endif
