/* What the files of the estimator share. Do not include it elsewhere. */
#ifndef HESSIM_PRIVATE_H
#define HESSIM_PRIVATE_H

#include <math.h>

#include "hessim.h"
#include "hessim_cell.h"

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && (__FINITE_MATH_ONLY__ > 0))
#error "Do not use -ffast-math: it removes the checks for NaN, and the carries that keep the count of charge exact."
#endif

#define STATES HESSIM_STATES
#define OWN HESSIM_OWN
#define PER_HOUR (1.0f / 3600.0f)

/* The places of a pair's states: ln(Rt/guess), ln(tau/guess), and the current through Rt. */
#define AT_LOG_OHM(pair) (AT_PAIRS + (3 * (pair)))
#define AT_LOG_TAU(pair) (AT_LOG_OHM(pair) + 1)
#define AT_CURRENT(pair) (AT_LOG_OHM(pair) + 2)

static inline float square(float x) { return x * x; }
static inline float larger(float a, float b) { return (a > b) ? a : b; }
static inline float smaller(float a, float b) { return (a < b) ? a : b; }
static inline float clamp(float x, float least, float most) { return smaller(larger(x, least), most); }

/* Ends a decay before it reaches the subnormal numbers, which are slow on some processors. */
#define TINY 1.0e-30f
static inline float flushed(float x) { return (fabsf(x) < TINY) ? 0.0f : x; }

/* One sample on its way through the filter. The currents are less their estimated offset. */
typedef struct {
    float dt_s;
    float unknown_s; /* the part of dt_s that was a gap */
    float measured;  /* the share of dt_s to which the current sensor's errors apply */
    float current_a;
    float mean_a;
    float start_a;
    float voltage_v; /* less MIDDLE_V */
    float temperature_c;
    bool first;
    bool averaged; /* the mean current was measured apart from the instant's */
    float soc_drop;
    float white_v2;    /* the sensors' noise */
    float noise_v2;    /* that, and the model's errors that are not states */
    float persistence; /* so many samples share each of those errors */
    float pairs_noise; /* the covariance of the pairs' voltage with the current's level */
    float faults_v;    /* what the sensors' faults add to the voltage */
} hessim_step;

/* What one component believes of u, the state of charge at which the OCV is read,
 * and of the rest of the voltage, which is linear. Then the line that it draws through the OCV. */
typedef struct {
    float offset;
    float variance;
    float linear_offset;
    float linear_variance;
    float covariance;
    float u[OWN];
    float linear[OWN];
    float slope;
    float innovation;
    float noise;
} hessim_view;

/* The voltage is OCV(u.x) + h.x + noise. */
typedef struct {
    float u[OWN];
    float h[STATES];
    float shared[STATES];
    float shared_variance;
    float most_scatter;
    hessim_view views[HESSIM_COMPONENTS];
} hessim_measurement;

/* A straight line through a stretch of the OCV, with the variances of its bulge and of its S shape. */
typedef struct {
    float voltage_v;
    float slope_v;
    float variance;
    float inflection;
} hessim_line;

/* The component that most needs to be split, and what that would gain. */
typedef struct {
    int32_t at;
    float gain;
} hessim_candidate;

/* hessim_kalman.c */
void hessim_kalman_start(hessim_kalman *k);
float hessim_covariance(const hessim_kalman *k, int32_t a, int32_t b);
float hessim_variance_along(const hessim_kalman *k, const float h[STATES]);
void hessim_move(hessim_kalman *k, int32_t r, float by);
void hessim_mix(hessim_kalman *k, int32_t r, float lost, int32_t from, float b);
void hessim_add_term(hessim_kalman *k, float d, float l[STATES], int32_t first);
void hessim_add_noise(hessim_kalman *k, int32_t r, float variance);
void hessim_decay(hessim_kalman *k, int32_t r, float sigma, float ratio);
void hessim_reset(hessim_kalman *k, int32_t r, float variance);
void hessim_project(const hessim_kalman *k, hessim_measurement *m);
float hessim_observe(hessim_kalman *k, const hessim_measurement *m);
void hessim_push(hessim_kalman *k, int32_t r, float amount);
void hessim_recentre(hessim_kalman *k);
float hessim_own_covariance(const hessim_component *c, int32_t a, int32_t b);
float hessim_absorb(hessim_component *c, int32_t first, float d, float l[STATES]);
float hessim_narrow(hessim_component *c, const float f[OWN], float noise, const float shared_gain[STATES], float gain[STATES]);

/* hessim_model.c */
void hessim_locate(hessim_factors *f, float soc, float temperature_c);
hessim_line hessim_ocv(const hessim_factors *f, float soc);
hessim_line hessim_bent_ocv(const hessim_factors *f, float soc);
hessim_line hessim_chord(const hessim_factors *f, float soc, float variance);
float hessim_soc_drop(float current_a, float dt_s);
float hessim_surface_lag(const hessim_state *s);
float hessim_read_at_soc(const hessim_state *s);
float hessim_steady_lag_per_a(const hessim_factors *f, int32_t mode);
float hessim_mode_ratio(const hessim_factors *f, int32_t mode, float dt_s);
float hessim_branch(const hessim_cell *c);
float hessim_next_branch(float branch, float soc_drop);
float hessim_drop_v(const hessim_state *s, float current_a);
float hessim_shift_variance(float soc);
float hessim_white_v2(float rs_ohm);
void hessim_constrain(hessim_state *s);

/* hessim_current.c, hessim_predict.c and hessim_errors.c */
void hessim_take_current(hessim_current *i, const hessim_step *p);
void hessim_predict(hessim_state *s, hessim_step *p);
void hessim_predict_errors(hessim_state *s, hessim_step *p);
float hessim_measure_errors(const hessim_state *s, float h[STATES]);

/* hessim_correct.c, hessim_mixture.c and hessim_check.c */
void hessim_correct(hessim_state *s, hessim_step *p);
hessim_candidate hessim_split(hessim_state *s, const float u[OWN], hessim_line chords[HESSIM_COMPONENTS]);
void hessim_merge(hessim_state *s, const float u[OWN], hessim_candidate waiting);
void hessim_check_residual(hessim_state *s, const hessim_step *p);

#endif
