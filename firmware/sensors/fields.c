#include "sensors/fields.h"

#include <string.h>

bool sn_field_is(const char *field, const char *text) {
    return strcmp(field, text) == 0;
}

bool sn_field_names(const char *field, const char *name) {
    return strlen(field) == 6 && sn_field_is(field + 3, name);
}

static bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

static const char *past_spaces(const char *text) {
    while (*text == ' ') {
        text++;
    }
    return text;
}

static bool push_digit(int64_t *value, int digit) {
    if (*value >= INT64_C(100000000000000000)) {
        return false;
    }
    *value = *value * 10 + digit;
    return true;
}

bool sn_field_scaled(const char *field, int decimals, int64_t *value) {
    const char *at = past_spaces(field);
    const bool negative = *at == '-';
    at += negative || *at == '+';
    bool sound = is_digit(at[*at == '.']);
    int64_t size = 0;
    while (is_digit(*at)) {
        sound &= push_digit(&size, *at++ - '0');
    }
    at += *at == '.';
    for (int i = 0; i < decimals; i++) {
        sound &= push_digit(&size, is_digit(*at) ? *at++ - '0' : 0);
    }
    while (is_digit(*at)) {
        at++;
    }
    *value = negative ? -size : size;
    return sound && *past_spaces(at) == '\0';
}

bool sn_field_real(const char *field, int32_t limit, sn_real *value) {
    const int64_t million = 1000000;
    int64_t scaled;
    if (!sn_field_scaled(field, 6, &scaled) || scaled > limit * million ||
        scaled < -limit * million) {
        return false;
    }
    *value = sn_from_ratio(scaled, million);
    return true;
}
