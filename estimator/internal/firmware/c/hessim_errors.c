/* The states by which a real cell may depart from its model. Without them, thousands of
 * samples would average away an error that they all share. The voltage gains
 *
 *     growth.(curve(soc) + ripple) + gap.(1 + branch)/2 - slow.(drop of a sustained current) + start.(unknown part of the branch)
 *
 * and the OCV is read at a shift along the state of charge, and at a further lag under a sustained current. */
#include "hessim_private.h"

/* Allows that the cell was not at rest before this sample. */
static void forget_past(hessim_state *s, const hessim_step *p)
{
    hessim_kalman *k = &s->filter;
    hessim_cell *c = &s->cell;
    const float past_a = PAST_SHARE * sqrtf(square(UNKNOWN_A) + square(p->current_a));
    float past[STATES] = {0.0f};
    for (int32_t n = 0; n < HESSIM_PAIRS; n++) {
        past[AT_CURRENT(n)] = c->factors.rt[n] * past_a;
        hessim_add_noise(k, AT_CURRENT(n), (square(c->factors.rt[n] * UNKNOWN_A) * LOAD_S) / (LOAD_S + (c->tau_s[n] * c->factors.tau[n])));
    }
    hessim_add_term(k, 1.0f, past, AT_PAIRS);
    c->branch_start = (p->current_a < (-GLITCH_SIGMAS * CURRENT_NOISE_A)) ? 0.0f : START_BRANCH;
    c->branch_low = -1.0f;
    c->branch_high = 1.0f;
#if HAS_START_BRANCH
    hessim_reset(k, AT_START_BRANCH, square(HYSTERESIS_V * (1.0f + c->branch_start)));
#endif
    s->errors.past_lag = 0.0f;
    for (int32_t n = 0; n < HESSIM_MODES; n++) {
        s->errors.past_lag += hessim_steady_lag_per_a(&c->factors, n) * k->x[AT_G] * past_a;
    }
}

/* A cell that has lost lithium looks new until it meets its knee early. The filter then
 * allows that a share of the range is lost, in the one way that changes no voltage above the knee. */
static void allow_for_early_knee(hessim_state *s)
{
    hessim_kalman *k = &s->filter;
    const float soc = k->x[AT_SOC];
    const float lost = clamp(soc, EMPTY_SHIFT_SOC, LOSS_SOC);
    float loss[STATES] = {0.0f};
    hessim_reset(k, AT_SHIFT, 1.0f);
    loss[AT_SOC] = -lost * (1.0f - soc);
    loss[AT_G] = k->x[AT_G] * lost;
    for (int32_t n = 1; n < CURVE_KNOTS; n++) {
        const float z = (float)n / (float)(CURVE_KNOTS - 1);
        if (z >= soc) {
            const float worn_v = hessim_bent_ocv(&s->cell.factors, z + (lost * (1.0f - z))).voltage_v;
            loss[AT_CURVE + n] = (worn_v - hessim_bent_ocv(&s->cell.factors, z).voltage_v) / s->errors.growth;
            hessim_add_noise(k, AT_CURVE + n, square(CURVE_SHARE * loss[AT_CURVE + n]));
        }
    }
    hessim_add_term(k, 1.0f, loss, 0);
}

static float smoothed(float value, float towards, float dt_s, float over_s)
{
    return flushed(value + (((towards - value) * dt_s) / (dt_s + over_s)));
}

/* Moves what is remembered of the load. */
static void follow_load(hessim_state *s, const hessim_step *p, float steady_ohm)
{
    hessim_errors *e = &s->errors;
    e->sustained_v = smoothed(e->sustained_v, steady_ohm * p->mean_a, p->dt_s, SUSTAINED_S);
    e->load_a2 = smoothed(e->load_a2, square(p->mean_a), p->dt_s, LOAD_S);
    e->lag_a = smoothed(e->lag_a, p->mean_a, p->dt_s, SUSTAINED_S);
    e->past_lag = flushed(e->past_lag * expf(-hessim_mode_ratio(&s->cell.factors, 0, p->dt_s)));
    if (p->dt_s > 0.0f) {
        e->dt_s = larger(p->dt_s, 1.0e-6f);
    }
    s->cell.branch_low = hessim_next_branch(s->cell.branch_low, p->soc_drop);
    s->cell.branch_high = hessim_next_branch(s->cell.branch_high, p->soc_drop);
}

/* As charge moves, the count, the capacity and the resistances wander. */
static void wander(hessim_kalman *k, const hessim_step *p, float outside)
{
    const float moved = fabsf(p->soc_drop);
    hessim_add_noise(k, AT_SOC, square(COUNT_SOC) * moved);
    hessim_add_noise(k, AT_G, square(k->x[AT_G]) * ((square(CYCLE_FADE) * moved) + (square(DAY_FADE) * p->dt_s * (PER_HOUR / 24.0f))));
    if (!p->averaged) { /* a step in a current that is only sampled came at any time in the interval */
        hessim_add_noise(k, AT_SOC, square(hessim_soc_drop(p->current_a - p->start_a, p->dt_s)) / 12.0f);
    }
    hessim_add_noise(k, AT_RS, square(WANDER * outside * FAST_SHARE * k->x[AT_RS]) * moved);
    for (int32_t n = 0; n < HESSIM_PAIRS; n++) {
        hessim_add_noise(k, AT_LOG_OHM(n), square(WANDER * outside * PAIR_SHARE) * moved);
    }
}

void hessim_predict_errors(hessim_state *s, hessim_step *p)
{
    hessim_kalman *k = &s->filter;
    hessim_errors *e = &s->errors;
    const hessim_cell *c = &s->cell;
    const float moved = fabsf(p->soc_drop);
    const float lag = hessim_surface_lag(s);
    const float rs_ohm = k->x[AT_RS] * c->factors.rs;
    /* The errors grow beyond the fitted temperatures, and with the resistance. */
    const float outside = 1.0f + (larger(larger(FITTED_LEAST_C - p->temperature_c, p->temperature_c - FITTED_MOST_C), 0.0f) / OUTSIDE_K);
    float steady_ohm = rs_ohm;
    float stated_ohm = k->x[AT_RS];
    float slow_v = hessim_ocv(&c->factors, k->x[AT_SOC]).voltage_v - hessim_ocv(&c->factors, k->x[AT_SOC] - (lag * k->x[AT_G])).voltage_v;
    for (int32_t n = 0; n < HESSIM_PAIRS; n++) {
        steady_ohm += c->rt_ohm[n] * c->factors.rt[n];
        stated_ohm += c->rt_ohm[n];
        slow_v += c->rt_ohm[n] * k->x[AT_CURRENT(n)];
    }
    if (p->first || (p->unknown_s > 0.0f)) {
        forget_past(s, p);
    }
    e->growth = outside * larger(steady_ohm / FIRST_TOTAL_OHM, 1.0f);
    follow_load(s, p, steady_ohm);
    if (k->x[AT_SHIFT] <= -EARLY_SIGMAS) {
        allow_for_early_knee(s);
    }
    wander(k, p, outside);

    const float wear = larger((stated_ohm / FIRST_TOTAL_OHM) - 1.0f, 0.0f);
    e->shift_soc = sqrtf(hessim_shift_variance(k->x[AT_SOC]) + square(lag) + square(e->past_lag));
    e->lag_soc = (sqrtf(square(LAG_SOC) + square(WEAR_LAG_SOC * wear)) / CAPACITY_AH) * e->lag_a;
    hessim_decay(k, AT_SHIFT, 1.0f, moved / SHIFT_LENGTH_SOC);
    hessim_decay(k, AT_RIPPLE, ERROR_V, (moved / RIPPLE_SOC) + (p->dt_s / RIPPLE_S));
    hessim_decay(k, AT_SLOW, outside * SLOW_SHARE, moved / RIPPLE_SOC);
    hessim_decay(k, AT_GAP, GAP_V, moved / CURVE_SOC);

    /* What a fit misses under load is alike for LOAD_S, so faster sampling earns no more trust. */
    p->persistence = (e->dt_s > 0.0f) ? (1.0f + (LOAD_S / e->dt_s)) : 1.0f;
    p->noise_v2 += p->persistence * ((square(outside * FAST_SHARE * rs_ohm) * (e->load_a2 + square(p->current_a))) +
                                     square(outside * SLOW_SHARE * slow_v) + square(CHORD_SHARE * ERROR_V));
}

/* Sets these states' part of the voltage's gradient, which must be zero before, and returns their voltage. */
float hessim_measure_errors(const hessim_state *s, float h[STATES])
{
    const float *x = s->filter.x;
    const float along = clamp(x[AT_SOC] - (hessim_surface_lag(s) * x[AT_G]), 0.0f, 1.0f) * (float)(CURVE_KNOTS - 1);
    const int32_t knot = (along < (float)(CURVE_KNOTS - 1)) ? (int32_t)along : (CURVE_KNOTS - 2);
    float error_v = 0.0f;
    h[AT_CURVE + knot + 1] = s->errors.growth * (along - (float)knot);
    h[AT_CURVE + knot] = s->errors.growth - h[AT_CURVE + knot + 1];
    h[AT_RIPPLE] = s->errors.growth;
    h[AT_SLOW] = -s->errors.sustained_v;
#if HAS_START_BRANCH
    h[AT_START_BRANCH] = (s->cell.branch_high - s->cell.branch_low) / 2.0f;
#endif
    /* The two branches meet at full. */
    h[AT_GAP] = ((1.0f + hessim_branch(&s->cell)) / 2.0f) * clamp((1.0f - x[AT_SOC]) / CURVE_SOC, 0.0f, 1.0f);
    for (int32_t j = AT_CURVE; j < STATES; j++) {
        error_v += h[j] * x[j];
    }
    return error_v;
}
