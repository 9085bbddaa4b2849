/* Stands between each target and the autopilot, by the linker's --wrap.
 *
 * The autopilot steps through up to a minute of a gap in its input, and most changes to a time make
 * such a gap: the fuzzer would do little else. So gaps are cut short, bar one that a special CLOCK
 * record asks for. */
#include "app/autopilot/autopilot.h"

enum { LONGEST_GAP_US = 150000, WHOLE_GAP_ID = 0xA4, FEW_STEPS = 100 };

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
const char *__real_sn_autopilot_input(sn_autopilot *autopilot, const sn_record *record);
const char *__wrap_sn_autopilot_input(sn_autopilot *autopilot, const sn_record *record);

const char *__wrap_sn_autopilot_input(sn_autopilot *autopilot, const sn_record *record) {
    const sn_flight *flight = &autopilot->flight;
    const bool is_asked_for = record->type == SN_RECORD_CLOCK && record->id == WHOLE_GAP_ID &&
                              record->length == 1 && flight->steps < FEW_STEPS;
    sn_record shortened = *record;
    if (flight->schedule.started && !is_asked_for &&
        record->time_us > autopilot->now_us + LONGEST_GAP_US) {
        shortened.time_us = autopilot->now_us + (flight->steps < FEW_STEPS ? LONGEST_GAP_US : 1);
    }
    return __real_sn_autopilot_input(autopilot, &shortened);
}
// NOLINTEND(bugprone-reserved-identifier)
