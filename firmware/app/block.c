#include "app/block.h"

#include "math/bytes.h"

#include <string.h>

enum { HEADER_SIZE = 12, CRC_SIZE = 4, VALUE_SIZE = 8 };

typedef struct {
    const char *name;
    size_t name_length;
    const uint8_t *values;
    size_t count;
} entry;

/* Reads the entry at `*offset` and steps past it. False at the end, or if it runs over the end. */
static bool next_entry(const uint8_t *block, size_t *offset, entry *found) {
    const size_t end = sn_load_u32(block + 8) - CRC_SIZE;
    if (*offset >= end) {
        return false;
    }
    const size_t name_length = block[*offset];
    const size_t values = *offset + 1 + name_length + 2;
    if (name_length > SN_BLOCK_MAX_NAME || values > end) {
        return false;
    }
    const size_t count = sn_load_u16(block + values - 2);
    if (values + count * VALUE_SIZE > end) {
        return false;
    }
    *found = (entry){(const char *)block + *offset + 1, name_length, block + values, count};
    *offset = values + count * VALUE_SIZE;
    return true;
}

static const char *find_fault(const uint8_t *bytes, size_t available) {
    if (available < HEADER_SIZE + CRC_SIZE || memcmp(bytes, "SNAV", 4) != 0) {
        return "no configuration";
    }
    const size_t size = sn_load_u32(bytes + 8);
    if (size < HEADER_SIZE + CRC_SIZE || size > available || size > SN_BLOCK_MAX_SIZE) {
        return "configuration has a bad length";
    }
    if (sn_crc32(0, bytes, size - CRC_SIZE) != sn_load_u32(bytes + size - CRC_SIZE)) {
        return "configuration has a bad CRC";
    }
    if (sn_load_u32(bytes + 4) != SN_BLOCK_VERSION) {
        return "configuration needs newer firmware";
    }
    size_t offset = HEADER_SIZE;
    entry unused;
    while (next_entry(bytes, &offset, &unused)) {
    }
    return offset == size - CRC_SIZE ? NULL : "configuration has a broken entry";
}

size_t sn_block_check(const uint8_t *bytes, size_t available, sn_block_error *error) {
    *error = (sn_block_error){.reason = find_fault(bytes, available)};
    return error->reason ? 0 : sn_load_u32(bytes + 8);
}

static bool is_in(const entry *found, const sn_section *section) {
    const size_t prefix = strlen(section->name);
    return found->name_length > prefix && found->name[prefix] == '.' &&
           memcmp(found->name, section->name, prefix) == 0;
}

static const sn_setting *find_setting(const entry *found, const sn_section *section) {
    const size_t prefix = strlen(section->name) + 1;
    const char *key = found->name + prefix;
    const size_t length = found->name_length - prefix;
    for (size_t i = 0; i < section->count; i++) {
        const sn_setting *setting = &section->settings[i];
        if (strlen(setting->key) == length && memcmp(setting->key, key, length) == 0) {
            return setting;
        }
    }
    return NULL;
}

static sn_real limit(const float *stored) {
    uint32_t bits;
    memcpy(&bits, stored, sizeof bits);
    return sn_from_binary32(bits);
}

bool sn_setting_allows(const sn_setting *setting, sn_real value) {
    /* Rounded as the limits were, so that a value written the same as a limit is equal to it. */
    const sn_real rounded = sn_from_binary32(sn_to_binary32(value));
    return sn_is_finite(value) && rounded >= limit(&setting->low) &&
           rounded <= limit(&setting->high);
}

/* Returns what is wrong with the entry, or NULL once it is stored. */
static const char *store(const entry *found, const sn_setting *setting, uint8_t *out) {
    if (!setting) {
        return "unknown setting";
    }
    if (found->count > setting->capacity) {
        return "too many values";
    }
    for (size_t i = 0; i < found->count; i++) {
        const sn_real value = sn_from_binary64(sn_load_u64(found->values + i * VALUE_SIZE));
        if (!sn_setting_allows(setting, value)) {
            return "out of range";
        }
        if (setting->type == SN_SETTING_INTEGER) {
            const int32_t whole = sn_round(value);
            memcpy(out + setting->offset + i * sizeof whole, &whole, sizeof whole);
        } else {
            memcpy(out + setting->offset + i * sizeof value, &value, sizeof value);
        }
    }
    return NULL;
}

bool sn_block_read(const uint8_t *block, const sn_section *section, void *out,
                   sn_block_error *error) {
    size_t offset = HEADER_SIZE;
    entry found;
    memset(out, 0, section->size);
    while (next_entry(block, &offset, &found)) {
        const char *reason =
            is_in(&found, section) ? store(&found, find_setting(&found, section), out) : NULL;
        if (reason) {
            *error = (sn_block_error){.reason = reason};
            memcpy(error->name, found.name, found.name_length);
            return false;
        }
    }
    return true;
}

/* Exact for every normal binary32 number; the smaller ones become zero. */
static uint64_t widen(uint32_t binary32) {
    const uint64_t sign = (uint64_t)(binary32 >> 31) << 63;
    const uint64_t magnitude = binary32 & 0x7FFFFFFFU;
    const uint64_t rebias = (uint64_t)(1023 - 127) << 52;
    return sign | (magnitude >> 23 == 0 ? 0 : (magnitude << 29) + rebias);
}

void sn_block_write(uint8_t *block, const sn_section *section, const sn_setting *setting,
                    size_t element, uint32_t binary32) {
    size_t offset = HEADER_SIZE;
    entry found;
    while (next_entry(block, &offset, &found)) {
        if (is_in(&found, section) && find_setting(&found, section) == setting &&
            element < found.count) {
            sn_store_u64(block + (found.values - block) + element * VALUE_SIZE, widen(binary32));
        }
    }
    sn_store_u32(block + offset, sn_crc32(0, block, offset));
}
