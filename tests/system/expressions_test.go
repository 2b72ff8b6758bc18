//go:build unix

package system

// These tests use expressions: to derive parameters, exclude points, refine boundaries and choose outputs.

import (
	"strings"
	"testing"
)

func TestDerivedAndExcludedSweepsGrow(t *testing.T) {
	t.Parallel()
	const text = "model: probe\ngrid: {x: [0, 1, 2, 3]}\nderive: {y: x / 10}\nexclude: y > LIMIT\n" +
		"refine: {along: x, where: sum > 1.65, tolerance: 0.1}\n"
	f := newFixture(t, strings.Replace(text, "LIMIT", "0.1", 1))
	f.coordinator("plan", "sweep.yaml").wantExit(0, "derived as x / 10", "y > 0.1")
	f.run().wantExit(0, "Solved 2 points")
	f.write("sweep.yaml", strings.Replace(text, "LIMIT", "0.2", 1))
	f.run().wantExit(0, "2 were already done")
	f.coordinator("run", "out").wantExit(0, "Nothing to do")
	f.coordinator("verify", "out").wantExit(0)
	if found := f.exportRows("--table", "boundaries"); len(found) != 1 || found[0]["lower"] != "1.5" {
		t.Error(found)
	}
}

func TestAnInvalidDerivedValueFailsOnlyItsRow(t *testing.T) {
	t.Parallel()
	// The invalid value cannot be found when the sweep is loaded, because only the refinement reaches x = 1.5.
	f := newFixture(t, "model: probe\ngrid: {x: [0, 3]}\nderive: {width: x}\nrefine: {along: x}")
	f.run().wantExit(3)
	f.coordinator("verify", "out").wantExit(0)
	const reason = "width = 1.5 is not a whole number"
	if rows := f.exportRows(); len(rows) != 3 || rows[2]["width"] != "" || !strings.Contains(rows[2]["error"], reason) {
		t.Error(rows)
	}
}

func TestSeveralOutputsAreEachExplained(t *testing.T) {
	t.Parallel()
	f := newFixture(t, "model: probe\n"+
		"sample: {design: sobol, n: 64, vary: {x: {from: 0, to: 1}, y: {from: 0, to: 1}}}")
	f.run().wantExit(0)
	found := decodeOutput[[]struct{ Output string }](
		f.coordinator("sensitivity", "out", "--output", "regime,max(sum, 1)", "--output", "sum", "--json"))
	if len(found) != 6 || found[0].Output != "regime" || found[2].Output != "max(sum, 1)" || found[4].Output != "sum" {
		t.Error(found)
	}
	f.coordinator("sensitivity", "out", "--output", "residual,sum", "--rank").
		wantExit(2, "constant", "sensitivity-sum-rank.json")
}
