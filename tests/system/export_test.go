//go:build unix

package system

import "testing"

func TestCorrectedSweepIsToldApartFromItsEarlierRows(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: probe\ncases: cases.csv")
	l.write("cases.csv", "x\n1\n2\n")
	l.run().exits(0).neverSaid("--current")
	l.write("sweep.yaml", "model: probe\ncases: cases.csv\nfixed: {y: 5}")
	l.run().exits(0, "together with 2 rows of earlier designs", "export out --current -o points.csv")
	l.coordinator("export", "out").exits(0, "2 rows of earlier designs", "--current")
	current := l.coordinator("export", "out", "--current", "--columns", "x,y").exits(0)
	if current.neverSaid("warning"); current.stdout.String() != "x,y\n1,5\n2,5\n" {
		t.Errorf("the current rows are\n%s", current.stdout.String())
	}
	l.coordinator("export", "out", "-o", "cases.csv").exits(2, "is an input")
	l.coordinator("export", "out", "-o", "points.mat").exits(2, "has no format")
}

func TestSummariesCountWarnings(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: habitat\ngrid: {sigma: [0, 0.5]}") // with no day, the regime means nothing
	l.run().exits(0, "in 1 ok row: ", "regime (1)", "`warning` column")
	l.coordinator("status", "out").exits(0, "in 1 ok row: ")
}
