// Package models has the stand-in models that tests and benchmarks run through the real system. A stand-in has no
// scientific meaning: it is cheap to solve, and its results are known in advance.
//
// Read probe.go first. Its model tests the cluster, those in functions.go test sensitivity analysis, and those in
// lake.go test reports and exports.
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

// All returns the built-in models and the stand-ins, except those of [Lakes].
func All() solvers.Registry {
	return append(solvers.All(), newProbe(), ishigami(), sobolG())
}

// probe is a model that takes as long as its parameters say, and fails as they say. Its main output is sum = x + y.
// The other parameters are these:
//
//	sleep     the seconds that a point takes, and is forecast to take
//	width     the number of values in the list output "noise", which sets the size of a row
//	claim     values that are forecast but not produced; 1e7 makes the coordinator plan one job for each point
//	fault     what goes wrong at the points with from ≤ x ≤ to
//
// Environment variables change the behaviour of one process without changing the identity of any point:
//
//	PROBE_VERSION  the solver version
//	PROBE_CURED    if set, no fault occurs
//	PROBE_INSTANT  if set, sleep and claim are ignored, which gives the same rows sooner
//	PROBE_LOG      a file to which the x of each point is appended when the point starts
//	PROBE_GATE     a file that must exist before any point can finish
type probe struct {
	spec    schema.Spec
	instant bool

	x, y, sleep, width, claim, fault, from, to schema.ParamID
	sum, residual, regime, noise               schema.OutputID
}

// fault is a value of the parameter "fault". The constants are in the order of faultNames.
type fault int

const (
	faultNone        fault = iota
	faultFail              // the solver returns an error
	faultPanic             // the solver panics
	faultUnconverged       // the certificate misses its tolerance
	faultExit              // the process exits
	faultExitBoth          // the process exits, and kills its parent first if that is the worker that started it
	faultWarn              // the output "sum" gets a warning
)

var faultNames = []string{"none", "fail", "panic", "unconverged", "exit", "exit_both", "warn"}

func newProbe() *probe {
	m := &probe{spec: schema.Spec{
		Name: "probe", Title: "a paced stand-in for tests", Version: 1, Certificate: "residual",
	}}
	if v, err := strconv.Atoi(os.Getenv("PROBE_VERSION")); err == nil {
		m.spec.Version = v
	}
	m.instant = os.Getenv("PROBE_INSTANT") != ""
	s := &m.spec
	number := func(name string) schema.ParamID {
		return s.AddParam(schema.Param{Name: name, Range: schema.Between(-1e9, 1e9)})
	}
	m.x, m.y, m.from, m.to, m.sleep = number("x"), number("y"), number("from"), number("to"), number("sleep")
	m.width = s.AddParam(schema.Param{Name: "width", Kind: schema.Int, Default: 3, Range: schema.Between(0, 1e6)})
	m.claim = number("claim")
	m.fault = s.AddParam(schema.Param{Name: "fault", Kind: schema.Choice, Choices: faultNames})
	m.sum = s.AddOutput(schema.Output{Name: "sum"})
	m.residual = s.AddOutput(schema.Output{Name: "residual"})
	m.regime = s.AddOutput(schema.Output{Name: "regime", Kind: schema.Choice, Choices: []string{"low", "thin", "high"}})
	m.noise = s.AddOutput(schema.Output{Name: "noise", Kind: schema.FloatList, Group: schema.Profiles})
	return m
}

func (m *probe) Spec() *schema.Spec         { return &m.spec }
func (m *probe) Resolve(schema.Point) error { return nil }

func (m *probe) Cost(p schema.Point, _ schema.Groups) schema.Cost {
	if m.instant {
		return schema.Cost{Values: int(p[m.width])}
	}
	return schema.Cost{Time: time.Duration(p[m.sleep] * float64(time.Second)), Values: int(p[m.width] + p[m.claim])}
}

func (m *probe) NewSolver() schema.SolveFunc {
	log, gate, cured := os.Getenv("PROBE_LOG"), os.Getenv("PROBE_GATE"), os.Getenv("PROBE_CURED") != ""
	// A timer is too coarse for very short sleeps, so they are added up until they reach minSleep. Time that was
	// overslept, up to the same amount, is taken off the next sleep.
	const minSleep = 5 * time.Millisecond
	var owed time.Duration
	return func(ctx context.Context, p schema.Point, r *schema.Result) error {
		if log != "" {
			if err := appendLine(log, p[m.x]); err != nil {
				return err
			}
		}
		if owed += m.Cost(p, 0).Time; owed >= minSleep {
			start := time.Now()
			select {
			case <-ctx.Done():
				owed = 0
				return ctx.Err()
			case <-time.After(owed):
				owed = max(owed-time.Since(start), -minSleep)
			}
		}
		if gate != "" {
			if err := waitForFile(ctx, gate); err != nil {
				return err
			}
		}
		f := faultNone
		if !cured && p[m.from] <= p[m.x] && p[m.x] <= p[m.to] {
			f = fault(p[m.fault])
		}
		return m.solve(p, r, f)
	}
}

func (m *probe) solve(p schema.Point, r *schema.Result, f fault) error {
	residual := 0.0
	switch f {
	case faultFail:
		return errors.New("told to fail")
	case faultPanic:
		panic("told to panic")
	case faultUnconverged:
		residual = 1
	case faultWarn:
		r.Warn("told to warn", "sum")
	case faultExit, faultExitBoth:
		if f == faultExitBoth {
			killParentWorker()
		}
		fmt.Fprintln(os.Stderr, "told to exit")
		os.Exit(70)
	}
	// The regime is "thin" only for a sum from 1 to 1.01. A coarse grid steps over it, so a refinement must find it.
	sum := p[m.x] + p[m.y]
	r.Scalars[m.sum], r.Scalars[m.residual], r.Scalars[m.regime] = sum, residual, 0
	for _, edge := range []float64{1, 1.01} {
		if sum >= edge {
			r.Scalars[m.regime]++
		}
	}
	if r.Want.Has(schema.Profiles) {
		// The values come from a linear congruential generator, so that they compress as badly as real profiles.
		state := math.Float64bits(sum)
		for i := range r.List(m.noise, int(p[m.width])) {
			state = state*6364136223846793005 + 1442695040888963407
			r.Lists[m.noise][i] = float64(state>>11) / (1 << 53)
		}
	}
	r.Certify("residual", residual, 0.5)
	return nil
}

// killParentWorker kills the parent process if it runs the same program as this one, as it does when a worker
// solves an isolated job in a child. Any other parent, such as the test or the adopter of an orphan, is left alone.
func killParentWorker() {
	id := os.Getppid()
	ownProgram, ownErr := os.Executable()
	parentProgram, parentErr := os.Readlink(fmt.Sprintf("/proc/%d/exe", id))
	parent, err := os.FindProcess(id)
	if errors.Join(ownErr, parentErr, err) == nil && parentProgram == ownProgram {
		_ = parent.Kill() // it may have died meanwhile
	}
}

// waitForFile returns once a file exists, or with an error once ctx has ended.
func waitForFile(ctx context.Context, path string) error {
	for {
		if _, err := os.Stat(path); err == nil {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(50 * time.Millisecond):
		}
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
