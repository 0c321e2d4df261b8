/* Moves the charge and the circuit over one step, with their covariance. */
#include "hessim_private.h"

/* One step of a first-order lag. */
typedef struct {
    float value;
    float taken;       /* the share of the way to its target */
    float per_log_tau; /* the value's derivative */
} lag;

/* The target is the current times a gain. Where its mean and its two ends are known, it runs along a parabola. */
static lag advance(float value, float ratio, float gain, const hessim_step *p)
{
    const float taken = -expm1f(-ratio);
    const float kept = 1.0f - taken;
    const float gap = (gain * p->mean_a) - value;
    lag next = {flushed(value + (taken * gap)), taken, -ratio * kept * gap};
    if (p->averaged && (ratio >= 0.1f)) {
        const float rise = gain * (p->current_a - p->start_a);
        const float sag = gain * (((p->start_a + p->current_a) / 2.0f) - p->mean_a);
        const float per_rise = ((1.0f + kept) / 2.0f) - (taken / ratio);
        const float its_slope = (taken / square(ratio)) - (kept / ratio) - (kept / 2.0f);
        next.value += (rise * per_rise) + (sag * (taken - ((12.0f * per_rise) / ratio)));
        next.per_log_tau -= ratio * ((rise * its_slope) + (sag * (kept - ((12.0f * (its_slope - (per_rise / ratio))) / ratio))));
    }
    return next;
}

/* The size of the current that may have flowed in a gap. */
static float gap_a(const hessim_state *s) { return larger(s->errors.peak_a / 2.0f, UNKNOWN_A); }

static void add_drift(hessim_kalman *k, int32_t r, float sigma_in_an_hour, float dt_s)
{
    hessim_add_noise(k, r, square(sigma_in_an_hour) * dt_s * PER_HOUR);
}

static void predict_charge(hessim_state *s, hessim_step *p)
{
    hessim_kalman *k = &s->filter;
    const hessim_factors *f = &s->cell.factors;
    const float per_a = hessim_soc_drop(1.0f, p->measured * p->dt_s);
    for (int32_t n = 0; n < HESSIM_MODES; n++) {
        s->cell.surface[n] = advance(s->cell.surface[n], hessim_mode_ratio(f, n, p->dt_s), hessim_steady_lag_per_a(f, n), p).value;
    }
    p->soc_drop = hessim_soc_drop(p->mean_a, p->dt_s) * k->x[AT_G];
    hessim_move(k, AT_SOC, -p->soc_drop);
    k->x[AT_SOC] = clamp(k->x[AT_SOC], LEAST_SOC, MOST_SOC);
    hessim_mix(k, AT_SOC, 0.0f, AT_G, -hessim_soc_drop(p->mean_a - s->current.mean_noise_a, p->dt_s));
#if HAS_CURRENT_OFFSET
    hessim_mix(k, AT_SOC, 0.0f, AT_CURRENT_OFFSET, per_a * k->x[AT_G]);
#endif
    hessim_add_noise(k, AT_SOC, square(per_a * CURRENT_NOISE_A));
    add_drift(k, AT_G, k->x[AT_G] * CAPACITY_DRIFT, p->dt_s);
    s->errors.peak_a = larger(s->errors.peak_a, fabsf(p->current_a));
    if (p->unknown_s > 0.0f) { /* at most the variance of a state of charge that is anywhere from 0 to 1 */
        hessim_add_noise(k, AT_SOC, smaller(square(hessim_soc_drop(gap_a(s), p->unknown_s)), 1.0f / 12.0f));
    }
}

/* Notes what an error in the temperature does, at the first sample. */
static void feel_temperature(hessim_state *s, float temperature_c)
{
    const float soc = s->filter.x[AT_SOC];
    hessim_factors warmer;
    hessim_factors colder;
    hessim_locate(&warmer, soc, temperature_c + 0.5f);
    hessim_locate(&colder, soc, temperature_c - 0.5f);
    s->cell.rs_per_k = logf(warmer.rs / colder.rs);
    s->cell.diffusion_per_k = logf(warmer.diffusion / colder.diffusion);
    s->cell.ocv_v_per_k = hessim_ocv(&warmer, soc).voltage_v - hessim_ocv(&colder, soc).voltage_v;
}

static void predict_pair(hessim_state *s, hessim_step *p, int32_t n)
{
    hessim_kalman *k = &s->filter;
    hessim_current *i = &s->current;
    const int32_t at = AT_CURRENT(n);
    const float gain = s->cell.factors.rt[n];
    const float ratio = p->dt_s / (s->cell.tau_s[n] * s->cell.factors.tau[n]);
    const lag w = advance(k->x[at], ratio, gain, p);
    const float kept = 1.0f - w.taken;
    /* The derivative in tau is that of the current less its noise, and the noise itself widens w. */
    const float noise_excess_a = kept * (i->pair_noise_a[n] - (gain * i->mean_noise_a));
    float noise_a2 = square(CURRENT_NOISE_A);
    i->pair_noise_a[n] = flushed((gain * i->mean_noise_a) + noise_excess_a);
    if (p->averaged) { /* the current may have left its parabola by twice the sag */
        const float sag_a = gain * (((p->start_a + p->current_a) / 2.0f) - p->mean_a);
        k->pending[at] += square(2.0f * sag_a * w.taken * smaller(ratio / 12.0f, 0.5f));
    } else { /* the pair is driven by the very noise that is in the level */
        p->pairs_noise += (s->cell.rt_ohm[n] * gain * w.taken * i->share * noise_a2) / (w.taken + (i->share * kept));
        noise_a2 *= 1.0f + (2.0f * clamp(k->x[AT_RS] / s->cell.rt_ohm[n], 0.0f, 10.0f));
    }
    k->x[at] = w.value;
    hessim_mix(k, at, w.taken, AT_LOG_TAU(n), w.per_log_tau - (ratio * noise_excess_a));
    hessim_add_noise(k, at, square(gain * w.taken) * noise_a2);
#if HAS_CURRENT_OFFSET
    hessim_mix(k, at, 0.0f, AT_CURRENT_OFFSET, -w.taken * gain * p->measured);
#endif
    add_drift(k, AT_LOG_OHM(n), RESISTANCE_DRIFT, p->dt_s);
    if (p->unknown_s > 0.0f) {
        hessim_add_noise(k, at, square(gap_a(s) * gain * w.taken));
    }
}

void hessim_predict(hessim_state *s, hessim_step *p)
{
    hessim_kalman *k = &s->filter;
    hessim_take_current(&s->current, p);
#if HAS_CURRENT_OFFSET
    p->current_a -= k->x[AT_CURRENT_OFFSET];
    p->mean_a -= p->measured * k->x[AT_CURRENT_OFFSET];
    p->start_a -= k->x[AT_CURRENT_OFFSET];
#endif
    hessim_locate(&s->cell.factors, k->x[AT_SOC], p->temperature_c);
    predict_charge(s, p);
    if (p->first) {
        feel_temperature(s, p->temperature_c);
    }
    add_drift(k, AT_RS, k->x[AT_RS] * RESISTANCE_DRIFT, p->dt_s);
    for (int32_t n = 0; n < HESSIM_PAIRS; n++) {
        predict_pair(s, p, n);
    }
    /* While Rs is vague, the noise that it multiplies may be far more than its mean gives. */
    p->white_v2 = hessim_white_v2(sqrtf(square(k->x[AT_RS]) + (4.0f * hessim_covariance(k, AT_RS, AT_RS))) * s->cell.factors.rs);
    p->noise_v2 = p->white_v2;
    hessim_predict_errors(s, p);
}
