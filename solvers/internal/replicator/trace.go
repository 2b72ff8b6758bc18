package replicator

import "context"

// Sample describes the state after a step.
type Sample struct {
	Step                         int64
	PreyFitness, PredatorFitness float64 // the means
	Gap                          float64
}

// nextSample thins a trace to steps about 5% apart, which are even on a logarithmic axis: 47 to a decade.
func nextSample(step int64) int64 { return step + max(1, step/20) }

// TraceLength is the number of samples in the trace of a run of the given number of steps.
func TraceLength(steps int64) int {
	samples := 1
	for step := int64(1); step < steps; step = nextSample(step) {
		samples++
	}
	return samples
}

// advanceTo takes steps until there have been so many. If a trace is wanted, it records the samples before that.
func (w *Workspace) advanceTo(ctx context.Context, g *Game, o Options, steps int64) error {
	s := &w.state
	for o.Trace && w.sampleDue() < steps {
		if err := s.advance(ctx, w.sampleDue()-s.steps); err != nil {
			return err
		}
		w.record(g)
	}
	return s.advance(ctx, steps-s.steps)
}

// sampleDue is the step of the next sample.
func (w *Workspace) sampleDue() int64 {
	if len(w.trace) == 0 {
		return 1
	}
	return nextSample(w.trace[len(w.trace)-1].Step)
}

// record adds the present state to the trace. It overwrites the estimate.
func (w *Workspace) record(g *Game) { w.trace = append(w.trace, w.judge(g, false)) }
