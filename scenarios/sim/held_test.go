package sim

import (
	"encoding/csv"
	"os"
	"strconv"
	"testing"
)

// testdata/held.csv has the last estimates that release e2d1e75 gave on one seed. A row is a
// scenario, how many sigmas a value may move, and then each value with its sigma. The paper's
// methods may not move at all. The others may be computed in another way, to the same answer.
// Rows that allow more than a sigma are where the mixture or the smoother gives a better one.
func TestReleasedEstimatesAreHeld(t *testing.T) {
	t.Parallel()
	file, err := os.Open("testdata/held.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close() //nolint:errcheck // opened only for reading
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	for _, row := range rows[1:] {
		t.Run(row[0], func(t *testing.T) {
			number := func(column int) float64 {
				x, err := strconv.ParseFloat(row[column], 64)
				if err != nil {
					t.Fatal(err)
				}
				return x
			}
			e, share := run(t, plan(t, row[0]), Options{Baseline: &Baseline{}}).Estimates, number(1)
			for k, q := range []Quantity{e.SoC, e.CapacityAh, e.RsOhm, e.RtOhm, e.TauS} {
				value, sigma := number(2+2*k), number(3+2*k)
				near(t, rows[0][2+2*k], *q.Value, value, share*sigma)
				near(t, rows[0][3+2*k], *q.Sigma, sigma, share*sigma/4)
			}
		})
	}
}
