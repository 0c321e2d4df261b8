// Package expect has the helpers that the estimator's tests share.
package expect

import (
	"math"
	"testing"
)

// Approx stops a test unless got is within the tolerance of want. A NaN never is.
func Approx(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s = %.12g, want %.12g ± %g", what, got, want, tolerance)
	}
}

// Must returns v, and panics if there was an error.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
