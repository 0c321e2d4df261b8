// Package sim runs a scenario in closed loop and sums up the result.
//
// One step goes round the loop once:
//
//	demand → controller → plant → sensors → estimator → controller
//
// The plant advances every step_s. The sensors are read less often, and between
// readings the controller works from the last estimate. Only the scoring sees
// both the estimates and the truth.
//
// [Run] keeps nothing that grows with the length of the run, except the
// samples that the batch method needs. A caller that wants
// the trace gets each [Row] through [Options] as it is made.
package sim
