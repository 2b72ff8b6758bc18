//go:build unix

package system

import (
	"strings"
	"testing"
)

func TestDerivedAndExcludedSweepsGrow(t *testing.T) {
	t.Parallel()
	const text = "model: probe\ngrid: {x: [0, 1, 2, 3]}\nderive: {y: x / 10}\nexclude: y > LIMIT\nrefine: {along: x, where: sum > 1.65, tolerance: 0.1}\n"
	l := newLab(t, strings.Replace(text, "LIMIT", "0.1", 1))
	l.coordinator("plan", "sweep.yaml").exits(0, "derived as x / 10", "y > 0.1")
	l.run().exits(0, "Solved 2 points")
	l.write("sweep.yaml", strings.Replace(text, "LIMIT", "0.2", 1))
	l.run().exits(0, "2 were already done")
	l.coordinator("run", "out").exits(0, "Nothing to do")
	l.coordinator("verify", "out").exits(0)
	if found := l.table("--table", "boundaries"); len(found) != 1 || found[0]["lower"] != "1.5" {
		t.Error(found)
	}
}

func TestAnInvalidDerivedValueFailsOnlyItsRow(t *testing.T) {
	t.Parallel()
	// No probe can find it, because only the refinement comes to x = 1.5.
	l := newLab(t, "model: probe\ngrid: {x: [0, 3]}\nderive: {width: x}\nrefine: {along: x}")
	l.run().exits(3)
	l.coordinator("verify", "out").exits(0)
	if rows := l.table(); len(rows) != 3 || rows[2]["width"] != "" || !strings.Contains(rows[2]["error"], "width = 1.5 is not a whole number") {
		t.Error(rows)
	}
}

func TestSeveralOutputsAreEachExplained(t *testing.T) {
	t.Parallel()
	l := newLab(t, "model: probe\nsample: {design: sobol, n: 64, vary: {x: {from: 0, to: 1}, y: {from: 0, to: 1}}}")
	l.run().exits(0)
	found := decode[[]struct{ Output string }](l.coordinator("sensitivity", "out", "--output", "regime,max(sum, 1)", "--output", "sum", "--json"))
	if len(found) != 6 || found[0].Output != "regime" || found[2].Output != "max(sum, 1)" || found[4].Output != "sum" {
		t.Error(found)
	}
	l.coordinator("sensitivity", "out", "--output", "residual,sum", "--rank").exits(2, "constant", "sensitivity-sum-rank.json")
}
