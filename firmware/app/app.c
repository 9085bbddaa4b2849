#include "app/event.h"
#include "app/internal.h"
#include "app/sections.h"
#include "math/bytes.h"

#include <string.h>

enum {
    CLOCK_PERIOD_US = 20000, /* how often timeouts are checked when no other input comes */
    REPORT_PERIOD_US = 1000000,
    LINK_IDLE_US = 250000, /* no sender pauses this long inside a frame */
    WHOLE_READ = 16        /* sensor bytes that are worth a record of their own */
};

static bool is_attached(const sn_app *app) {
    return app->session == SN_SESSION_LOCKSTEP || app->now_us < app->attached_until_us;
}

static int64_t clock_us(const sn_app *app) {
    return app->board.clock_us(app->board.context);
}

/* The time that a log would give to something that happens now. */
static int64_t record_time_us(const sn_app *app) {
    return app->session == SN_SESSION_LOCKSTEP ? app->autopilot.now_us : app->now_us;
}

static void publish(void *context, const sn_record *record) {
    sn_app *app = context;
    sn_telemetry_observe(&app->telemetry, record);
    if (is_attached(app)) {
        sn_tunnel_send(&app->tunnel, &app->port, record);
    }
}

void sn_app_warn(sn_app *app, const char *text) {
    sn_event_emit(&app->autopilot.sink, record_time_us(app), SN_WARNING, SN_EVENT_NOTE, text, NULL);
}

/* The block is what a host reads back, so it follows every accepted change. */
static void keep_block_current(sn_app *app, const sn_record *record, bool was_accepted) {
    enum { VALUE_SIZE = 4, SIZE_OFFSET = 8 };
    sn_parameter parameter;
    if (record->type == SN_RECORD_CONFIG) {
        app->block_size = was_accepted ? sn_load_u32(app->block + SIZE_OFFSET) : 0;
    } else if (record->type == SN_RECORD_PARAMETER && was_accepted && app->block_size &&
               sn_parameter_named((const char *)record->payload + VALUE_SIZE,
                                  (size_t)record->length - VALUE_SIZE, &parameter)) {
        sn_block_write(app->block, parameter.section, parameter.setting, parameter.element,
                       sn_load_u32(record->payload));
    }
}

/* A step's time is all the work since the one before: parsing, filtering, control and logging. */
static void time_steps(sn_app *app, uint32_t steps, int64_t spent_us) {
    sn_step_timing *timing = &app->timing;
    timing->busy_us += (uint32_t)spent_us;
    if (steps > 0) {
        const uint32_t each_us = timing->busy_us / steps;
        timing->steps += steps;
        timing->total_us += timing->busy_us;
        timing->worst_us = each_us > timing->worst_us ? each_us : timing->worst_us;
        timing->overruns += each_us > (uint32_t)app->autopilot.config.autopilot.step_us;
        timing->busy_us = 0;
    }
}

const char *sn_app_deliver(sn_app *app, const sn_record *record) {
    const sn_flight *flight = &app->autopilot.flight;
    const uint32_t steps = flight->steps;
    const int64_t start_us = clock_us(app);
    const char *refusal = sn_autopilot_input(&app->autopilot, record);
    if (flight->steps > 0 && flight->steps >= steps) {
        time_steps(app, flight->steps - steps, clock_us(app) - start_us);
    }
    keep_block_current(app, record, !refusal);
    return refusal;
}

static const char *input_at(sn_app *app, sn_record record) {
    if (record.time_us < app->autopilot.now_us && app->session != SN_SESSION_LOCKSTEP &&
        app->autopilot.now_us <= app->now_us) {
        record.time_us = app->autopilot.now_us; /* a log's inputs never go back in time */
    }
    if (is_attached(app)) {
        sn_tunnel_send(&app->tunnel, &app->port, &record);
    }
    return sn_app_deliver(app, &record);
}

const char *sn_app_input(sn_app *app, sn_record_type type, int id, const uint8_t *payload,
                         size_t length) {
    return input_at(app, (sn_record){(uint8_t)type, (uint8_t)id, (uint16_t)length,
                                     record_time_us(app), payload});
}

/* False if something is stored there that is not a sound key. */
static bool load_key(sn_app *app, const uint8_t *stored, size_t size) {
    sn_block_error error;
    sn_signing_settings settings;
    const bool is_blank = size < 4 || sn_load_u32(stored) == 0 || sn_load_u32(stored) == UINT32_MAX;
    if (is_blank) {
        return true;
    }
    if (!sn_block_check(stored, size, &error) ||
        !sn_block_read(stored, &sn_signing_section, &settings, &error)) {
        return false;
    }
    sn_signing_enable(&app->port.signing, &settings, app->board.unix_time_us, app->now_us);
    return true;
}

void sn_app_init(sn_app *app, const sn_board *board, const uint8_t *stored, size_t size) {
    memset(app, 0, sizeof *app);
    app->board = *board;
    app->now_us = clock_us(app);
    app->link = (sn_link_settings){SN_APP_DEFAULT_BAUD, 1, 0, 500};
    sn_autopilot_init(&app->autopilot, (sn_sink){publish, app});
    sn_telemetry_init(&app->telemetry, &app->autopilot, &app->link, &app->port);
    app->port.system = (uint8_t)app->link.system_id;

    sn_block_error error;
    const size_t block_size = sn_block_check(stored, size, &error);
    const size_t copied = size < sizeof app->block ? size : sizeof app->block;
    if (block_size && !load_key(app, stored + block_size, size - block_size)) {
        /* Flying unsigned when signing was asked for would be worse than not flying. */
        strcpy(app->autopilot.config_error, "the signing key is damaged"); // NOLINT: it fits
    } else if (copied > 0) {
        memcpy(app->block, stored, block_size ? block_size : copied);
        const sn_record record = {SN_RECORD_CONFIG, 0, (uint16_t)copied, app->now_us, app->block};
        sn_app_deliver(app, &record);
    }
    const sn_link_settings *link = &app->autopilot.config.autopilot.link;
    if (app->autopilot.configured && link->baud && link->system_id) {
        app->link = *link;
        app->port.system = (uint8_t)link->system_id;
    }
    sn_port_dequeue(&app->port, sizeof app->port.queue); /* said before we knew our address */
}

const char *sn_app_config_error(const sn_app *app) {
    return app->autopilot.configured ? NULL : app->autopilot.config_error;
}

static void read_link(sn_app *app, const uint8_t *bytes, size_t count, bool idle) {
    enum { TUNNEL_ID = 385 };
    sn_message message;
    while (sn_port_receive(&app->port, &bytes, &count, idle, &message)) {
        if (message.id == TUNNEL_ID) {
            sn_tunnel_receive(&app->tunnel, &message, &(sn_sink){sn_app_host_record, app});
        } else {
            sn_app_station_message(app, &message);
        }
    }
}

void sn_app_receive_link(sn_app *app, const uint8_t *bytes, size_t count, int64_t now_us) {
    if (count > 0) {
        app->now_us = app->link_heard_us = now_us;
        read_link(app, bytes, count, false);
    }
}

static void pass_on(sn_app *app, int line, const uint8_t *bytes, size_t count, int64_t time_us) {
    input_at(app, (sn_record){SN_RECORD_BYTES, (uint8_t)line, (uint16_t)count, time_us, bytes});
}

static void flush_line(sn_app *app, int line) {
    sn_gathered *gathered = &app->gathered[line];
    if (gathered->count > 0 && app->session != SN_SESSION_LOCKSTEP) {
        pass_on(app, line, gathered->bytes, gathered->count, gathered->time_us);
    }
    gathered->count = 0;
}

void sn_app_receive_sensor(sn_app *app, int line, const uint8_t *bytes, size_t count,
                           int64_t now_us) {
    if (line < 0 || line >= SN_LINE_COUNT || count == 0 || app->session == SN_SESSION_LOCKSTEP) {
        return;
    }
    app->now_us = now_us;
    sn_gathered *gathered = &app->gathered[line];
    if (count < WHOLE_READ) {
        memcpy(gathered->bytes + gathered->count, bytes, count);
        gathered->count += count;
        gathered->time_us = now_us;
        if (gathered->count + WHOLE_READ > sizeof gathered->bytes) {
            flush_line(app, line);
        }
        return;
    }
    flush_line(app, line);
    for (size_t part; count > 0; bytes += part, count -= part) {
        part = count < SN_RECORD_MAX_PAYLOAD ? count : SN_RECORD_MAX_PAYLOAD;
        pass_on(app, line, bytes, part, now_us);
    }
}

/* A pause of three characters ends a frame. */
static void flush_idle_lines(sn_app *app) {
    enum { PAUSE_BIT_US = 30 * 1000000 };
    for (int line = 0; line < SN_LINE_COUNT; line++) {
        const sn_gathered *gathered = &app->gathered[line];
        if (gathered->count > 0) {
            const uint32_t baud = sn_app_sensor_baud(app, line);
            if (baud == 0 || app->now_us - gathered->time_us >= PAUSE_BIT_US / baud) {
                flush_line(app, line);
            }
        }
    }
}

static void report(sn_app *app) {
    const sn_port_counters *link = &app->port.counters;
    sn_step_timing *timing = &app->timing;
    const uint32_t mean_us = timing->steps ? timing->total_us / timing->steps : 0;
    const uint32_t values[] = {link->frames,  link->skipped_bytes, link->bad_checksum,
                               link->refused, link->unsent,        app->serial_overruns,
                               mean_us,       timing->worst_us,    timing->overruns};
    sn_payload payload;
    payload.length = 0;
    for (size_t i = 0; i < sizeof values / sizeof values[0]; i++) {
        sn_payload_u32(&payload, values[i]);
    }
    sn_payload_emit(&payload, &app->autopilot.sink, SN_RECORD_BOARD, 0, record_time_us(app));
    app->telemetry.load = (uint16_t)(timing->total_us < 1000000 ? timing->total_us / 1000 : 1000);
    timing->steps = timing->total_us = timing->worst_us = 0;

    /* A station may connect at any time, and must learn why this vehicle will not arm. */
    const bool is_reminder_due = app->now_us / REPORT_PERIOD_US % 4 == 0 || app->report_due_us == 0;
    if (!app->autopilot.configured && app->session == SN_SESSION_FLIGHT && is_reminder_due) {
        sn_event_emit(&app->autopilot.sink, app->now_us, SN_ERROR, SN_EVENT_NOTE,
                      "Disarmed: ", app->autopilot.config_error);
    }
}

void sn_app_poll(sn_app *app, int64_t now_us, bool leak, uint32_t overruns) {
    app->now_us = now_us;
    app->serial_overruns = overruns;
    app->leak = app->session == SN_SESSION_FLIGHT ? leak : app->leak;
    sn_signing_advance(&app->port.signing, now_us);
    if (now_us - app->link_heard_us > LINK_IDLE_US) {
        read_link(app, NULL, 0, true);
    }
    flush_idle_lines(app);
    if (now_us >= app->report_due_us) {
        report(app);
        app->report_due_us = now_us + REPORT_PERIOD_US;
    }
    if (now_us >= app->clock_due_us && app->session != SN_SESSION_LOCKSTEP) {
        app->clock_due_us = now_us + CLOCK_PERIOD_US;
        sn_app_input(app, SN_RECORD_CLOCK, app->leak, NULL, 0);
        sn_tunnel_flush(&app->tunnel, &app->port);
    } else if (app->session == SN_SESSION_REAL_TIME) {
        sn_tunnel_flush(&app->tunnel, &app->port); /* the simulator waits for the commands */
    }
    sn_telemetry_poll(&app->telemetry, now_us);
}

size_t sn_app_pending(const sn_app *app, const uint8_t **bytes) {
    *bytes = app->port.queue + app->port.queue_start;
    return sn_port_queued(&app->port);
}

void sn_app_sent(sn_app *app, size_t count) {
    sn_port_dequeue(&app->port, count);
}

uint32_t sn_app_link_baud(const sn_app *app) {
    return (uint32_t)app->link.baud;
}

uint32_t sn_app_sensor_baud(const sn_app *app, int line) {
    const bool exists = app->autopilot.configured && line >= 0 && line < SN_LINE_COUNT;
    return exists ? (uint32_t)sn_sensors_baud(&app->autopilot.config.sensors, (sn_line)line) : 0;
}
