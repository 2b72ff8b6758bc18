package replicator

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Each sample must equal the last state of a run that ends at its step, and recording samples must not change the
// result.
func TestTraceFollowsTheRun(t *testing.T) {
	g := habitatGame(9, 0.005)
	for _, o := range []Options{
		publishedOptions(1, true), publishedOptions(21, true),
		publishedOptions(3000, false), publishedOptions(3000, true),
		{Lambda: 0.1, Floor: 1e-200, MaxSteps: 1_000_000, Mean: true, Tolerance: 1e-2},
	} {
		want := run(t, g, o)
		o.Trace = true
		got := run(t, g, o)
		if !identical(got, want) || len(want.Trace) > 0 {
			t.Errorf("%+v: the trace changed the result, or came unasked", o)
		}
		n := len(got.Trace)
		if n != TraceLength(got.Steps) || got.Trace[0].Step != 1 || got.Trace[n-1].Step != got.Steps {
			t.Fatalf("%+v: %d samples for %d steps: %v", o, n, got.Steps, got.Trace)
		}
		for _, sample := range got.Trace {
			e := run(t, g, publishedOptions(sample.Step, false))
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
