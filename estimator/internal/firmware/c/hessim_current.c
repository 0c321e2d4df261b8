/* The errors-in-variables correction. The voltage does not answer the current sensor's noise,
 * and a filter that learnt from that noise would drag the resistances towards zero. So the
 * derivatives are taken at a level, which takes in each sample only by the share of the
 * recent changes that noise cannot explain. */
#include "hessim_private.h"

#define NOISE_A2 (CURRENT_NOISE_A * CURRENT_NOISE_A)

#if HAS_DELAY
static void follow_slope(hessim_current *i, float dt_s, float change_a, float level_change_a)
{
    const float last_level_a = i->level_a - level_change_a;
    /* Rows that are all but simultaneous show no slope, and would overflow. */
    i->per_s = (dt_s > 1.0e-6f) ? (1.0f / dt_s) : 0.0f;
    i->slope_a_per_s = change_a * i->per_s;
    if (i->level_change_a2 >= ((CLEAR_RATIO * 2.0f * square(i->share) * NOISE_A2) / (2.0f - i->share))) {
        i->clear = 1;
        i->level_slope_a_per_s = level_change_a * i->per_s;
    } else {
        i->clear = 0;
        i->level_slope_a_per_s = (last_level_a - i->recent_a) / (SLOPE_S + dt_s);
    }
    i->level_change_a2 = flushed(i->level_change_a2 + ((square(level_change_a) - i->level_change_a2) / CHANGE_SAMPLES));
    i->recent_a = flushed(i->recent_a + (((i->level_a - i->recent_a) * dt_s) / (dt_s + SLOPE_S)));
}
#endif

/* Takes the currents as they were measured, with any offset still in them. */
void hessim_take_current(hessim_current *i, const hessim_step *p)
{
    const float change_a = p->current_a - i->level_a;
    i->last_share = i->share;
    if ((NOISE_A2 <= 0.0f) || (square(change_a) > (JUMP_RATIO * i->change_a2))) {
        i->share = 1.0f;
        i->samples = 1.0f;
    } else if (i->change_a2 > (SIGNIFICANT_RATIO * NOISE_A2)) {
        i->share = 1.0f - (NOISE_A2 / i->change_a2);
        i->samples = 2.0f;
    } else {
        i->samples += 1.0f;
        i->share = 1.0f / i->samples;
    }
    i->change_a2 = flushed(i->change_a2 + ((square(change_a) - i->change_a2) / CHANGE_SAMPLES));
    i->level_a += i->share * change_a;

    const float off_a = p->mean_a - i->level_a;
    i->mean_noise_a = ((i->share < 0.5f) && (square(off_a) < (JUMP_RATIO * NOISE_A2))) ? off_a : 0.0f;
#if HAS_DELAY
    follow_slope(i, p->dt_s, p->current_a - i->now_a, i->share * change_a);
#endif
    i->now_a = p->current_a;
}
