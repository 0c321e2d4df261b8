/* Checks a build on its own target, against what hessim's own filter gave for the same samples.
 * Leave this file out of a build that does not call it. */
#include "hessim_private.h"
#include "hessim_vectors.h"

/* Each must agree to a share of its sigma, as rounding can tip the mixture's splits and merges. */
static bool agrees(hessim_value got, hessim_value want)
{
    return (fabsf(got.mean - want.mean) <= (0.1f * want.sigma)) && (fabsf(got.sigma - want.sigma) <= (0.1f * want.sigma));
}

int32_t hessim_selftest(hessim_state *s)
{
    int32_t failed = 0;
    hessim_init(s);
    for (int32_t check = 0; (check < VECTOR_CHECKS) && (failed == 0); check++) {
        const hessim_vector *v = &hessim_vectors[check];
        for (int32_t k = 0; k < VECTOR_SAMPLES; k++) {
            hessim_update(s, ((check + k) == 0) ? 0.0f : VECTOR_STEP_S, v->current_a[k], v->voltage_v[k], AMBIENT_C);
        }
        const hessim_value soc = {hessim_soc(s), hessim_soc_sigma(s)};
        if (!(agrees(soc, v->soc) && agrees(hessim_capacity_ah(s), v->capacity_ah) && agrees(hessim_rs_ohm(s), v->rs_ohm))) {
            failed = check + 1;
        }
    }
    /* A build that assumes no NaN would take this sample in. */
    hessim_update(s, VECTOR_STEP_S, 0.0f, NAN, AMBIENT_C);
    if ((failed == 0) && ((hessim_rejected(s) != 1u) || (hessim_restarts(s) != 0u))) {
        failed = VECTOR_CHECKS + 1;
    }
    return failed;
}
