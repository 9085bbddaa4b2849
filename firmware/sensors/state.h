/* What the parsers remember between calls. Callers allocate it and need not look inside. */
#ifndef SN_SENSORS_STATE_H
#define SN_SENSORS_STATE_H

#include "math/number.h"

/* Holds the longest MS-CIP frame, 261 bytes, and a wrz sentence with its nine covariances. */
enum { SN_FRAME_CAPACITY = 288 };

/* The bytes of a line that may yet become a frame. */
typedef struct {
    uint8_t bytes[SN_FRAME_CAPACITY];
    uint16_t size;
    uint16_t spent;     /* leading bytes that belong to a frame already read */
    bool has_checksums; /* a text line has carried one, so every sentence must */
} sn_frame_buffer;

/* Places IMU frames on the caller's clock. */
typedef struct {
    bool started;
    bool doubted;           /* the last frame was dropped for its timer */
    uint16_t timer;         /* of the last frame accepted */
    uint16_t doubted_timer; /* of that dropped frame */
    int32_t period_us;
    int32_t last_step_us;
    int64_t stamp_us; /* of the last frame accepted */
    int64_t heard_us; /* arrival of the last frame, accepted or not */
} sn_imu_clock;

typedef struct {
    sn_imu_clock clock;
    sn_real mounting[3][3];
    uint32_t readings[6]; /* the last frame's inertial words, as sent */
    uint32_t skipped;     /* the line's count of skipped bytes at the last frame */
    int64_t changed_us;   /* when a frame last brought something new */
    bool frozen;
} sn_imu_state;

typedef struct {
    sn_real mounting[3][3];
    bool has_report, report_was_wrz;
    int64_t report_us;   /* arrival of the last wrz, or of a wrx that was used */
    int64_t validity_us; /* of the last wrz, on the DVL's clock */
    sn_real velocity[3]; /* of that report */
} sn_dvl_state;

/* Finds how late a fix is from the time of day in its sentence. */
typedef struct {
    bool started, doubted;
    int64_t day_us;       /* time of day of the last fix */
    int64_t sender_us;    /* the same, carried on past midnight */
    int64_t window_us;    /* when the present window opened */
    int64_t offset_us[2]; /* least arrival time less sender time: this window, and the last */
} sn_fix_clock;

typedef struct {
    sn_fix_clock clock;
    int32_t transponder;
    bool has_origin, has_heading;
    int64_t origin[2];   /* GGA: latitude and longitude in 1e-7 degrees. UTM: mm */
    sn_real position[2]; /* of the last fix */
    sn_real heading;     /* rad, from the ship's last HDT sentence */
    int64_t heading_us;
} sn_fix_state;

#endif
