//go:build unix

package system

// These tests cover the check of the resolution, which solves some points again with more layers or smaller steps.

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

func TestOutputsThatAreOffAreNamedEverywhere(t *testing.T) {
	t.Parallel()
	const sweep = "model: habitat\noutputs: [scalars]\n" +
		"sample: {design: lhs, n: 16, vary: {b_max: {from: 0.1, to: 0.4}, sigma: {from: 0.5, to: 0.7}}}\n"
	f := newFixture(t, "")
	f.write("few.yaml", sweep+"fixed: {M: 10}")
	f.coordinator("run", "few.yaml", "--out", "out").wantExit(0, "At M = 10", "predator_fitness (", "off by over 5%")
	f.coordinator("check", "out", "--time", "300ms").wantExit(0, "M = 10 against M = 80", "would do")
	f.coordinator("sensitivity", "out", "--output", "log(predator_fitness)").
		wantExit(0, "At M = 10, predator_fitness (", "would do")
	f.coordinator("report", "out", "--output", "overlap").wantExit(0)
	if !strings.Contains(f.read("out/report.html"), "At M = 10") {
		t.Error("the report does not say that outputs are off")
	}

	f.write("more.yaml", sweep+"fixed: {M: 12}")
	f.coordinator("run", "more.yaml", "--out", "out").wantExit(0, "At M = 12")
}

// The script approximates e^r by Euler's method, as (1 + r dt)^(1/dt), so its error at each dt is known.
func TestCheckOfAScript(t *testing.T) {
	f := newScriptFixture(t, "model: euler.yaml\ngrid: {r: [0, 1]}")
	f.write("euler.py", "def model(r, dt):\n    return {'x': (1 + r * dt) ** (1 / dt)}\n")
	f.write("euler.yaml", "name: euler\nscript: euler.py\n"+
		"parameters: {r: {default: 1}, dt: {default: 0.5}}\noutputs: {x: {}}\nresolution: {steps: [dt]}\n")
	f.coordinator("run", "sweep.yaml", "--out", "out").wantExit(0)
	f.coordinator("check", "out").wantExit(2, "--model")
	// With dt = 0.0625 the script falls short of e by 4.7% of e − 1, which is within the 5% that is allowed.
	f.coordinator("check", "out", "--model", "euler.yaml", "--json").wantExit(0, "dt = 0.0625 would do")
	var saved struct{ Errors []struct{ P90 float64 } }
	check(t, json.Unmarshal([]byte(f.read("out/resolution.json")), &saved))
	// At r = 1 the script gives 2.25, and 2.637928 with a step 8 times smaller. The error is the difference as a share
	// of the output's range, which starts at 1 for r = 0.
	const want = (2.637928 - 2.25) / (2.637928 - 1)
	if len(saved.Errors) != 1 || math.Abs(saved.Errors[0].P90-want) > 1e-5 {
		t.Errorf("errors %v, want %g", saved.Errors, want)
	}
}
