/* The cell's equations:
 *
 *     V = OCV(soc - lag of the surface) + hysteresis - Rs.i - sum of Rt.w
 *
 * where w is the current through a pair's resistor. The resistances, the time constants
 * and the OCV depend on the state of charge and the temperature, through tables. */
#include "hessim_private.h"

/* A place on an axis: so far from the point at index to the next. */
typedef struct {
    int32_t index;
    float across;
    float per_unit; /* zero beyond the ends, where a table holds its last value */
} place;

/* Every axis has two points or more. */
static place bracket(const float axis[], int32_t points, float x)
{
    place p = {0, 0.0f, 0.0f};
    if (x > axis[points - 1]) {
        p.index = points - 2;
        p.across = 1.0f;
    } else if (x > axis[0]) {
        int32_t above = points - 1;
        while ((above - p.index) > 1) {
            const int32_t middle = (above + p.index) / 2;
            if (x > axis[middle]) {
                p.index = middle;
            } else {
                above = middle;
            }
        }
        p.per_unit = 1.0f / (axis[above] - axis[p.index]);
        p.across = (x - axis[p.index]) * p.per_unit;
    } else {
        /* It is at the first point. */
    }
    return p;
}

static float between(float from, float to, float share) { return from + (share * (to - from)); }

static float factor(const float table[TABLE_TEMPERATURES][TABLE_SOCS], place soc, place warmth)
{
    const float *cold = table[warmth.index];
    const float *warm = table[warmth.index + 1];
    return between(between(cold[soc.index], warm[soc.index], warmth.across),
                   between(cold[soc.index + 1], warm[soc.index + 1], warmth.across), soc.across);
}

void hessim_locate(hessim_factors *f, float soc, float temperature_c)
{
    const place across = bracket(hessim_table_soc, TABLE_SOCS, soc);
    const place up = bracket(hessim_table_c, TABLE_TEMPERATURES, temperature_c);
    const place shift = bracket(hessim_shift_c, SHIFT_TEMPERATURES, temperature_c);
    /* Arrhenius's law. Each energy is given over the gas constant. */
    const float per_k = (REFERENCE_C - temperature_c) / ((temperature_c + 273.15f) * (REFERENCE_C + 273.15f));
    const float tau = factor(hessim_tau_table, across, up);
    f->rs = factor(hessim_rs_table, across, up) * expf(RS_ACTIVATION_K * per_k);
    f->diffusion = expf(DIFFUSION_ACTIVATION_K * per_k);
    for (int32_t n = 0; n < HESSIM_PAIRS; n++) {
        f->rt[n] = factor(hessim_rt_tables[n], across, up) * expf(hessim_rt_activation_k[n] * per_k);
        f->tau[n] = tau * expf(hessim_tau_activation_k[n] * per_k);
    }
    f->shift_row = shift.index;
    f->shift_up = shift.across;
}

/* The state of charge is inside 0 to 1, but for the part that is beyond. */
static place shift_place(float inside, float beyond)
{
#if SHIFT_IS_EVEN /* from 0 to 1, as a fit makes it, so there is no need to search */
    const float x = inside * (float)(SHIFT_SOCS - 1);
    const int32_t index = ((int32_t)x < (SHIFT_SOCS - 1)) ? (int32_t)x : (SHIFT_SOCS - 2);
    const place p = {index, x - (float)index, (fabsf(beyond) > 0.0f) ? 0.0f : (float)(SHIFT_SOCS - 1)};
    return p;
#else
    return bracket(hessim_shift_soc, SHIFT_SOCS, inside + beyond);
#endif
}

/* The tangent of the OCV, less MIDDLE_V so that single precision keeps the small differences along
 * a plateau. The curve is Hermite cubics on an even grid, and a parabola beyond its ends. */
static hessim_line tangent(const hessim_factors *f, float soc, float end_bend_v)
{
    const float inside = clamp(soc, 0.0f, 1.0f);
    const float beyond = soc - inside;
    const float bend_v = end_bend_v * fabsf(beyond);
    const float x = inside * (float)OCV_SEGMENTS;
    const int32_t k = ((int32_t)x < OCV_SEGMENTS) ? (int32_t)x : (OCV_SEGMENTS - 1);
    const float t = x - (float)k;
    const float d0 = hessim_ocv_step_v[k];
    const float d1 = hessim_ocv_step_v[k + 1];
    const float rise = hessim_ocv_v[k + 1] - hessim_ocv_v[k];
    const float c2 = (3.0f * rise) - (2.0f * d0) - d1;
    const float c3 = (d0 + d1) - (2.0f * rise);
    const float slope_v = (float)OCV_SEGMENTS * (d0 + (t * ((2.0f * c2) + (3.0f * t * c3))));

    const place p = shift_place(inside, beyond);
    const float *cold = &hessim_shift_v[f->shift_row][p.index];
    const float *warm = &hessim_shift_v[f->shift_row + 1][p.index];
    const float left = between(cold[0], warm[0], f->shift_up);
    const float right = between(cold[1], warm[1], f->shift_up);

    const float above_v = (t * (d0 + (t * (c2 + (t * c3))))) + ((slope_v + bend_v) * beyond);
    const hessim_line line = {
        hessim_ocv_v[k] + (above_v + between(left, right, p.across)), slope_v + ((right - left) * p.per_unit) + (2.0f * bend_v), 0.0f, 0.0f,
    };
    return line;
}

hessim_line hessim_ocv(const hessim_factors *f, float soc) { return tangent(f, soc, 0.0f); }

/* Beyond its ends a real cell's OCV bends away ever faster, as no cell can go far there. */
hessim_line hessim_bent_ocv(const hessim_factors *f, float soc) { return tangent(f, soc, END_BEND_V); }

/* The line through that curve, over the square root of 3 sigmas to each side. */
hessim_line hessim_chord(const hessim_factors *f, float soc, float variance)
{
    hessim_line line = hessim_bent_ocv(f, soc);
    if (variance >= square(NARROWEST_CHORD_SOC)) {
        const float reach = sqrtf(3.0f * variance);
        const float low = larger(soc - reach, smaller(soc, LEAST_SOC));
        const float high = smaller(soc + reach, larger(soc, MOST_SOC));
        const float low_v = hessim_bent_ocv(f, low).voltage_v;
        const float across = (hessim_bent_ocv(f, high).voltage_v - low_v) / (high - low);
        line.variance = square((low_v - line.voltage_v) + (across * (soc - low))) / 3.0f;
        line.inflection = square(across - line.slope_v) * variance * (2.0f / 3.0f);
        line.slope_v = across;
    }
    return line;
}

/* At the guessed capacity. The state g, the guess over the true capacity, multiplies it. */
float hessim_soc_drop(float current_a, float dt_s)
{
    const float efficiency = (current_a < 0.0f) ? CHARGE_EFFICIENCY : DISCHARGE_EFFICIENCY;
    return efficiency * current_a * dt_s * (PER_HOUR / CAPACITY_AH);
}

/* At the guessed capacity, too. */
float hessim_surface_lag(const hessim_state *s)
{
    float lag = 0.0f;
    for (int32_t n = 0; n < HESSIM_MODES; n++) {
        lag += s->cell.surface[n];
    }
    return lag;
}

/* Where the filter reads the OCV: at the surface, with the model's errors along the state of charge. */
float hessim_read_at_soc(const hessim_state *s)
{
    const float *x = s->filter.x;
    return (x[AT_SOC] - (hessim_surface_lag(s) * x[AT_G])) + ((s->errors.shift_soc * x[AT_SHIFT]) - (s->errors.lag_soc * x[AT_LAG]));
}

float hessim_steady_lag_per_a(const hessim_factors *f, int32_t mode) { return hessim_mode_per_a[mode] * f->diffusion; }

float hessim_mode_ratio(const hessim_factors *f, int32_t mode, float dt_s) { return (dt_s * hessim_mode_per_s[mode]) / f->diffusion; }

/* From -1, the branch of discharge, to 1. */
float hessim_branch(const hessim_cell *c) { return between(c->branch_low, c->branch_high, (1.0f + c->branch_start) / 2.0f); }

float hessim_next_branch(float branch, float soc_drop)
{
#if BRANCH_IS_LINEAR
    return clamp(branch - (BRANCH_RATE * soc_drop), -1.0f, 1.0f);
#else
    return between(branch, -copysignf(1.0f, soc_drop), -expm1f(-BRANCH_RATE * fabsf(soc_drop)));
#endif
}

/* How far the terminals are below the OCV. */
float hessim_drop_v(const hessim_state *s, float current_a)
{
    const hessim_cell *c = &s->cell;
    float drop_v = (s->filter.x[AT_RS] * c->factors.rs * current_a) - (HYSTERESIS_V * hessim_branch(c));
    for (int32_t n = 0; n < HESSIM_PAIRS; n++) {
        drop_v += c->rt_ohm[n] * s->filter.x[AT_CURRENT(n)];
    }
    return drop_v;
}

/* The variance of where the OCV's features lie along the state of charge. */
float hessim_shift_variance(float soc)
{
    return square(FULL_SHIFT_SOC) + square(EMPTY_SHIFT_SOC * square(1.0f - clamp(soc, 0.0f, 1.0f)));
}

/* The current sensor's noise reaches the voltage through Rs. */
float hessim_white_v2(float rs_ohm)
{
    return larger(square(VOLTAGE_NOISE_V) + square(rs_ohm * CURRENT_NOISE_A), square(LEAST_NOISE_V));
}

/* Keeps the means in range, and must follow any correction. */
void hessim_constrain(hessim_state *s)
{
    float *x = s->filter.x;
    x[AT_SOC] = clamp(x[AT_SOC], LEAST_SOC, MOST_SOC);
    x[AT_G] = clamp(x[AT_G], 1.0f / MOST_STRAY, MOST_STRAY);
    if (s->filter.count == 1) { /* to move the mean of a mixture would move components that are in range */
        x[AT_RS] = clamp(x[AT_RS], RS_OHM / MOST_STRAY, RS_OHM * MOST_STRAY);
    }
    for (int32_t n = 0; n < HESSIM_PAIRS; n++) {
        x[AT_LOG_OHM(n)] = clamp(x[AT_LOG_OHM(n)], -MOST_LOG_OHM, MOST_LOG_OHM);
        x[AT_LOG_TAU(n)] = clamp(x[AT_LOG_TAU(n)], -MOST_LOG_TAU, MOST_LOG_TAU);
        s->cell.rt_ohm[n] = hessim_first_rt_ohm[n] * expf(x[AT_LOG_OHM(n)]);
        s->cell.tau_s[n] = hessim_first_tau_s[n] * expf(x[AT_LOG_TAU(n)]);
    }
}
