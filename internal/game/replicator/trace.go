package replicator

import "context"

// Sample describes the state after a step. A trace is a list of samples, which shows how a run converges.
type Sample struct {
	Step                         int64
	PreyFitness, PredatorFitness float64 // the means
	Gap                          float64
}

// nextSample returns the step of the sample that follows the one at the given step. Samples are about 5% apart, so
// they are evenly spaced on a logarithmic axis, with 47 in a decade.
func nextSample(step int64) int64 { return step + max(1, step/20) }

// TraceLength is the number of samples in the trace of a run of the given number of steps.
func TraceLength(steps int64) int {
	samples := 1
	for step := int64(1); step < steps; step = nextSample(step) {
		samples++
	}
	return samples
}

// advanceTo takes steps until the run has taken the given number in all. With o.Trace, it records the samples that
// are due before that step.
func (w *Workspace) advanceTo(ctx context.Context, g *Game, o Options, steps int64) error {
	s := &w.state
	for o.Trace && w.nextSampleStep() < steps {
		if err := s.advance(ctx, w.nextSampleStep()-s.steps, s.takeSteps); err != nil {
			return err
		}
		w.recordSample(g)
	}
	return s.advance(ctx, steps-s.steps, s.takeSteps)
}

// nextSampleStep returns the step at which the next sample is due.
func (w *Workspace) nextSampleStep() int64 {
	if len(w.trace) == 0 {
		return 1
	}
	return nextSample(w.trace[len(w.trace)-1].Step)
}

// recordSample adds the present state to the trace. It overwrites the workspace's profiles and matrices.
func (w *Workspace) recordSample(g *Game) { w.trace = append(w.trace, w.evaluate(g, false)) }
