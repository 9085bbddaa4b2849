#include "app/internal.h"
#include "math/bytes.h"

#include <string.h>

enum { ATTACHMENT_US = 5000000, OFFSET_SIZE = 4, READ_CHUNK = 256 };

static bool is_armed(const sn_app *app) {
    return app->autopilot.flight.safety.armed;
}

/* A vehicle in flight is not taken over. A simulated one may be, by the next run. */
static bool may_take_over(const sn_app *app) {
    return !is_armed(app) || app->session != SN_SESSION_FLIGHT;
}

static void answer(sn_app *app, const sn_payload *payload, sn_record_type type, int id) {
    const sn_record record = {(uint8_t)type, (uint8_t)id, payload->length, app->now_us,
                              payload->bytes};
    sn_tunnel_send(&app->tunnel, &app->port, &record);
    sn_tunnel_flush(&app->tunnel, &app->port);
}

static uint32_t link_damage(const sn_app *app) {
    return app->port.counters.skipped_bytes + app->serial_overruns;
}

/* 0 for float, 1 for double, 2 for fixed, whose 1 is a large integer. */
static uint8_t number_code(void) {
    const sn_real one = SN_ONE;
    return (int64_t)one != 1 ? 2 : sizeof one == sizeof(uint64_t);
}

static void attach(sn_app *app, const sn_record *request) {
    const bool wants_loop =
        request->id == SN_SESSION_LOCKSTEP || request->id == SN_SESSION_REAL_TIME;
    if (wants_loop && may_take_over(app)) {
        /* From here to the next reset the pins stay as the real vehicle needs them to be still. */
        app->bench_outputs = sn_app_outputs(app);
        app->session = (sn_session)request->id;
        app->telemetry.in_the_loop = true;
        app->damage_at_sync = link_damage(app);
    }
    app->attached_until_us = app->now_us + ATTACHMENT_US;

    const uint8_t facts[] = {SN_VERSION_MAJOR, SN_VERSION_MINOR, SN_VERSION_PATCH,
                             number_code(),    is_armed(app),    (uint8_t)app->session};
    sn_payload payload;
    payload.length = 0;
    sn_payload_bytes(&payload, facts, sizeof facts);
    sn_payload_u32(&payload, app->block_size ? sn_load_u32(app->block + app->block_size - 4) : 0);
    sn_payload_u32(&payload, (uint32_t)app->block_size);
    sn_payload_bytes(&payload, app->board.name, strlen(app->board.name));
    answer(app, &payload, SN_RECORD_IDENTITY, 0);
}

static void write_block(sn_app *app, const sn_record *request) {
    if (request->length < OFFSET_SIZE || !may_take_over(app)) {
        return;
    }
    const size_t offset = sn_load_u32(request->payload);
    const size_t count = (size_t)request->length - OFFSET_SIZE;
    if (offset <= sizeof app->block - count) {
        app->block_size = 0;
        memcpy(app->block + offset, request->payload + OFFSET_SIZE, count);
    }
}

static void read_block(sn_app *app, const sn_record *request) {
    if (request->length != OFFSET_SIZE) {
        return;
    }
    const size_t offset = sn_load_u32(request->payload);
    sn_payload payload;
    payload.length = 0;
    sn_payload_u32(&payload, (uint32_t)offset);
    if (offset < app->block_size) {
        const size_t left = app->block_size - offset;
        sn_payload_bytes(&payload, app->block + offset, left < READ_CHUNK ? left : READ_CHUNK);
    }
    answer(app, &payload, SN_RECORD_BLOCK_READ, 0);
}

/* The host knows the block, so its copy of the record is left empty. */
static void apply_block(sn_app *app, const sn_record *request) {
    if (may_take_over(app)) {
        const int64_t time_us =
            app->session == SN_SESSION_LOCKSTEP ? request->time_us : app->now_us;
        sn_record record = {SN_RECORD_CONFIG, 0, 0, time_us, app->block};
        sn_tunnel_send(&app->tunnel, &app->port, &record);
        record.length = sizeof app->block;
        sn_app_deliver(app, &record);
    }
}

/* Says that all before it has been dealt with, and whether any of it was damaged on the way. */
static void synchronise(sn_app *app, const sn_record *request) {
    const bool was_damaged =
        app->session == SN_SESSION_LOCKSTEP && link_damage(app) != app->damage_at_sync;
    app->damage_at_sync = link_damage(app);
    sn_payload payload;
    payload.length = 0;
    sn_payload_bytes(&payload, request->payload, request->length);
    answer(app, &payload, SN_RECORD_SYNC, was_damaged);
}

static void take_input(sn_app *app, const sn_record *record) {
    if (app->session == SN_SESSION_LOCKSTEP) {
        sn_app_deliver(app, record);
    } else if (record->type != SN_RECORD_CLOCK || app->session == SN_SESSION_REAL_TIME) {
        if (record->type == SN_RECORD_CLOCK) {
            app->leak = record->id != 0; /* the simulator's leak input stands in for the pin */
        }
        sn_app_input(app, (sn_record_type)record->type, record->id, record->payload,
                     record->length);
    }
}

void sn_app_host_record(void *context, const sn_record *record) {
    sn_app *app = context;
    switch (record->type) {
    case SN_RECORD_ATTACH:
        attach(app, record);
        break;
    case SN_RECORD_BLOCK_WRITE:
        write_block(app, record);
        break;
    case SN_RECORD_BLOCK_READ:
        read_block(app, record);
        break;
    case SN_RECORD_CONFIG:
        apply_block(app, record);
        break;
    case SN_RECORD_SYNC:
        synchronise(app, record);
        break;
    default:
        if (record->type < SN_RECORD_STEP) {
            take_input(app, record);
        }
        break;
    }
}
