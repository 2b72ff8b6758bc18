// Package models has the stand-in models that tests and benchmarks run through the real system.
package models

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"time"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// All returns the real models and the stand-ins.
func All() solvers.Registry {
	return append(solvers.All(), newProbe(), ishigami(), sobolG())
}

// probe is a model that takes as long, and goes as wrong, as it is told to. Its environment can
// set PROBE_VERSION, PROBE_CURED to make every point behave, and PROBE_LOG to a file that gets
// the x of each point as it starts.
type probe struct {
	spec schema.Spec

	x, y, sleep, width, claim, fault, from, to schema.ParamID
	value, residual, regime, noise             schema.OutputID
}

// The faults, which strike where from ≤ x ≤ to.
const (
	none = iota
	fail
	panics
	unconverged
	exit     // ends the process
	exitBoth // ends the process, and its parent too if it is an isolated job's
	warn     // of sum
)

func newProbe() *probe {
	m := &probe{spec: schema.Spec{Name: "probe", Title: "a paced stand-in for tests", Version: 1, Certificate: "residual"}}
	if v, err := strconv.Atoi(os.Getenv("PROBE_VERSION")); err == nil {
		m.spec.Version = v
	}
	s := &m.spec
	number := func(name string) schema.ParamID {
		return s.AddParam(schema.Param{Name: name, Range: schema.Between(-1e9, 1e9)})
	}
	m.x, m.y, m.from, m.to, m.sleep = number("x"), number("y"), number("from"), number("to"), number("sleep")
	m.width = s.AddParam(schema.Param{Name: "width", Kind: schema.Int, Default: 3, Range: schema.Between(0, 1e6)})
	m.claim = number("claim") // values to forecast beyond width; enough of them give each point a job of its own
	m.fault = s.AddParam(schema.Param{Name: "fault", Kind: schema.Choice, Choices: []string{"none", "fail", "panic", "unconverged", "exit", "exit_both", "warn"}})
	m.value = s.AddOutput(schema.Output{Name: "sum"})
	m.residual = s.AddOutput(schema.Output{Name: "residual"})
	m.regime = s.AddOutput(schema.Output{Name: "regime", Kind: schema.Choice, Choices: []string{"low", "thin", "high"}})
	m.noise = s.AddOutput(schema.Output{Name: "noise", Kind: schema.FloatList, Group: schema.Profiles})
	return m
}

func (m *probe) Spec() *schema.Spec         { return &m.spec }
func (m *probe) Resolve(schema.Point) error { return nil }

func (m *probe) Cost(p schema.Point, _ schema.Groups) schema.Cost {
	return schema.Cost{Time: time.Duration(p[m.sleep] * float64(time.Second)), Values: int(p[m.width] + p[m.claim])}
}

func (m *probe) NewSolver() schema.SolveFunc {
	log, cured := os.Getenv("PROBE_LOG"), os.Getenv("PROBE_CURED") != ""
	var owed time.Duration // sleep too short to be slept yet
	return func(ctx context.Context, p schema.Point, r *schema.Result) error {
		if log != "" {
			if err := appendLine(log, p[m.x]); err != nil {
				return err
			}
		}
		if owed += m.Cost(p, 0).Time; owed >= 5*time.Millisecond {
			start := time.Now()
			select {
			case <-ctx.Done():
				owed = 0
				return ctx.Err()
			case <-time.After(owed):
				owed = max(owed-time.Since(start), -5*time.Millisecond)
			}
		}
		fault := none
		if !cured && p[m.from] <= p[m.x] && p[m.x] <= p[m.to] {
			fault = int(p[m.fault])
		}
		return m.solve(p, r, fault)
	}
}

func (m *probe) solve(p schema.Point, r *schema.Result, fault int) error {
	residual := 0.0
	switch fault {
	case fail:
		return errors.New("told to fail")
	case panics:
		panic("told to panic")
	case unconverged:
		residual = 1
	case warn:
		r.Warn("told to warn", "sum")
	case exit, exitBoth:
		if fault == exitBoth {
			killParentWorker()
		}
		fmt.Fprintln(os.Stderr, "told to exit")
		os.Exit(70)
	}
	// The regime is thin for a sum from 1 to 1.01, which a coarse grid steps over.
	sum := p[m.x] + p[m.y]
	r.Scalars[m.value], r.Scalars[m.residual], r.Scalars[m.regime] = sum, residual, 0
	for _, edge := range []float64{1, 1.01} {
		if sum >= edge {
			r.Scalars[m.regime]++
		}
	}
	if r.Want.Has(schema.Profiles) {
		state := math.Float64bits(sum) // noise compresses as badly as real profiles do
		for i := range r.List(m.noise, int(p[m.width])) {
			state = state*6364136223846793005 + 1442695040888963407
			r.Lists[m.noise][i] = float64(state>>11) / (1 << 53)
		}
	}
	r.Certify("residual", residual, 0.5)
	return nil
}

// killParentWorker kills the parent only if it is this same program: an orphan's parent is not.
func killParentWorker() {
	id := os.Getppid()
	own, ownErr := os.Executable()
	parents, parentErr := os.Readlink(fmt.Sprintf("/proc/%d/exe", id))
	if parent, err := os.FindProcess(id); errors.Join(ownErr, parentErr, err) == nil && parents == own {
		_ = parent.Kill() // it may have died meanwhile
	}
}

func appendLine(path string, x float64) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(f, x)
	return errors.Join(err, f.Close())
}
