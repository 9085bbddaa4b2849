/* How the application's own files call each other. */
#ifndef SN_APP_INTERNAL_H
#define SN_APP_INTERNAL_H

#include "app/app.h"

/* app.c: stamps an input, copies it to an attached host, and gives it to the autopilot. */
const char *sn_app_input(sn_app *app, sn_record_type type, int id, const uint8_t *payload,
                         size_t length);
/* The same for one that has its time already, and that the host knows. */
const char *sn_app_deliver(sn_app *app, const sn_record *record);

/* station.c: standard messages from a ground station. */
void sn_app_station_message(sn_app *app, const sn_message *message);

/* host.c: records from subnav's own tools. `context` is the sn_app. */
void sn_app_host_record(void *context, const sn_record *record);

#endif
