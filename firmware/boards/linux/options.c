#include "boards/linux/options.h"

#include "boards/linux/system.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

static const char usage[] =
    "The subnav autopilot for Linux. `subnav run` starts it from a vehicle file.\n\n"
    "  --link PORT          MAVLink, on a serial port or with udp:HOST:PORT\n"
    "  --imu, --dvl, --fix, --depth PORT\n"
    "                       the sensors' serial ports\n"
    "  --config FILE        from `subnav flash --board linux --out FILE`; else a host sends one\n"
    "  --output PWM[,GPIO]  once for each thruster, in order: a PWM channel's folder in sysfs\n"
    "                       and, for a voltage driver, its direction pin's value file\n"
    "  --leak GPIO          a value file that reads 1 when wet\n"
    "  --priority N         real-time priority, 1 to 98\n";

enum { LINK = 256, CONFIG, OUTPUT, LEAK, PRIORITY, HELP, SENSOR };

static const struct option known[] = {
    {"link", required_argument, NULL, LINK},
    {"imu", required_argument, NULL, SENSOR + SN_LINE_IMU},
    {"dvl", required_argument, NULL, SENSOR + SN_LINE_DVL},
    {"fix", required_argument, NULL, SENSOR + SN_LINE_FIX},
    {"depth", required_argument, NULL, SENSOR + SN_LINE_DEPTH},
    {"config", required_argument, NULL, CONFIG},
    {"output", required_argument, NULL, OUTPUT},
    {"leak", required_argument, NULL, LEAK},
    {"priority", required_argument, NULL, PRIORITY},
    {"help", no_argument, NULL, HELP},
    {0},
};

/* The highest priority of all is left for the guardian. */
static int parse_priority(const char *text) {
    int priority;
    if (!parse_number(text, 1, 98, &priority)) {
        refuse("--priority takes a number from 1 to 98, not '%s'", text);
    }
    return priority;
}

options options_parse(int count, char **arguments) {
    options chosen = {0};
    for (int key; (key = getopt_long(count, arguments, ":", known, NULL)) != -1;) {
        switch (key) {
        case LINK:
            chosen.link = optarg;
            break;
        case CONFIG:
            chosen.config = optarg;
            break;
        case OUTPUT:
            pins_add(&chosen.pins, optarg);
            break;
        case LEAK:
            chosen.leak = optarg;
            break;
        case PRIORITY:
            chosen.priority = parse_priority(optarg);
            break;
        case HELP:
            fputs(usage, stdout);
            exit(EXIT_SUCCESS);
        case ':':
            refuse("%s needs a value", arguments[optind - 1]);
        case '?':
            refuse("unknown option %s; see --help", arguments[optind - 1]);
        default:
            chosen.sensor[key - SENSOR] = optarg;
        }
    }
    if (optind < count) {
        refuse("unexpected argument %s; see --help", arguments[optind]);
    }
    if (!chosen.link) {
        refuse("--link is required; see --help");
    }
    return chosen;
}
