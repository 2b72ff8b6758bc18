//go:build unix

package system

// These tests cover what the summary of a run and an export say about rows of earlier designs and about warnings.

import "testing"

func TestCorrectedSweepIsToldApartFromItsEarlierRows(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: probe\ncases: cases.csv")
	f.write("cases.csv", "x\n1\n2\n")
	f.run().wantExit(0).wantNotPrinted("--current")
	f.write("sweep.yaml", "model: probe\ncases: cases.csv\nfixed: {y: 5}")
	f.run().wantExit(0, "together with 2 rows of earlier designs", "export out --current -o points.csv")
	f.coordinator("export", "out").wantExit(0, "2 rows of earlier designs", "--current")
	current := f.coordinator("export", "out", "--current", "--columns", "x,y").wantExit(0)
	current.wantNotPrinted("warning")
	if current.stdout.String() != "x,y\n1,5\n2,5\n" {
		t.Errorf("the current rows are\n%s", current.stdout.String())
	}
	f.coordinator("export", "out", "-o", "cases.csv").wantExit(2, "is an input")
	f.coordinator("export", "out", "-o", "points.mat").wantExit(2, "has no format")
}

func TestSummariesCountWarnings(t *testing.T) {
	t.Parallel()
	// With sigma = 0 there is no daylight, so the regime has no meaning and gets a warning.
	f := newFixture(t, "model: habitat\nfixed: {M: 10}\ngrid: {sigma: [0, 0.5]}")
	f.run().wantExit(0, "in 1 ok row: ", "regime (1)", "`warning` column")
	f.coordinator("status", "out").wantExit(0, "in 1 ok row: ")
}
