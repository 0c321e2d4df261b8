/* The layout of hessim_state. It is here only so that you can allocate one.
 * Every field has four bytes, so there is no padding, and there are no pointers. */
#ifndef HESSIM_STATE_H
#define HESSIM_STATE_H

#include <stdint.h>

#include "hessim_sizes.h"

#define HESSIM_SHARED (HESSIM_STATES - HESSIM_OWN)

/* One Gaussian of the belief: see hessim_kalman.c. */
typedef struct {
    float weight;
    float offset[HESSIM_STATES];
    float d[HESSIM_OWN];
    float l[HESSIM_OWN][HESSIM_STATES];
} hessim_component;

typedef struct {
    float x[HESSIM_STATES];
    float pending[HESSIM_STATES];
    float d[HESSIM_STATES];
    float l[HESSIM_OWN + ((HESSIM_SHARED * (HESSIM_SHARED + 1)) / 2)];
    int32_t count;
    hessim_component components[HESSIM_COMPONENTS];
} hessim_kalman;

/* What has come in since the last correction. Each sum has a carry for its rounding. */
typedef struct {
    float time_s;
    float time_carry_s;
    float charge_as;
    float charge_carry_as;
    float unknown_s;
    float rested_s;   /* in which no current flowed, and none was measured */
    float step_s;     /* the last good interval */
    float held_a;     /* the last good current */
    float held_for_s; /* how long that has stood in for bad ones */
    int32_t varied;   /* more than one current was counted */
    float temperature_c;
    uint32_t rejected;
    uint32_t restarts;
    int32_t started;
} hessim_input;

/* The factors of the circuit at one state of charge and temperature. */
typedef struct {
    float rs;
    float rt[HESSIM_PAIRS];
    float tau[HESSIM_PAIRS];
    float diffusion;
    float shift_up; /* of the way from row shift_row of the OCV's shift to the next */
    int32_t shift_row;
} hessim_factors;

/* The cell, beside the filter's own states. */
typedef struct {
    hessim_factors factors;
    float rt_ohm[HESSIM_PAIRS];
    float tau_s[HESSIM_PAIRS];
    float surface[HESSIM_MODES]; /* the lag of the surface, at the guessed capacity */
    float branch_low;            /* the hysteresis, had the cell started on either branch */
    float branch_high;
    float branch_start;
    float rs_per_k; /* what a kelvin adds to ln Rs, to ln of the diffusion time, and to the OCV */
    float diffusion_per_k;
    float ocv_v_per_k;
} hessim_cell;

/* The part of the measured current that is believed not to be noise. */
typedef struct {
    float now_a;
    float level_a;
    float mean_noise_a;
    float share;
    float last_share;
    float change_a2;
    float samples;
    float pair_noise_a[HESSIM_PAIRS];
    /* These are followed only if the voltage may be late. */
    float per_s;
    float slope_a_per_s;
    float level_slope_a_per_s;
    float level_change_a2;
    float recent_a;
    int32_t clear;
} hessim_current;

/* What sizes the model's errors. */
typedef struct {
    float shift_soc;
    float lag_soc;
    float past_lag;
    float growth;
    float sustained_v;
    float load_a2;
    float lag_a;
    float peak_a;
    float dt_s;
} hessim_errors;

/* The residuals of the block in hand, and fading sums over the blocks. */
typedef struct {
    int32_t samples;
    float sum_v;
    float sum_v2;
    float sum_a2;
    float noise_v2;
    float shared_v2;
    float blocks;
    float singly;
    float in_blocks;
    float allowed_v2; /* what a sample was last allowed */
    int32_t gross;    /* rises with each sample that is grossly wrong, and falls with each other */
    int32_t upset;    /* a fault has lasted long enough to spoil what was learnt */
} hessim_check;

/* The filter comes last, so that a saved state can leave out unused components. */
typedef struct {
    hessim_input input;
    hessim_cell cell;
    hessim_current current;
    hessim_errors errors;
    hessim_check check;
    int32_t turn; /* the component that next looks for another to merge with */
    hessim_kalman filter;
} hessim_state;

#endif
