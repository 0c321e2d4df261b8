/* A saved state is three words, the state's bytes up to its last component in use, and a CRC-32 of
 * all those. The words are the version, the cell's fingerprint and the number of those bytes.
 * Words are little-endian. The state is as the processor holds it, so the version names its byte order too. */
#include "hessim_private.h"

#define VERSION 1u
#define WORD_BYTES 4u
#define HEAD_BYTES (3u * WORD_BYTES)
#define FIXED_BYTES (offsetof(hessim_state, filter) + offsetof(hessim_kalman, components))

static uint32_t version(void)
{
    const uint32_t one = 1u;
    return (*(const uint8_t *)&one == 1u) ? VERSION : (VERSION | 0x80000000u);
}

static uint32_t crc32(const uint8_t bytes[], size_t size)
{
    uint32_t crc = 0xFFFFFFFFu;
    for (size_t i = 0u; i < size; i++) {
        crc ^= (uint32_t)bytes[i];
        for (int32_t bit = 0; bit < 8; bit++) {
            crc = (crc >> 1u) ^ (0xEDB88320u * (crc & 1u));
        }
    }
    return ~crc;
}

static void put_word(uint8_t bytes[], uint32_t word)
{
    for (uint32_t i = 0u; i < WORD_BYTES; i++) {
        bytes[i] = (uint8_t)(word >> (8u * i));
    }
}

static uint32_t word_at(const uint8_t bytes[])
{
    uint32_t word = 0u;
    for (uint32_t i = 0u; i < WORD_BYTES; i++) {
        word |= (uint32_t)bytes[i] << (8u * i);
    }
    return word;
}

static void copy(uint8_t to[], const uint8_t from[], size_t size)
{
    for (size_t i = 0u; i < size; i++) {
        to[i] = from[i];
    }
}

size_t hessim_save(const hessim_state *s, uint8_t *buffer, size_t size)
{
    const size_t used = FIXED_BYTES + ((size_t)s->filter.count * sizeof(hessim_component));
    const size_t total = HEAD_BYTES + used + WORD_BYTES;
    if (size >= total) {
        put_word(&buffer[0], version());
        put_word(&buffer[WORD_BYTES], FINGERPRINT);
        put_word(&buffer[2u * WORD_BYTES], (uint32_t)used);
        copy(&buffer[HEAD_BYTES], (const uint8_t *)s, used);
        put_word(&buffer[HEAD_BYTES + used], crc32(buffer, HEAD_BYTES + used));
    }
    return (size >= total) ? total : 0u;
}

hessim_restore_result hessim_restore(hessim_state *s, const uint8_t *buffer, size_t size)
{
    hessim_restore_result result = HESSIM_DAMAGED;
    if (size >= (HEAD_BYTES + WORD_BYTES)) {
        const size_t used = word_at(&buffer[2u * WORD_BYTES]);
        if ((used > (size - HEAD_BYTES - WORD_BYTES)) || (word_at(&buffer[HEAD_BYTES + used]) != crc32(buffer, HEAD_BYTES + used))) {
            result = HESSIM_DAMAGED;
        } else if (word_at(&buffer[0]) != version()) {
            result = HESSIM_OTHER_VERSION;
        } else if ((word_at(&buffer[WORD_BYTES]) != FINGERPRINT) || (used > sizeof(*s)) || (used <= FIXED_BYTES)) {
            result = HESSIM_OTHER_CELL;
        } else {
            copy((uint8_t *)s, &buffer[HEAD_BYTES], used);
            result = HESSIM_RESTORED;
        }
    }
    return result;
}
