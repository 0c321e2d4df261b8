/* Corrects the states by the voltage. That is the OCV, which is far from linear, plus a rest
 * that has one gradient. Each component of the mixture draws its own line through the OCV. */
#include "hessim_private.h"

static void measure_sensors(const hessim_state *s, hessim_step *p, float h[STATES])
{
    const float *x = s->filter.x;
    const hessim_cell *c = &s->cell;
    const float rs_ohm = x[AT_RS] * c->factors.rs;
    float level_a = s->current.level_a;
#if HAS_CURRENT_OFFSET
    h[AT_CURRENT_OFFSET] = rs_ohm;
    level_a -= x[AT_CURRENT_OFFSET];
#endif
#if HAS_VOLTAGE_OFFSET
    h[AT_VOLTAGE_OFFSET] = 1.0f;
    p->faults_v += x[AT_VOLTAGE_OFFSET];
#endif
#if HAS_TEMPERATURE_OFFSET
    const float lag = hessim_surface_lag(s) * x[AT_G];
    h[AT_TEMPERATURE_OFFSET] = (hessim_ocv(&c->factors, x[AT_SOC] - lag).slope_v * lag * c->diffusion_per_k) - c->ocv_v_per_k;
    p->faults_v += h[AT_TEMPERATURE_OFFSET] * x[AT_TEMPERATURE_OFFSET];
#endif
#if HAS_DELAY
    float rising_v_per_s = rs_ohm * s->current.slope_a_per_s;
    for (int32_t n = 0; n < HESSIM_PAIRS; n++) {
        rising_v_per_s += (c->rt_ohm[n] * ((c->factors.rt[n] * p->current_a) - x[AT_CURRENT(n)])) / (c->tau_s[n] * c->factors.tau[n]);
    }
    p->faults_v += x[AT_DELAY] * rising_v_per_s;
    h[AT_DELAY] = rs_ohm * s->current.level_slope_a_per_s;
    level_a -= x[AT_DELAY] * s->current.level_slope_a_per_s;
#endif
    h[AT_RS] = -c->factors.rs * level_a;
    p->noise_v2 += square(c->rs_per_k * rs_ohm * p->current_a * TEMPERATURE_NOISE_C);
}

/* The second-order terms that the gradient leaves out count as noise, so that the
 * filter does not grow sure of a pair while it is linearised far from it. */
static void measure_pair(const hessim_state *s, hessim_step *p, float h[STATES], int32_t n)
{
    const hessim_kalman *k = &s->filter;
    const int32_t w = AT_CURRENT(n);
    const int32_t r = AT_LOG_OHM(n);
    const float ohm_variance = hessim_covariance(k, r, r);
    h[w] = -s->cell.rt_ohm[n];
    h[r] = s->cell.rt_ohm[n] * (s->current.pair_noise_a[n] - k->x[w]);
    const float first_order = (h[w] * ((h[w] * hessim_covariance(k, w, w)) + (2.0f * h[r] * hessim_covariance(k, w, r)))) + (square(h[r]) * ohm_variance);
    p->noise_v2 += p->persistence * larger(first_order, 0.0f) * (ohm_variance + hessim_covariance(k, AT_LOG_TAU(n), AT_LOG_TAU(n)));
}

/* One component's view of the voltage: target_v = OCV(soc) + rest. */
typedef struct {
    float soc;
    float target_v;
    float rest_variance;
    const hessim_view *view;
} aim;

/* A component that cannot reach the voltage gets a level line, as the error of a long chord could excuse any voltage. */
static bool is_out_of_reach(const hessim_factors *f, const aim *a, hessim_line *line)
{
    const float reach = GLITCH_SIGMAS * sqrtf(a->view->variance);
    const float nearest_v = clamp(a->target_v, hessim_bent_ocv(f, a->soc - reach).voltage_v, hessim_bent_ocv(f, a->soc + reach).voltage_v);
    const bool out = square(a->target_v - nearest_v) > a->rest_variance;
    if (out) {
        const hessim_line level = {nearest_v, 0.0f, 0.0f, 0.0f};
        *line = level;
    }
    return out;
}

/* Moves the chord to where the update is going to land (Garcia-Fernandez et al., "Posterior linearization filter", 2015). */
static void settle_line(const hessim_factors *f, const aim *a, hessim_line *line)
{
    const hessim_view *v = a->view;
    float soc = a->soc;
    float variance = v->variance;
    bool settled = false;
    for (int32_t n = 0; (n < ITERATIONS) && !settled; n++) {
        if (n > 0) {
            *line = hessim_chord(f, soc, variance);
        }
        line->voltage_v += line->slope_v * (a->soc - soc);
        const float cross = (line->slope_v * v->variance) + v->covariance;
        const float gain = cross / ((line->slope_v * (cross + v->covariance)) + a->rest_variance + line->variance);
        const float next = clamp(a->soc + (gain * (a->target_v - line->voltage_v)), LEAST_SOC, MOST_SOC);
        const float next_variance = larger(v->variance - (gain * cross), 0.0f);
        settled = (variance < square(NARROWEST_CHORD_SOC)) || ((square(next - soc) <= (0.01f * variance)) && (next_variance > (0.8f * variance)));
        /* Half steps, since whole ones can hop across a flat part for ever. */
        soc = (soc + next) / 2.0f;
        variance = (variance + (3.0f * next_variance)) / 4.0f;
    }
}

static float steepness_v2(float slope_v) { return square(larger(slope_v - TYPICAL_SLOPE_V, 0.0f)); }

static void draw_lines(const hessim_state *s, const hessim_step *p, hessim_measurement *m, float target_v, const hessim_line chords[HESSIM_COMPONENTS])
{
    const hessim_kalman *k = &s->filter;
    const hessim_factors *f = &s->cell.factors;
    const float soc = hessim_read_at_soc(s);
    float mean_steepness_v2 = 0.0f;
    hessim_project(k, m);
    for (int32_t n = 0; n < k->count; n++) {
        hessim_view *v = &m->views[n];
        const aim a = {soc + v->offset, target_v - v->linear_offset, v->linear_variance + p->noise_v2, v};
        hessim_line line = chords[n];
        if ((k->count == 1) || (line.variance <= a.rest_variance) || !is_out_of_reach(f, &a, &line)) {
            settle_line(f, &a, &line);
        }
        v->slope = line.slope_v;
        v->innovation = a.target_v - line.voltage_v;
        v->noise = p->noise_v2 + (p->persistence * line.variance);
        mean_steepness_v2 += k->components[n].weight * steepness_v2(line.slope_v);
    }
    for (int32_t n = 0; n < k->count; n++) {
        hessim_view *v = &m->views[n];
        const float own_v2 = (v->slope * ((v->slope * v->variance) + (2.0f * v->covariance))) + v->linear_variance;
        /* A steep stretch does not repeat exactly, and no sample counts as more than GLITCH_SIGMAS off. */
        v->noise += p->persistence * square(ROUGH_SOC) * smaller(steepness_v2(v->slope), mean_steepness_v2);
        v->noise = larger(v->noise, square(v->innovation / GLITCH_SIGMAS) - own_v2);
    }
}

/* The correction, less what the current's noise adds to it on average (Stein's lemma). */
static void observe(hessim_state *s, const hessim_step *p, const hessim_measurement *m)
{
    hessim_kalman *k = &s->filter;
    const hessim_current *i = &s->current;
    const float noise_a2 = square(CURRENT_NOISE_A);
    float level = i->share * noise_a2; /* the covariance of the level with the noise in what the voltage saw */
#if HAS_DELAY
    const float delay_s = k->x[AT_DELAY];
    const float delay_variance = hessim_covariance(k, AT_DELAY, AT_DELAY);
    const float late = delay_s * i->per_s;
    const float last = late * i->last_share * noise_a2;
    level = ((1.0f - late) * level) + ((1.0f - i->share) * last);
#endif
    const float pull = 1.0f / hessim_observe(k, m);
    float ohm = k->x[AT_RS];
    for (int32_t n = 0; n < k->count; n++) {
        ohm += k->components[n].weight * k->components[n].offset[AT_RS];
    }
    ohm *= s->cell.factors.rs;
#if HAS_DELAY
    if (i->clear != 0) {
        hessim_push(k, AT_DELAY, -square(ohm) * i->per_s * (level - last) * pull);
        level -= late * (level - last);
    }
#endif
    hessim_push(k, AT_RS, pull * s->cell.factors.rs * ((ohm * level) + p->pairs_noise));
    hessim_recentre(k);
#if HAS_DELAY
    if ((noise_a2 > 0.0f) && (i->clear == 0)) { /* a slope that is partly noise cannot tell a delay from a pair */
        k->x[AT_DELAY] = delay_s;
        hessim_add_noise(k, AT_DELAY, larger(delay_variance - hessim_covariance(k, AT_DELAY, AT_DELAY), 0.0f));
    }
#endif
}

void hessim_correct(hessim_state *s, hessim_step *p)
{
    /* These are large, and each part is set before it is read. */
    hessim_measurement m;
    hessim_line chords[HESSIM_COMPONENTS];
    for (int32_t j = 0; j < STATES; j++) {
        m.h[j] = 0.0f;
    }
#if HAS_CURRENT_OFFSET
    m.u[AT_CURRENT_OFFSET] = 0.0f;
#endif
    m.u[AT_G] = -hessim_surface_lag(s);
    m.u[AT_SOC] = 1.0f;
    m.u[AT_SHIFT] = s->errors.shift_soc;
    m.u[AT_LAG] = -s->errors.lag_soc;
    m.most_scatter = square(GLITCH_SIGMAS) * p->white_v2;
    measure_sensors(s, p, m.h);
    for (int32_t n = 0; n < HESSIM_PAIRS; n++) {
        measure_pair(s, p, m.h, n);
    }
    const float target_v = p->voltage_v + (hessim_drop_v(s, p->current_a) - p->faults_v - hessim_measure_errors(s, m.h));
    const hessim_candidate waiting = hessim_split(s, m.u, chords);
    draw_lines(s, p, &m, target_v, chords);
    observe(s, p, &m);
    hessim_merge(s, m.u, waiting);
    hessim_constrain(s);
}
