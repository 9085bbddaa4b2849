/* The main loop: sleeps until bytes arrive, then bytes in, outputs and bytes out. */
#include "app/app.h"
#include "app/block.h"
#include "boards/linux/guardian.h"
#include "boards/linux/options.h"
#include "boards/linux/port.h"
#include "boards/linux/system.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LINK = SN_LINE_COUNT, PORTS, LONGEST_SLEEP_MS = 5, LEAK_INTERVAL_US = 20000 };
/* A whole datagram; from a stream, no more than the application can answer before it is emptied. */
enum { DATAGRAM_READ = 4096, STREAM_READ = 512 };

static sn_app app;
static port ports[PORTS];
static volatile sig_atomic_t stopping;

static int64_t read_clock(void *context) {
    (void)context;
    return now_us();
}

static void on_signal(int number) {
    (void)number;
    stopping = 1;
}

static void catch_signals(void) {
    const struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
}

static void start_application(const char *path) {
    static sn_board board = {.name = "linux", .clock_us = read_clock};
    static uint8_t stored[2 * SN_BLOCK_MAX_SIZE];
    size_t size = 0;
    if (path) {
        FILE *file = fopen(path, "rb");
        size = file ? fread(stored, 1, sizeof stored, file) : 0;
        if (!file || ferror(file)) {
            refuse("cannot read %s: %s", path, strerror(errno));
        }
        fclose(file);
    }
    board.unix_time_us = unix_time_us();
    sn_app_init(&app, &board, stored, size);
    if (path && sn_app_config_error(&app)) {
        say("%s; staying disarmed", sn_app_config_error(&app));
    }
}

static uint32_t baud_of(int index) {
    return index == LINK ? sn_app_link_baud(&app) : sn_app_sensor_baud(&app, index);
}

static void receive(int index, bool hung_up) {
    uint8_t bytes[DATAGRAM_READ];
    const size_t capacity = ports[index].kind == PORT_UDP ? DATAGRAM_READ : STREAM_READ;
    const size_t count = port_read(&ports[index], bytes, capacity, hung_up);
    if (count > 0 && index == LINK) {
        sn_app_receive_link(&app, bytes, count, now_us());
    } else if (count > 0) {
        sn_app_receive_sensor(&app, index, bytes, count, now_us());
    }
}

static void wait_and_receive(bool backlog) {
    struct pollfd watched[PORTS];
    for (int i = 0; i < PORTS; i++) {
        port_maintain(&ports[i], baud_of(i));
        const short events = i == LINK && backlog ? POLLIN | POLLOUT : POLLIN;
        watched[i] = (struct pollfd){.fd = ports[i].descriptor, .events = events};
    }
    poll(watched, PORTS, LONGEST_SLEEP_MS);
    for (int i = 0; i < PORTS; i++) {
        if (watched[i].revents & ~POLLOUT) {
            receive(i, watched[i].revents & (POLLHUP | POLLERR));
        }
    }
}

/* Returns whether anything is left for when the link has room. */
static bool transmit(void) {
    const uint8_t *bytes;
    for (size_t count; (count = sn_app_pending(&app, &bytes)) > 0;) {
        const size_t written = port_write(&ports[LINK], bytes, count);
        if (written == 0) {
            return true;
        }
        sn_app_sent(&app, written);
    }
    return false;
}

static bool is_wet(int leak_file) {
    static int64_t due_us;
    static bool wet;
    if (leak_file >= 0 && now_us() >= due_us) {
        due_us = now_us() + LEAK_INTERVAL_US;
        wet = leak_read(leak_file);
    }
    return wet;
}

/* A vehicle with some thrusters out of reach is safer with all of them stopped. */
static bool drive(output_pins *pins, guardian *guard) {
    const sn_outputs outputs = sn_app_outputs(&app);
    const char *mismatch = pins_mismatch(pins, &outputs);
    if (mismatch) {
        refuse("%s", mismatch);
    }
    const guardian_state state = guardian_feed(guard, &outputs);
    if (state == GUARDIAN_GONE) {
        say("the process that guards the outputs has ended");
        return false;
    }
    return pins_write(pins, &outputs, state == GUARDIAN_KEPT_WAITING);
}

int main(int count, char **arguments) {
    options chosen = options_parse(count, arguments);
    const int leak_file = chosen.leak ? leak_open(chosen.leak) : -1;
    start_application(chosen.config);
    if (chosen.priority) {
        become_real_time(chosen.priority);
    }
    guardian guard = chosen.pins.count ? guardian_start(&chosen.pins) : (guardian){0};
    catch_signals();
    for (int i = 0; i < PORTS; i++) {
        ports[i] = port_open(i == LINK ? chosen.link : chosen.sensor[i], baud_of(i));
    }

    if (isatty(STDERR_FILENO)) {
        say("running, disarmed, with %d outputs; Ctrl-C stops it", chosen.pins.count);
    }

    bool sound = true, backlog = false;
    while (sound && !stopping) {
        wait_and_receive(backlog);
        sn_app_poll(&app, now_us(), is_wet(leak_file), 0);
        sound = chosen.pins.count == 0 || drive(&chosen.pins, &guard);
        backlog = transmit();
    }
    pins_stop(&chosen.pins, chosen.pins.kind, sn_app_outputs(&app).neutral);
    return sound ? EXIT_SUCCESS : EXIT_FAILURE;
}
