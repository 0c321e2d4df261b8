/* Plays the scenario's tones. Time and phase are whole numbers, so that rounding does not add up at any rate of calls. */
#include "hessim_private.h"

void hessim_tones_init(hessim_tones *t) { t->elapsed_ns = 0u; }

float hessim_tones_next_a(hessim_tones *t, float dt_s)
{
    const float step_s = ((dt_s > 0.0f) && (dt_s <= 1000.0f)) ? dt_s : 0.0f;
    /* In two parts, as a float reaches 64 bits only by way of double precision. */
    const uint32_t whole_s = (uint32_t)step_s;
    const uint64_t step_ns = (whole_s * UINT64_C(1000000000)) + (uint32_t)(((step_s - (float)whole_s) * 1.0e9f) + 0.5f);
    const uint64_t middle_ns = t->elapsed_ns + (step_ns / 2u);
    float current_a = 0.0f;
    for (int32_t n = 0; n < HESSIM_TONES; n++) {
        const hessim_tone *tone = &hessim_tone_table[n];
        if ((middle_ns >= tone->start_ns) && (middle_ns < tone->end_ns)) {
            /* The product wraps once in each turn. */
            const uint32_t phase = (uint32_t)(((middle_ns - tone->start_ns) * tone->phase_per_ns) >> 32u);
            current_a += tone->amplitude_a * sinf(6.2831853f * (tone->first_turns + ((float)phase / 4294967296.0f)));
        }
    }
    t->elapsed_ns += step_ns;
    if (t->elapsed_ns >= TONES_PERIOD_NS) {
        t->elapsed_ns %= TONES_PERIOD_NS;
    }
    return current_a;
}
