#include "app/event.h"

#include <string.h>

void sn_event_emit(const sn_sink *sink, int64_t time_us, sn_severity severity, sn_event event,
                   const char *text, const char *more) {
    sn_payload payload;
    payload.length = 0;
    sn_payload_u32(&payload, event);
    sn_payload_bytes(&payload, text, strlen(text));
    if (more) {
        sn_payload_bytes(&payload, more, strlen(more));
    }
    sn_payload_emit(&payload, sink, SN_RECORD_EVENT, (int)severity, time_us);
}
