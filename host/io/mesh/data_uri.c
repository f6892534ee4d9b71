/* Decodes the base64 in a data URI (RFC 2397 and RFC 4648). */
#include "io/mesh/data_uri.h"

#include <string.h>

enum { DIGIT_BITS = 6, BYTE_BITS = 8 };

bool cw_is_data_uri(const char *address) { return strncmp(address, "data:", strlen("data:")) == 0; }

/* Returns -1 for a character that is not a digit of base64. */
static int digit_value(char digit) {
    if (digit >= 'A' && digit <= 'Z')
        return digit - 'A';
    if (digit >= 'a' && digit <= 'z')
        return digit - 'a' + 26;
    if (digit >= '0' && digit <= '9')
        return digit - '0' + 52;
    if (digit == '+')
        return 62;
    return digit == '/' ? 63 : -1;
}

cw_status cw_decode_data_uri(cw_arena *arena, const char *address, cw_bytes *content, cw_error *error) {
    const char *digits = strstr(address, ";base64,");
    if (!digits)
        return CW_REFUSE(error, "a data URI must be in base64");
    digits += strlen(";base64,");
    *content = (cw_bytes){0};
    CW_RESERVE(arena, *content, strlen(digits) * DIGIT_BITS / BYTE_BITS + 1);
    uint32_t bits = 0;
    for (int bit_count = 0; digit_value(*digits) >= 0; digits++) {
        bits = bits << DIGIT_BITS | (uint32_t)digit_value(*digits);
        bit_count += DIGIT_BITS;
        if (bit_count >= BYTE_BITS) {
            bit_count -= BYTE_BITS;
            content->at[content->count++] = (char)(bits >> bit_count);
        }
    }
    content->at[content->count] = '\0';
    return digits[strspn(digits, "=")] ? CW_REFUSE(error, "a data URI has a character that is not base64") : CW_OK;
}
