/* Puts the estimator behind hessim's --estimator-command, on a desktop. It is no part of the firmware.
 *
 *     cc -std=c99 -O2 -o replay *.c -lm
 *     ./replay --selftest
 */
#include <stdio.h>
#include <string.h>

#include "hessim.h"

static void print(hessim_value v, char after) { (void)printf("%.9g,%.9g%c", (double)v.mean, (double)v.sigma, after); }

static void replay(hessim_state *s)
{
    char line[512];
    double last_s = 0.0;
    double last_dt_s = -1.0; /* there is no row yet */
    hessim_init(s);
    (void)puts("soc_est,soc_sigma,rs_est_ohm,rs_sigma_ohm,rt_est_ohm,rt_sigma_ohm,tau_est_s,tau_sigma_s,capacity_est_ah,capacity_sigma_ah");
    (void)fflush(stdout);
    while (fgets(line, (int)sizeof(line), stdin) != NULL) {
        double time_s;
        float current_a;
        float voltage_v;
        float mean_a;
        float temperature_c;
        if (sscanf(line, "%lf,%f,%f,%f,%f", &time_s, &current_a, &voltage_v, &mean_a, &temperature_c) == 5) { /* and so not the header */
            const double dt_s = (last_dt_s < 0.0) ? 0.0 : (time_s - last_s);
            /* The protocol marks a gap only by a mean current of zero, so it is known by its length as well. */
            if ((mean_a == 0.0f) && (dt_s > 60.0) && (last_dt_s > 0.0) && (dt_s > (20.0 * last_dt_s))) {
                hessim_gap(s, (float)dt_s);
            } else {
                hessim_count(s, (float)dt_s, mean_a);
                last_dt_s = ((dt_s > 0.0) || (last_dt_s < 0.0)) ? dt_s : last_dt_s;
            }
            hessim_update(s, 0.0f, current_a, voltage_v, temperature_c);
            last_s = time_s;

            const hessim_value soc = {hessim_soc(s), hessim_soc_sigma(s)};
            print(soc, ',');
            print(hessim_rs_ohm(s), ',');
            print(hessim_rt_ohm(s), ',');
            print(hessim_tau_s(s), ',');
            print(hessim_capacity_ah(s), '\n');
            (void)fflush(stdout);
        }
    }
}

int main(int argc, char *argv[])
{
    hessim_state state;
    int status = 0;
    if ((argc == 2) && (strcmp(argv[1], "--selftest") == 0)) {
        status = (int)hessim_selftest(&state);
        (void)printf((status == 0) ? "The self-test passed.\n" : "The self-test failed at check %d.\n", status);
    } else {
        replay(&state);
    }
    return status;
}
