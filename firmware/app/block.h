/* The configuration block: named lists of numbers, the same bytes for every number type.
 *
 *   "SNAV"  u32 version  u32 size of the whole block
 *   entries: u8 name length, "section.key", u16 count, count IEEE 754 binary64 values
 *   u32 CRC-32 of everything before it                                (all little-endian) */
#ifndef SN_APP_BLOCK_H
#define SN_APP_BLOCK_H

#include "math/number.h"

#include <stddef.h>

enum { SN_BLOCK_VERSION = 1, SN_BLOCK_MAX_SIZE = 12288, SN_BLOCK_MAX_NAME = 47 };

typedef enum { SN_SETTING_REAL, SN_SETTING_INTEGER } sn_setting_type;

/* Where one entry goes in a section's struct, and what it may hold. */
typedef struct {
    const char *key;
    const char *parameter; /* MAVLink name of at most 13 characters; NULL if fixed in flight */
    uint16_t offset;
    uint16_t capacity : 15; /* values; an entry may bring fewer, and the rest are zero */
    uint16_t type : 1;      /* an sn_setting_type */
    float low, high;        /* half the size of an sn_real, and read without floating point */
} sn_setting;

/* Whether a value is in the setting's range. NaN is not. */
bool sn_setting_allows(const sn_setting *setting, sn_real value);

typedef struct {
    const char *name;
    const sn_setting *settings;
    size_t count;
    size_t size; /* of the struct */
} sn_section;

/* NOLINTBEGIN(bugprone-sizeof-expression): a lone value counts as an array of one */
#define SN_SETTING(type, member, name, kind, item, low, high)                                      \
    {#member, name,         offsetof(type, member), sizeof(((type *)0)->member) / (item),          \
     kind,    (float)(low), (float)(high)}
/* NOLINTEND(bugprone-sizeof-expression) */
/* A member that is an sn_real or an array of them. Its name in C, dots included, is its key. */
#define SN_REALS(type, member, low, high)                                                          \
    SN_SETTING(type, member, NULL, SN_SETTING_REAL, sizeof(sn_real), low, high)
/* The same, and a MAVLink parameter. The elements of an array are `name`_1, `name`_2 and so on. */
#define SN_TUNABLE(type, member, name, low, high)                                                  \
    SN_SETTING(type, member, name, SN_SETTING_REAL, sizeof(sn_real), low, high)
/* A member that is an int32_t or an array of them: a count, a switch or a choice. */
#define SN_INTEGERS(type, member, low, high)                                                       \
    SN_SETTING(type, member, NULL, SN_SETTING_INTEGER, sizeof(int32_t), low, high)
#define SN_SECTION(name, type, table)                                                              \
    {name, table, sizeof(table) / sizeof(sn_setting), sizeof(type)}

typedef struct {
    const char *reason;
    char name[SN_BLOCK_MAX_NAME + 1]; /* of the entry at fault; empty if it is the whole block */
} sn_block_error;

/* Returns the size of the sound block that starts `bytes`, or 0 with the reason in `error`. */
size_t sn_block_check(const uint8_t *bytes, size_t available, sn_block_error *error);

/* Zeroes `out`, then fills it from a checked block's entries for `section`. */
bool sn_block_read(const uint8_t *block, const sn_section *section, void *out,
                   sn_block_error *error);

/* Replaces one value of a checked block with a binary32 number, and renews the CRC. */
void sn_block_write(uint8_t *block, const sn_section *section, const sn_setting *setting,
                    size_t element, uint32_t binary32);

#endif
