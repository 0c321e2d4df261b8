// Package joint is the on-line filter: one extended Kalman filter over every state and
// parameter of a cell. It keeps all their correlations, so it needs no schedule and learns from
// any current. It keeps no history, allocates nothing, and does bounded work for each sample.
//
// The equations are those of [plant.Model]. For each sample the filter steps that model at its
// mean, moves the covariance by the model's derivatives, corrects by the voltage, and gives the
// new means back to the model.
//
// The states come in groups, one to a file: [Charge], [Sensors], [Circuit] and, for a real
// cell, [ModelError]. The voltage is close to linear in all of them but the SoC. So the belief is a
// [Mixture] of Gaussians along the SoC, each with its own straight line through the OCV. That is
// one Gaussian where the OCV shows the SoC, and many on a plateau or after a poor first guess.
//
// The symbols are z for the SoC, g for the guessed capacity over the true one, u for the SoC at
// which the OCV is read, w for the current through a pair's resistor, and h for the branch of
// the hysteresis. Every chosen constant is in package tuning.
package joint
