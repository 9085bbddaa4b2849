/* Puts IMU frames on the caller's clock. The sensor gives their spacing, and their arrival gives
 * their place: delays only ever make a frame late, so the stamps follow the promptest frames. */
#ifndef SN_SENSORS_IMU_CLOCK_H
#define SN_SENSORS_IMU_CLOCK_H

#include "sensors/state.h"

typedef struct {
    int64_t time_us; /* less the line's latency */
    int32_t behind;  /* later frames that arrived with this one */
} sn_arrival;

/* Each sets `clock->stamp_us`, and returns how many frames were missed before this one. */

/* For a 16-bit timer of 460800 counts a second. Returns one of these to refuse the frame. */
enum { SN_TIMER_STILL = -1, SN_TIMER_AHEAD = -2 };
int32_t sn_imu_clock_timed(sn_imu_clock *clock, sn_arrival arrival, uint16_t timer);

/* For frames that only come at a known rate. `damaged`: bytes were lost since the last one. */
int32_t sn_imu_clock_counted(sn_imu_clock *clock, sn_arrival arrival, bool damaged);

#endif
