/* The fields of a text sentence, read with integers alone. */
#ifndef SN_SENSORS_FIELDS_H
#define SN_SENSORS_FIELDS_H

#include "math/number.h"

bool sn_field_is(const char *field, const char *text);

/* An NMEA name such as "$GPGGA", from any talker: `name` is its last three letters. */
bool sn_field_names(const char *field, const char *name);

/* A decimal number, perhaps signed and padded with spaces, times 10^`decimals`. Further digits
 * are cut off. False for an empty field, anything else in it, or a result of over 18 digits. */
bool sn_field_scaled(const char *field, int decimals, int64_t *value);

/* The same to six decimals, and false too beyond plus or minus `limit`. */
bool sn_field_real(const char *field, int32_t limit, sn_real *value);

#endif
