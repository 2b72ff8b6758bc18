//go:build unix

package system

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestOutputsThatAreOffAreNamedEverywhere(t *testing.T) {
	t.Parallel()
	const sweep = "model: habitat\noutputs: [scalars]\nsample: {design: lhs, n: 16, vary: {b_max: {from: 0.1, to: 0.4}, sigma: {from: 0.5, to: 0.7}}}\n"
	l := newLab(t, "")
	l.write("few.yaml", sweep+"fixed: {M: 10}")
	l.coordinator("run", "few.yaml", "--out", "out").exits(0, "At M = 10", "predator_fitness (", "off by over 5%")
	l.coordinator("check", "out", "--time", "300ms").exits(0, "M = 10 against M = 80", "would do")
	l.coordinator("sensitivity", "out", "--output", "log(predator_fitness)").exits(0, "At M = 10, predator_fitness (", "would do")
	l.coordinator("report", "out", "--output", "overlap").exits(0)
	if !strings.Contains(l.read("out/report.html"), "At M = 10") {
		t.Error("the report does not say that outputs are off")
	}

	l.write("more.yaml", sweep+"fixed: {M: 12}")
	l.coordinator("run", "more.yaml", "--out", "out").exits(0, "At M = 12")
}

// Euler's method gives (1 + r dt)^(1/dt) for e^r.
func TestCheckOfAScript(t *testing.T) {
	l := newScriptLab(t, "model: euler.yaml\ngrid: {r: [0, 1]}")
	l.write("euler.py", "def model(r, dt):\n    return {'x': (1 + r * dt) ** (1 / dt)}\n")
	l.write("euler.yaml", "name: euler\nscript: euler.py\nparameters: {r: {default: 1}, dt: {default: 0.5}}\noutputs: {x: {}}\nresolution: {steps: [dt]}\n")
	l.coordinator("run", "sweep.yaml", "--out", "out").exits(0)
	l.coordinator("check", "out").exits(2, "--model")
	l.coordinator("check", "out", "--model", "euler.yaml", "--json").exits(0, "dt = 0.0625 would do") // 4.7% short of e
	var saved struct{ Errors []struct{ P90 float64 } }
	must(t, json.Unmarshal([]byte(l.read("out/resolution.json")), &saved))
	if want := (2.637928 - 2.25) / 1.637928; len(saved.Errors) != 1 || saved.Errors[0].P90 < want-1e-5 || saved.Errors[0].P90 > want+1e-5 {
		t.Errorf("errors %v, want %g", saved.Errors, want)
	}
}
