/* Holds the model's voltage against the measured one, singly and as means over blocks.
 * The model's errors are left out of that voltage, so a filter cannot hide a misfit in them. */
#include "hessim_private.h"

#define BLOCK_SAMPLES 64
/* The verdict rests on about so many of the latest blocks. */
#define REMEMBERED_BLOCKS 64.0f
/* No block counts as more than five sigma, so that a glitch decides nothing. */
#define MOST_CHI2 25.0f
/* So many samples, each this many sigma off, are a fault and no glitch. */
#define GROSS_SAMPLES 8
#define GROSS_SIGMAS 8.0f
/* What a fault may have done to the capacity and Rs, as shares, and to the state of charge. */
#define UPSET_SHARE 0.3f
#define UPSET_SOC 0.2f

/* Widens what the block is allowed: the noise, and an error that its samples may share. */
static void allow(hessim_state *s, float current_a)
{
    hessim_check *c = &s->check;
    const hessim_value rs = hessim_rs_ohm(s);
    const float load_a2 = larger(c->sum_a2 / (float)c->samples, square(current_a));
    const float soc = clamp(s->filter.x[AT_SOC], 0.0f, 1.0f);
    const float shift_variance = hessim_shift_variance(soc) + square(ROUGH_SOC);
    const float slope_v = hessim_chord(&s->cell.factors, soc, shift_variance).slope_v;
    const float drop_v2 = square(rs.mean + (s->cell.rt_ohm[0] * s->cell.factors.rt[0])) * load_a2;
    c->noise_v2 = larger(c->noise_v2, hessim_white_v2(rs.mean + rs.sigma));
    c->shared_v2 = larger(c->shared_v2, square(2.0f * ERROR_V) + (square(slope_v) * shift_variance) + square(HYSTERESIS_V) + (square(CHECK_SLOW_SHARE) * drop_v2));
    c->allowed_v2 = c->noise_v2 + c->shared_v2;
}

static void close_block(hessim_check *c)
{
    const float n = (float)BLOCK_SAMPLES;
    const float kept = 1.0f - (1.0f / REMEMBERED_BLOCKS);
    const hessim_check next = {
        0, 0.0f, 0.0f, 0.0f, 0.0f, 0.0f,
        (kept * c->blocks) + 1.0f,
        (kept * c->singly) + smaller((c->sum_v2 / n) / (c->noise_v2 + c->shared_v2), MOST_CHI2),
        (kept * c->in_blocks) + smaller(square(c->sum_v / n) / ((c->noise_v2 / n) + c->shared_v2), MOST_CHI2),
        c->allowed_v2, c->gross, c->upset,
    };
    *c = next;
}

/* Whether a state is clearly outside a range. */
static bool is_outside(const hessim_kalman *k, int32_t r, float least, float most)
{
    return square(k->x[r] - clamp(k->x[r], least, most)) > (4.0f * hessim_covariance(k, r, r));
}

/* A filter can explain a frozen voltage, or another chemistry's, by a cell that no wear makes of this one. */
static bool is_another_cell(const hessim_kalman *k)
{
    return is_outside(k, AT_G, 1.0f / 1.5f, 3.0f) || is_outside(k, AT_RS, RS_OHM / 2.0f, 10.0f * RS_OHM);
}

/* When a fault ends, what the filter learnt during it is put in doubt, so that it is learnt again. */
static void follow_faults(hessim_state *s, const hessim_step *p, float residual_v)
{
    hessim_check *c = &s->check;
    hessim_kalman *k = &s->filter;
    /* The allowance may be from before the load came on. */
    const float allowed_v2 = c->allowed_v2 + square(CHECK_SLOW_SHARE * hessim_drop_v(s, p->current_a));
    const bool gross = (square(residual_v) > (square(GROSS_SIGMAS) * allowed_v2)) || is_another_cell(k);
    if (gross && (c->gross < GROSS_SAMPLES)) {
        c->gross++;
    }
    if (!gross && (c->gross > 0)) {
        c->gross--;
    }
    if (c->gross == GROSS_SAMPLES) {
        c->upset = 1;
    }
    if ((c->gross == 0) && (c->upset != 0)) {
        c->upset = 0;
        /* Far outside the fitted temperatures the fault is the model's, and would be learnt again. */
        if (fabsf(p->temperature_c - clamp(p->temperature_c, FITTED_LEAST_C, FITTED_MOST_C)) < OUTSIDE_K) {
            hessim_add_noise(k, AT_G, square(UPSET_SHARE));
            hessim_add_noise(k, AT_RS, square(UPSET_SHARE * RS_OHM));
            hessim_add_noise(k, AT_SOC, square(UPSET_SOC));
        }
    }
}

void hessim_check_residual(hessim_state *s, const hessim_step *p)
{
    hessim_check *c = &s->check;
    const float soc = hessim_read_at_soc(s) - (s->errors.shift_soc * s->filter.x[AT_SHIFT]);
    const float residual_v = (p->voltage_v - hessim_ocv(&s->cell.factors, soc).voltage_v) + (hessim_drop_v(s, p->current_a) - p->faults_v);
    c->samples++;
    c->sum_v += residual_v;
    c->sum_v2 += square(residual_v);
    c->sum_a2 += square(p->current_a);
    if ((c->samples == 1) || (c->samples == BLOCK_SAMPLES)) {
        allow(s, p->current_a);
    }
    follow_faults(s, p, residual_v);
    if (c->samples == BLOCK_SAMPLES) {
        close_block(c);
    }
}

/* Whether a mean of so many squares is clearly above what would do the sigmas no harm. */
static bool is_beyond(float mean, float harmless, float count) { return mean > (harmless + (5.0f * sqrtf(2.0f / count))); }

bool hessim_model_fits(const hessim_state *s)
{
    const hessim_check *c = &s->check;
    const bool misfit = (c->blocks > 1.5f) &&
                        (is_beyond(c->singly / c->blocks, 1.5f, c->blocks * (float)BLOCK_SAMPLES) || is_beyond(c->in_blocks / c->blocks, 1.1f, c->blocks));
    return !misfit && (c->upset == 0);
}
