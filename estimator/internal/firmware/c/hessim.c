/* Takes the readings, leaves out those that cannot be true, and runs the filter. */
#include "hessim_private.h"

/* The last good current stands in for bad ones for this long. After that the current is not known. */
#define LONGEST_HOLD_S 10.0f
/* About three years. A longer time would change nothing, and could overflow. */
#define LONGEST_S 1.0e8f

/* A NaN is in no range. */
static bool is_within(float x, float least, float most) { return (x >= least) && (x <= most); }

void hessim_init(hessim_state *s)
{
    uint8_t *bytes = (uint8_t *)s;
    for (size_t i = 0u; i < sizeof(*s); i++) {
        bytes[i] = 0u;
    }
    hessim_kalman_start(&s->filter);
    s->input.temperature_c = AMBIENT_C;
    s->current.change_a2 = square(CURRENT_NOISE_A);
    s->current.samples = REST_SAMPLES;
    s->cell.branch_low = -1.0f;
    s->cell.branch_high = 1.0f;
    s->errors.growth = 1.0f;
    hessim_locate(&s->cell.factors, s->filter.x[AT_SOC], AMBIENT_C);
    hessim_constrain(s);
}

/* Kahan's summation. A plain sum of floats would lose a small current beside a large charge. */
static void add_exactly(float *sum, float *carry, float x)
{
    const float added = x - *carry;
    const float total = *sum + added;
    *carry = (total - *sum) - added;
    *sum = total;
}

/* Returns the time to use for an interval. One that is negative or no number is taken to be like the last, but is in doubt. */
static float checked_time(hessim_input *in, float dt_s)
{
    const bool good = dt_s >= 0.0f;
    const float time_s = smaller(good ? dt_s : in->step_s, larger(LONGEST_S - in->time_s, 0.0f));
    if (!good) {
        in->rejected++;
        in->unknown_s += time_s;
    }
    if ((time_s > 0.0f) && (time_s <= HESSIM_LONGEST_STEP_S)) {
        in->step_s = time_s;
    }
    return time_s;
}

void hessim_rest(hessim_state *s, float dt_s)
{
    const float before_s = s->input.time_s;
    hessim_count(s, dt_s, 0.0f);
    s->input.rested_s += s->input.time_s - before_s;
}

void hessim_gap(hessim_state *s, float dt_s)
{
    hessim_input *in = &s->input;
    const float time_s = checked_time(in, dt_s);
    add_exactly(&in->time_s, &in->time_carry_s, time_s);
    in->unknown_s += time_s;
}

void hessim_count(hessim_state *s, float dt_s, float mean_current_a)
{
    hessim_input *in = &s->input;
    const float time_s = checked_time(in, dt_s);
    /* No cell moves twice its capacity in one direction. */
    const bool good = is_within(mean_current_a, -WILD_A, WILD_A) && (fabsf(hessim_soc_drop(mean_current_a, time_s)) < 2.0f);
    if (good) {
        if ((in->time_s > 0.0f) && (time_s > 0.0f) && (fabsf(mean_current_a - in->held_a) > 0.0f)) {
            in->varied = 1;
        }
        if ((time_s > 0.0f) || (in->time_s <= 0.0f)) {
            in->held_a = mean_current_a;
        }
        in->held_for_s = 0.0f;
    } else {
        in->rejected++;
        in->held_for_s = smaller(in->held_for_s + time_s, LONGEST_S);
    }
    if (in->held_for_s > LONGEST_HOLD_S) {
        hessim_gap(s, time_s);
    } else {
        add_exactly(&in->time_s, &in->time_carry_s, time_s);
        add_exactly(&in->charge_as, &in->charge_carry_as, in->held_a * time_s);
        in->unknown_s += good ? 0.0f : time_s;
    }
}

/* Makes a step of all that has come in, and starts to gather the next. */
static hessim_step take_step(hessim_state *s, float current_a, float voltage_v)
{
    hessim_input *in = &s->input;
    hessim_step p = {0};
    p.first = in->started == 0;
    p.dt_s = in->time_s;
    p.unknown_s = in->unknown_s;
    p.measured = (in->rested_s > 0.0f) ? larger(1.0f - (in->rested_s / in->time_s), 0.0f) : 1.0f;
    p.current_a = current_a;
    p.start_a = p.first ? current_a : s->current.now_a;
    p.voltage_v = voltage_v - MIDDLE_V;
    p.temperature_c = in->temperature_c;
    p.mean_a = ((in->varied != 0) || (in->unknown_s > 0.0f)) ? (in->charge_as / in->time_s) : in->held_a;
    p.averaged = (fabsf(p.mean_a - current_a) > 0.0f) && (in->unknown_s <= 0.0f);
    s->current.now_a = p.start_a;
    in->time_s = 0.0f;
    in->time_carry_s = 0.0f;
    in->charge_as = 0.0f;
    in->charge_carry_as = 0.0f;
    in->unknown_s = 0.0f;
    in->rested_s = 0.0f;
    in->held_a = current_a;
    in->varied = 0;
    in->started = 1;
    return p;
}

/* Whatever went wrong would reach the means within a sample or two. */
static void restart_if_lost(hessim_state *s, float sum)
{
    float all = sum;
    for (int32_t j = 0; j < STATES; j++) {
        all += s->filter.x[j] + s->filter.components[0].offset[j];
    }
    if (!is_within(all, -1.0e30f, 1.0e30f)) {
        const hessim_input before = s->input;
        hessim_init(s);
        s->input.rejected = before.rejected;
        s->input.restarts = before.restarts + 1u;
    }
}

void hessim_update(hessim_state *s, float dt_s, float current_a, float voltage_v, float temperature_c)
{
    hessim_input *in = &s->input;
    const bool good_voltage = is_within(voltage_v, WILD_LOW_V, WILD_HIGH_V);
    if (dt_s > HESSIM_LONGEST_STEP_S) {
        hessim_gap(s, dt_s);
        hessim_count(s, 0.0f, current_a);
    } else {
        hessim_count(s, dt_s, current_a);
    }
    if (is_within(temperature_c, WILD_COLD_C, WILD_HOT_C)) {
        in->temperature_c = temperature_c;
    } else {
        in->rejected++;
    }
    if (!good_voltage) {
        in->rejected++;
    }
    if (good_voltage && is_within(current_a, -WILD_A, WILD_A)) {
        hessim_step p = take_step(s, current_a, voltage_v);
        hessim_predict(s, &p);
        hessim_correct(s, &p);
        hessim_check_residual(s, &p);
        restart_if_lost(s, p.noise_v2 + s->check.sum_v);
    }
}

uint32_t hessim_rejected(const hessim_state *s) { return s->input.rejected; }

uint32_t hessim_restarts(const hessim_state *s) { return s->input.restarts; }
