/* Reads the estimates off the filter. */
#include "hessim_private.h"

/* A power is not known once the last good voltage is older than this. */
#define STALE_S 60.0f

/* A sensor that reads 1% high makes a cell with 1% more capacity and 1% less
 * resistance. No log can show that, so its tolerance is added to the sigmas. */
static hessim_value with_gain(float mean, float variance)
{
    const hessim_value v = {mean, sqrtf(variance + square(mean * CURRENT_GAIN_SHARE))};
    return v;
}

static float variance_of(const hessim_state *s, int32_t r) { return hessim_covariance(&s->filter, r, r); }

float hessim_soc(const hessim_state *s)
{
    const float *x = s->filter.x;
    return clamp(x[AT_SOC] - (hessim_soc_drop(s->input.charge_as, 1.0f) * x[AT_G]), 0.0f, 1.0f);
}

/* It allows for what has come in since the last correction, which may be long ago if the voltage is lost. */
float hessim_soc_sigma(const hessim_state *s)
{
    const float lost = hessim_soc_drop(larger(s->errors.peak_a / 2.0f, UNKNOWN_A), s->input.unknown_s);
    float h[STATES] = {0.0f};
    h[AT_SOC] = 1.0f;
    h[AT_G] = -hessim_soc_drop(s->input.charge_as, 1.0f);
#if HAS_CURRENT_OFFSET
    h[AT_CURRENT_OFFSET] = hessim_soc_drop(1.0f, larger(s->input.time_s - s->input.rested_s, 0.0f));
#endif
    return sqrtf(hessim_variance_along(&s->filter, h) + smaller(square(lost), 1.0f / 12.0f));
}

hessim_value hessim_capacity_ah(const hessim_state *s)
{
    const float g = s->filter.x[AT_G];
    return with_gain(CAPACITY_AH / g, square(CAPACITY_AH / square(g)) * variance_of(s, AT_G));
}

hessim_value hessim_rs_ohm(const hessim_state *s)
{
    const float factor = s->cell.factors.rs;
    return with_gain(factor * clamp(s->filter.x[AT_RS], RS_OHM / MOST_STRAY, RS_OHM * MOST_STRAY), square(factor) * variance_of(s, AT_RS));
}

hessim_value hessim_rt_ohm(const hessim_state *s)
{
    const float ohm = s->cell.rt_ohm[0] * s->cell.factors.rt[0];
    return with_gain(ohm, square(ohm) * variance_of(s, AT_LOG_OHM(0)));
}

hessim_value hessim_tau_s(const hessim_state *s)
{
    const float tau_s = s->cell.tau_s[0] * s->cell.factors.tau[0];
    const hessim_value v = {tau_s, tau_s * sqrtf(variance_of(s, AT_LOG_TAU(0)))};
    return v;
}

/* The end of a steady pulse: its voltage, that voltage's gradient in the states, and the drop across the resistances. */
typedef struct {
    float voltage_v;
    float drop_v;
    float h[STATES];
} pulse;

/* A pulse from the present state, or from rest after a discharge. */
static void run_pulse(const hessim_state *s, float current_a, bool rested, pulse *end)
{
    const float *x = s->filter.x;
    const hessim_cell *c = &s->cell;
    const float kept = rested ? 0.0f : 1.0f; /* of the present lags */
    const float soc_drop = hessim_soc_drop(current_a, PULSE_S);
    float behind = soc_drop; /* how far the surface ends below the present state of charge, at g = 1 */
    for (int32_t j = 0; j < STATES; j++) {
        end->h[j] = 0.0f;
    }
    for (int32_t n = 0; n < HESSIM_MODES; n++) {
        const float from = kept * c->surface[n];
        behind += from - (expm1f(-hessim_mode_ratio(&c->factors, n, PULSE_S)) * ((hessim_steady_lag_per_a(&c->factors, n) * current_a) - from));
    }
    const hessim_line ocv = hessim_ocv(&c->factors, hessim_read_at_soc(s) + ((hessim_surface_lag(s) - behind) * x[AT_G]));
    end->h[AT_SOC] = ocv.slope_v;
    end->h[AT_G] = -ocv.slope_v * behind;
    end->h[AT_SHIFT] = ocv.slope_v * s->errors.shift_soc;
    end->h[AT_LAG] = -ocv.slope_v * s->errors.lag_soc;
    end->h[AT_RS] = -c->factors.rs * current_a;
    end->drop_v = x[AT_RS] * c->factors.rs * current_a;
    for (int32_t n = 0; n < HESSIM_PAIRS; n++) {
        const float ratio = PULSE_S / (c->tau_s[n] * c->factors.tau[n]);
        const float decay = expf(-ratio);
        const float excess_a = decay * ((kept * x[AT_CURRENT(n)]) - (c->factors.rt[n] * current_a));
        const float pair_v = c->rt_ohm[n] * ((c->factors.rt[n] * current_a) + excess_a);
        end->h[AT_LOG_OHM(n)] = -pair_v;
        end->h[AT_LOG_TAU(n)] = -c->rt_ohm[n] * ratio * excess_a;
        end->h[AT_CURRENT(n)] = -c->rt_ohm[n] * kept * decay;
        end->drop_v += pair_v;
    }
    const float branch = hessim_next_branch(rested ? -1.0f : hessim_branch(c), soc_drop * x[AT_G]);
    end->voltage_v = MIDDLE_V + (ocv.voltage_v + ((HYSTERESIS_V * branch) - end->drop_v) + hessim_measure_errors(s, end->h));
}

/* The variance of a pulse's voltage. The resistances may also differ between one duty and another. */
static float pulse_variance(const hessim_state *s, const pulse *end)
{
    return hessim_variance_along(&s->filter, end->h) + square(FAST_SHARE * end->drop_v);
}

hessim_value hessim_pulse_ohm(const hessim_state *s)
{
    pulse rest;
    pulse loaded;
    run_pulse(s, 0.0f, true, &rest);
    run_pulse(s, PULSE_A, true, &loaded);
    for (int32_t j = 0; j < STATES; j++) {
        loaded.h[j] -= rest.h[j];
    }
    return with_gain((rest.voltage_v - loaded.voltage_v) / PULSE_A, pulse_variance(s, &loaded) / square(PULSE_A));
}

/* The sign is 1 on discharge and -1 on charge. The pulse is held back by the rated current, by the charge that is left, or by the voltage. */
static hessim_value pulse_power_w(const hessim_state *s, float sign, float rated_a, float limit_v, float room_soc)
{
    const float a_per_soc = 1.0f / (fabsf(hessim_soc_drop(sign, PULSE_S)) * s->filter.x[AT_G]);
    const float by_charge_a = larger(room_soc, 0.0f) * a_per_soc;
    float current_a = smaller(rated_a, by_charge_a);
    pulse end;
    run_pulse(s, sign * current_a, false, &end);
    float w_per_v = current_a;
    if ((sign * (end.voltage_v - limit_v)) < 0.0f) {
        /* Bisection takes the same time whatever the curve. */
        float step_a = current_a / 2.0f;
        current_a = 0.0f;
        for (int32_t n = 0; n < 14; n++) {
            run_pulse(s, sign * (current_a + step_a), false, &end);
            if ((sign * (end.voltage_v - limit_v)) >= 0.0f) {
                current_a += step_a;
            }
            step_a /= 2.0f;
        }
        run_pulse(s, sign * (current_a + (rated_a / 64.0f)), false, &end);
        const float further_v = end.voltage_v;
        run_pulse(s, sign * current_a, false, &end);
        w_per_v = (limit_v * (rated_a / 64.0f)) / larger(fabsf(end.voltage_v - further_v), 1.0e-6f);
    }
    float variance = square(w_per_v) * pulse_variance(s, &end);
    if (by_charge_a < rated_a) {
        variance += square(smaller(a_per_soc * hessim_soc_sigma(s), rated_a) * end.voltage_v);
    }
    if (s->input.time_s > STALE_S) {
        variance += square(end.voltage_v * current_a);
    }
    return with_gain(end.voltage_v * current_a, variance);
}

hessim_value hessim_discharge_power_w(const hessim_state *s)
{
    return pulse_power_w(s, 1.0f, MOST_DISCHARGE_A, LEAST_VOLTAGE_V, s->filter.x[AT_SOC]);
}

hessim_value hessim_charge_power_w(const hessim_state *s)
{
    return pulse_power_w(s, -1.0f, MOST_CHARGE_A, MOST_VOLTAGE_V, 1.0f - s->filter.x[AT_SOC]);
}
