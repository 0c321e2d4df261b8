"""An extended Kalman filter for SoC, Rs and capacity.

It does not trust the guesses of the RC pair. Four lags around the guessed time constant stand in
for it, and the filter finds the resistance of each.

hessim run nedc --estimator-command "python3 estimator.py"
"""
import math
import os
import sys


def told(name):
    return [float(word) for word in os.environ["HESSIM_" + name].split()]


def dot(a, b):
    return sum(p * q for p, q in zip(a, b))


ocv, efficiency = told("OCV_V"), told("EFFICIENCY")
taus = [times * told("GUESS_TAU_S")[0] for times in (0.25, 0.7, 2, 6)]
noise = told("VOLTAGE_NOISE_V")[0] ** 2 + told("ERROR_V")[0] ** 2 + 1e-6
(soc, soc_sigma), (rs, rs_sigma), (ah, ah_sigma) = told("GUESS_SOC"), told("GUESS_RS_OHM"), told("GUESS_CAPACITY_AH")
rt, rt_sigma = told("GUESS_RT_OHM")
x = [soc, rs, 1 / ah] + [rt / len(taus) for _ in taus]
sigmas = [soc_sigma, rs_sigma, ah_sigma / ah**2] + [rt_sigma for _ in taus]
P = [[sigma**2 if i == j else 0 for j in range(len(x))] for i, sigma in enumerate(sigmas)]
lags, last_s = [0.0 for _ in taus], None

print("soc_est,soc_sigma,rs_est_ohm,rs_sigma_ohm,capacity_est_ah,capacity_sigma_ah", flush=True)
sys.stdin.readline()  # time_s,current_a,voltage_v,mean_current_a,temperature_c
for line in sys.stdin:
    time_s, current, voltage, mean_current, _ = map(float, line.split(","))
    dt, last_s = 0 if last_s is None else time_s - last_s, time_s

    # Predict: the charge that has flowed, over the capacity, leaves the SoC.
    moved = -efficiency[mean_current < 0] * mean_current * dt / 3600
    lags = [lag + (mean_current - lag) * -math.expm1(-dt / tau) for lag, tau in zip(lags, taus)]
    x[0] += moved * x[2]
    P[0] = [a + moved * b for a, b in zip(P[0], P[2])]
    for row in P:
        row[0] += moved * row[2]

    # Correct. The OCV is no straight line, which counts as noise while the SoC is unsure.
    place = x[0] * (len(ocv) - 1)
    k = min(max(int(place), 0), len(ocv) - 2)
    slope = (ocv[k + 1] - ocv[k]) * (len(ocv) - 1)
    H = [slope, -current, 0] + [-lag for lag in lags]
    miss = voltage - (ocv[k] + (ocv[k + 1] - ocv[k]) * (place - k) + dot(H[1:], x[1:]))
    PH = [dot(row, H) for row in P]
    S = dot(H, PH) + noise + P[0][0]
    x = [a + b * miss / S for a, b in zip(x, PH)]
    P = [[a - b * c / S for a, c in zip(row, PH)] for row, b in zip(P, PH)]
    x[0] = min(max(x[0], 0), 1)

    answer = x[0], P[0][0] ** 0.5, x[1], P[1][1] ** 0.5, 1 / x[2], P[2][2] ** 0.5 / x[2] ** 2
    print("%.9g,%.9g,%.9g,%.9g,%.9g,%.9g" % answer, flush=True)
