/* Names every function of the estimator but its self-test, so that the linker keeps what a board would. */
#include "hessim.h"

typedef void (*function)(void);

const function entries[] = {
    (function)hessim_init, (function)hessim_update, (function)hessim_count, (function)hessim_gap, (function)hessim_soc, (function)hessim_soc_sigma,
    (function)hessim_capacity_ah, (function)hessim_rs_ohm, (function)hessim_rt_ohm, (function)hessim_tau_s, (function)hessim_pulse_ohm,
    (function)hessim_discharge_power_w, (function)hessim_charge_power_w, (function)hessim_model_fits, (function)hessim_rejected, (function)hessim_restarts,
    (function)hessim_save, (function)hessim_restore, (function)hessim_tones_init, (function)hessim_tones_next_a,
};
