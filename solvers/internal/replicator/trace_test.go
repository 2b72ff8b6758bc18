package replicator

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Each sample is what a run that ends there reports as its last state, and recording them changes nothing.
func TestTraceFollowsTheRun(t *testing.T) {
	g := habitat(9, 0.005)
	for _, o := range []Options{
		published(1, true), published(21, true), published(3000, false), published(3000, true),
		{Lambda: 0.1, Floor: 1e-200, MaxSteps: 1_000_000, Mean: true, Tolerance: 1e-2},
	} {
		want := run(t, g, o)
		o.Trace = true
		got := run(t, g, o)
		if !identical(got, want) || len(want.Trace) > 0 {
			t.Errorf("%+v: the trace changed the result, or came unasked", o)
		}
		if n := len(got.Trace); n != TraceLength(got.Steps) || got.Trace[0].Step != 1 || got.Trace[n-1].Step != got.Steps {
			t.Fatalf("%+v: %d samples for %d steps: %v", o, n, got.Steps, got.Trace)
		}
		for _, sample := range got.Trace {
			e := run(t, g, published(sample.Step, false))
			prey, predator := denseFitness(g, e.Prey, e.Predator)
			off := max(math.Abs(sample.PreyFitness-floats.Dot(prey, e.Prey)),
				math.Abs(sample.PredatorFitness-floats.Dot(predator, e.Predator)), math.Abs(sample.Gap-denseGap(g, e)))
			if !(off <= 1e-12) {
				t.Errorf("%+v: %+v is off by %g", o, sample, off)
			}
		}
	}
	if n := TraceLength(1e9); n > 450 {
		t.Errorf("the longest run has %d samples", n)
	}
}
