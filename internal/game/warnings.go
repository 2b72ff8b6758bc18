package game

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/schema"
)

const (
	distinctReason = "different in another equilibrium, which another `start` reports"
	negativeReason = "the ratio is below 0, which rewards dying"
)

// warn adds a warning for those of the outputs that r has.
func (w *workspace) warn(r *schema.Result, reason string, ids ...schema.OutputID) {
	nash.WarnIfPresent(r, w.spec, reason, ids...)
}

// warnOfOthers warns of the outputs that differ among the distinct equilibria, or among those that tie with the first.
// state is the reported one of w.found.
func (w *workspace) warnOfOthers(r *schema.Result, state equations.State) {
	if len(w.found) > 1 {
		w.warnOfDifferences(r, distinctReason, distinctThresholds, state, w.found...)
	}
	w.warnOfDifferences(r, nash.TiedReason, tieThresholds, w.found[0], w.ties...)
}

func (w *workspace) warnOfDifferences(r *schema.Result, reason string, limits thresholds, state equations.State, others ...equations.State) {
	w.warn(r, reason, w.differingOutputs(limits, state, others...)...)
}

// warnOfState adds the warnings that follow from the reported state alone.
func (w *workspace) warnOfState(r *schema.Result, state equations.State) {
	var byPhase [2][]schema.OutputID // the outputs that mean nothing if a phase lasts no time
	if state[w.columns.lead].Size > 0 && w.Species[w.columns.lead].Kind != equations.Resource {
		byPhase = [2][]schema.OutputID{{w.columns.regime}, {w.columns.regime}}
	}
	var matrices []string
	for s, first := range w.columns.species {
		if w.Species[s].Kind == equations.Resource {
			continue
		}
		if w.Species[s].Kind == equations.Ratio && state[s].Fitness < 0 {
			w.warn(r, negativeReason, first+fitnessColumn, first+depthColumns, first+depthColumns+1, first+amplitudeColumn)
		}
		for phase := range schema.OutputID(len(phases)) {
			byPhase[phase] = append(byPhase[phase], first+depthColumns+phase, first+amplitudeColumn, first+shareColumns+phase)
		}
		matrices = append(matrices, w.spec.Outputs[first+strategyColumn].Name)
	}
	for phase, duration := range w.column.Duration {
		if duration == 0 {
			w.warn(r, "there is no "+phases[phase], byPhase[phase]...)
		}
	}
	if r.Want.Has(schema.Strategies) && w.column.Layers > nash.MaxMatrixLayers && matrices != nil {
		r.Warn(nash.TooManyLayersReason, matrices...)
	}
	if station := w.water.Station(w.point); station != nil {
		w.warnOfExtrapolation(r, state, station, water.Temperature)
		w.warnOfExtrapolation(r, state, station, water.Oxygen)
	}
}

// warnOfExtrapolation warns of each mean depth whose animals are partly below the end of a profile that the game uses.
func (w *workspace) warnOfExtrapolation(r *schema.Result, state equations.State, station *water.Station, q water.Quantity) {
	if !slices.Contains(w.takes, q) || !station.Profile(q).Measured() {
		return
	}
	var ids []schema.OutputID
	for s, first := range w.columns.species {
		for phase, shares := range [...][]float64{state[s].Night, state[s].Day} {
			if w.Species[s].Kind != equations.Resource && station.Profile(q).EndsAbove(w.column.Depth, shares) {
				ids = append(ids, first+depthColumns+schema.OutputID(phase))
			}
		}
	}
	w.warn(r, station.ExtrapolationWarning(q), ids...)
}
