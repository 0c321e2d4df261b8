// The filter of estimator.py, in C.
//
//     cc -O2 -o estimator estimator.c -lm
//     hessim run nedc --estimator-command ./estimator
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

// told reads up to most numbers from a variable, and returns how many there were.
static int told(const char *name, double *values, int most) {
    char *text = getenv(name), *end;
    int n = 0;
    for (; text && n < most; n++, text = end) {
        values[n] = strtod(text, &end);
        if (end == text) break;
    }
    if (n == 0) {
        fprintf(stderr, "%s is not set; start this program through hessim\n", name);
        exit(1);
    }
    return n;
}

enum { LAGS = 4, N = 3 + LAGS };

int main(void) {
    static double ocv[10000];
    double efficiency[2], soc[2], rs[2], ah[2], rt[2], tau, noise_v, error_v;
    int last = told("HESSIM_OCV_V", ocv, 10000) - 1;
    told("HESSIM_EFFICIENCY", efficiency, 2);
    told("HESSIM_GUESS_SOC", soc, 2);
    told("HESSIM_GUESS_RS_OHM", rs, 2);
    told("HESSIM_GUESS_CAPACITY_AH", ah, 2);
    told("HESSIM_GUESS_RT_OHM", rt, 2);
    told("HESSIM_GUESS_TAU_S", &tau, 1);
    told("HESSIM_VOLTAGE_NOISE_V", &noise_v, 1);
    told("HESSIM_ERROR_V", &error_v, 1);
    double noise = noise_v * noise_v + error_v * error_v + 1e-6;
    double x[N] = {soc[0], rs[0], 1 / ah[0]};
    double P[N][N] = {{soc[1] * soc[1]}, {0, rs[1] * rs[1]}, {0, 0, pow(ah[1] / ah[0] / ah[0], 2)}};
    for (int i = 3; i < N; i++) x[i] = rt[0] / LAGS, P[i][i] = rt[1] * rt[1];
    const double taus[LAGS] = {0.25 * tau, 0.7 * tau, 2 * tau, 6 * tau};
    double lags[LAGS] = {0}, last_s = NAN, time_s, current, voltage, mean_current;

    char line[512];
    puts("soc_est,soc_sigma,rs_est_ohm,rs_sigma_ohm,capacity_est_ah,capacity_sigma_ah");
    fflush(stdout);
    while (fgets(line, sizeof line, stdin)) {
        if (sscanf(line, "%lf,%lf,%lf,%lf", &time_s, &current, &voltage, &mean_current) != 4) continue; // the header
        double dt = isnan(last_s) ? 0 : time_s - last_s;
        last_s = time_s;

        double moved = -efficiency[mean_current < 0] * mean_current * dt / 3600;
        for (int i = 0; i < LAGS; i++) lags[i] += (mean_current - lags[i]) * -expm1(-dt / taus[i]);
        x[0] += moved * x[2];
        for (int i = 0; i < N; i++) P[0][i] += moved * P[2][i];
        for (int i = 0; i < N; i++) P[i][0] += moved * P[i][2];

        double place = x[0] * last, PH[N] = {0};
        int k = fmin(fmax(place, 0), last - 1);
        double slope = (ocv[k + 1] - ocv[k]) * last;
        double H[N] = {slope, -current, 0, -lags[0], -lags[1], -lags[2], -lags[3]};
        double miss = voltage - (ocv[k] + (ocv[k + 1] - ocv[k]) * (place - k)), S = noise + P[0][0];
        for (int i = 0; i < N; i++) {
            if (i > 0) miss -= H[i] * x[i];
            for (int j = 0; j < N; j++) PH[i] += P[i][j] * H[j];
            S += H[i] * PH[i];
        }
        for (int i = 0; i < N; i++) {
            x[i] += PH[i] * miss / S;
            for (int j = 0; j < N; j++) P[i][j] -= PH[i] * PH[j] / S;
        }
        x[0] = fmin(fmax(x[0], 0), 1);

        printf("%.9g,%.9g,%.9g,%.9g,%.9g,%.9g\n", x[0], sqrt(P[0][0]), x[1], sqrt(P[1][1]), 1 / x[2], sqrt(P[2][2]) / x[2] / x[2]);
        fflush(stdout);
    }
    return 0;
}
