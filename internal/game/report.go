package game

import (
	"math"

	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/schema"
)

// report writes an assessed state to r, and sets the status from its gap.
func (w *workspace) report(r *schema.Result, state equations.State, steps float64) error {
	if err := w.reportState(r, state); err != nil {
		return err
	}
	ids := w.columns
	r.Certify(certificate, state.Gap(), w.point[w.settings.tolerance])
	r.Scalars[ids.gap], r.Scalars[ids.iterations], r.Scalars[ids.equilibria] = state.Gap(), steps, 0
	if r.Status == schema.OK {
		r.Scalars[ids.equilibria] = float64(max(1, len(w.found)))
	}
	if r.Want.Has(schema.Profiles) {
		copy(r.List(ids.depth, w.column.Layers), w.column.Depth)
	}
	w.warnOfState(r, state)
	return nil
}

// reportState writes the outputs that follow from where the species are. Those of an extinct species stay null.
func (w *workspace) reportState(r *schema.Result, state equations.State) error {
	for s := range state {
		switch {
		case w.Species[s].Kind != equations.Resource:
			w.reportMover(r, s, &state[s])
		case r.Want.Has(schema.Profiles):
			copy(r.List(w.columns.species[s], w.column.Layers), w.concentrations(s, &state[s]))
		}
	}
	r.Scalars[w.columns.regime] = float64(w.regime(r, state))
	if len(w.Own) == 0 {
		return nil
	}
	w.column.SetAmounts(state)
	w.column.EvaluateOutputs()
	for i := range w.Own {
		if err := w.reportOwn(r, i); err != nil {
			return err
		}
	}
	return nil
}

// concentrations returns those of a resource in each layer.
func (w *workspace) concentrations(s int, p *equations.Population) []float64 {
	list := make([]float64, w.column.Layers)
	for i := range list {
		list[i] = p.Size * p.Night[i] * w.column.Species[s].Abundance[i]
	}
	return list
}

func (w *workspace) reportMover(r *schema.Result, s int, p *equations.Population) {
	c, first := &w.column, w.columns.species[s]
	scalars := r.Scalars[first:]
	if scalars[meanColumn] = p.Size * c.Species[s].Abundance[0]; p.Size == 0 {
		return
	}
	for phase, shares := range [...][]float64{p.Night, p.Day} {
		depth := 0.0
		for i, share := range shares {
			depth += share * c.Depth[i]
		}
		scalars[depthColumns+phase] = depth
		if r.Want.Has(schema.Profiles) {
			copy(r.List(first+shareColumns+schema.OutputID(phase), c.Layers), shares)
		}
	}
	scalars[fitnessColumn], scalars[amplitudeColumn] = p.Fitness, scalars[depthColumns+1]-scalars[depthColumns]
	if w.Species[s].Kind == equations.Steady && math.Abs(p.Fitness) <= min(w.point[w.settings.tolerance], exactTolerance) {
		scalars[fitnessColumn] = 0 // the rest is the solver's error, which nash_gap covers
	}
	if r.Want.Has(schema.Strategies) && c.Layers <= nash.MaxMatrixLayers {
		p.JoinInDepthOrder(r.List(first+strategyColumn, c.Layers*c.Layers))
	}
}

// regime classifies the lead species, whose outputs must be in r.
func (w *workspace) regime(r *schema.Result, state equations.State) int {
	lead, limit := w.columns.lead, w.point[w.settings.minAmplitude]
	if p := &state[lead]; p.Size == 0 {
		return extinct
	}
	if w.Species[lead].Kind == equations.Resource {
		return resident
	}
	// An amplitude is often a whole number of layers, as is the limit. The solver's error must not decide the regime.
	margin := 1e-6 * w.column.Thickness
	switch amplitude := r.Scalars[w.columns.species[lead]+amplitudeColumn]; {
	case amplitude > limit+margin:
		return migrating
	case amplitude < -limit-margin:
		return reverse
	}
	return resident
}

// reportOwn writes one of the file's own outputs, whose formula has been evaluated.
func (w *workspace) reportOwn(r *schema.Result, i int) (err error) {
	id, layers := w.columns.own[i], w.column.Layers
	if !w.Own[i].IsProfile {
		r.Scalars[id], err = w.column.Integral(i)
		return err
	}
	if !r.Want.Has(schema.Profiles) {
		return nil
	}
	values, err := w.column.Profile(i)
	if err != nil {
		return err
	}
	copy(r.List(id, layers), values)
	copy(r.List(id+1, layers), values[layers:])
	return nil
}
