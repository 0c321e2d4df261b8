package study

import "testing"

func TestATypicalSeedIsNeitherTheBestNorTheWorst(t *testing.T) {
	if got := nearestToRMS([][]float64{{0.1, 6, 3, 3}, {0, 0, 0, 0}, {1, 20, 2, 11}}); got != 3 {
		t.Errorf("took column %d", got)
	}
}
