// Package song is the methods of Song et al., "The Sequential Algorithm for Combined State of
// Charge and State of Health Estimation of Lithium Ion Battery based on Active Current
// Injection". Equation numbers are that paper's.
//
// The sequential and concurrent methods are as published, for a cell of one constant pair.
// [Published] adapts any other cell to them. The refined method takes the sequential steps
// without their losses, and ends in the joint filter.
package song

// Step is a stage of the sequential algorithm: see estimator.Step.
type Step int

// The stages, and the pauses between them.
const (
	Between Step = iota
	Step1
	Step2
	Step3
)

// Schedule is when the steps run, and how they filter.
type Schedule struct {
	// At returns the step that holds the interval ending at a time, and how long it has then run.
	At                               func(timeS float64) (step Step, elapsedS float64)
	Step1HighPassHz, Step2HighPassHz float64
	HoldS                            float64
}

// TimeSlackS absorbs the rounding in sums of sample intervals.
const TimeSlackS = 1e-6

// What the paper leaves open.
const (
	// Eq. 20 takes the state of charge as constant. A sample counts half once the
	// filtered current has moved it by this much, as a hard drive does.
	negligibleSoC = 0.006
	// The process noise of Eq. 15 is this many times the error that Step 2 left in the
	// pair. It lets vC absorb that error, which would otherwise pass for one in capacity.
	pairSlack = 8
)

// The floors under the published filters' sigmas on a real cell, in round figures.
const (
	// Rs has no one value to better than this share, nor Rt and τ to better than the next.
	rsShare, pairShare = 0.05, 0.15
	// A filter that trusts the count of charge and one pair is off in capacity by about this share.
	capacityShare = 0.04
	// This share of the drop under a current sustained for steadyS is polarisation
	// too slow for any pair to have caught.
	slowShare, steadyS = 0.2, 200
	// A steady charge leaves the OCV for its other branch, which multiplies the error by this.
	chargingFactor = 4
	// A fix of the SoC becomes the one that capacity is counted from if its sigma is under this share of the last.
	betterFix = 0.7
)

// The refined method.
const (
	// The OCV's slope is taken as known to this many times its typical size, and changes by the
	// second share of itself, in variance, over the whole range of SoC.
	slopeSpread, slopeWander = 3, 0.1
	// A step that seems to cover more SoC than this shows only that the guess of capacity is far too small.
	widestSoC = 0.15
	// The OCV is on its knee where its slope is above the first multiple of the typical one,
	// and too flat to show the capacity where it is below the second.
	kneeSlope, flatSlope = 2, 0.1
)

func square(x float64) float64 { return x * x }
