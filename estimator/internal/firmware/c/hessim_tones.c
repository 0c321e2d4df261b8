/* Plays the scenario's tones. Time is counted in whole microseconds, so that the schedule does not drift. */
#include "hessim_private.h"

void hessim_tones_init(hessim_tones *t)
{
    t->elapsed_us = 0u;
    for (int32_t n = 0; n < HESSIM_TONES; n++) {
        t->turns[n] = hessim_tone_table[n].first_turns;
    }
}

float hessim_tones_next_a(hessim_tones *t, float dt_s)
{
    const float step_s = ((dt_s > 0.0f) && (dt_s <= 1000.0f)) ? dt_s : 0.0f;
    const uint32_t step_us = (uint32_t)((step_s * 1.0e6f) + 0.5f);
    const uint64_t middle_us = t->elapsed_us + (step_us / 2u);
    float current_a = 0.0f;
    for (int32_t n = 0; n < HESSIM_TONES; n++) {
        const hessim_tone *tone = &hessim_tone_table[n];
        if ((middle_us >= tone->start_us) && (middle_us < tone->end_us)) {
            const float turns = tone->frequency_hz * step_s;
            current_a += tone->amplitude_a * sinf(6.2831853f * (t->turns[n] + (turns / 2.0f)));
            t->turns[n] += turns;
            t->turns[n] -= floorf(t->turns[n]);
        } else {
            t->turns[n] = tone->first_turns;
        }
    }
    t->elapsed_us += step_us;
    if (t->elapsed_us >= TONES_PERIOD_US) {
        t->elapsed_us %= TONES_PERIOD_US;
    }
    return current_a;
}
