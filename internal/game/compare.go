package game

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/schema"
)

// thresholds says by how much an output may differ between two states before the row gets a warning.
type thresholds struct {
	depth    float64 // for a mean depth or an amplitude, as a share of the column's depth
	profile  float64 // for a list, the share of its total that may be in other layers
	relative float64 // for any other output, as a share of its value
	fitness  float64 // it is added for a fitness, which may be close to 0
}

// The thresholds for ties and for the replicator are those of the built-in layered models.
var (
	distinctThresholds  = thresholds{depth: 5e-4, profile: 5e-3, relative: 1e-3, fitness: 10 * exactTolerance}
	tieThresholds       = thresholds{depth: 5e-4, profile: 5e-3, relative: 1e-2, fitness: 10 * exactTolerance}
	unsettledThresholds = thresholds{depth: 0.01, profile: 0.2, relative: 0.05, fitness: 2 * replicatorTolerance}
)

// listDistance returns the share of two lists' total by which they differ. For two distributions, that is the share of
// the animals that would have to move.
func listDistance(a, b []float64) float64 {
	if len(a) != len(b) {
		return 1
	}
	var difference, total float64
	for i := range a {
		difference += math.Abs(a[i] - b[i])
		total += math.Abs(a[i]) + math.Abs(b[i])
	}
	if total == 0 {
		return 0
	}
	return difference / total
}

// stateDistance returns the greatest difference between two states in any species' size or distribution.
func (w *workspace) stateDistance(a, b equations.State) (distance float64) {
	for s := range a {
		p, q := &a[s], &b[s]
		switch distance = max(distance, listDistance([]float64{p.Size}, []float64{q.Size})); {
		case p.Size == 0 || q.Size == 0:
		case w.Species[s].Kind == equations.Resource:
			distance = max(distance, listDistance(w.concentrations(s, p), w.concentrations(s, q)))
		default:
			distance = max(distance, listDistance(p.Night, q.Night), listDistance(p.Day, q.Day))
		}
	}
	return distance
}

// outputsOf returns the outputs of a state, without the strategy matrices. One whose formula is not finite is null.
func (w *workspace) outputsOf(state equations.State) *schema.Result {
	n := len(w.spec.Outputs)
	r := &schema.Result{Want: schema.Profiles, Scalars: slices.Repeat([]float64{schema.Null()}, n), Lists: make([][]float64, n)}
	_ = w.reportState(r, state) // an error leaves nulls, which differ from any value
	return r
}

// magnitude returns the size of an output, or the sum of those of its values.
func magnitude(r *schema.Result, id int) float64 {
	if len(r.Lists[id]) > 0 {
		return floats.Norm(r.Lists[id], 1)
	}
	return math.Abs(r.Scalars[id])
}

// noiseLevels returns, for each output, the magnitude below which it is only the effect of the tiny shares that the
// solver leaves in empty layers. For the file's own outputs, that is a small part of their value if all species were
// spread evenly. For the others it is 0.
func (w *workspace) noiseLevels(state equations.State) []float64 {
	const relativeNoise = 1e-8
	levels := make([]float64, len(w.spec.Outputs))
	if len(w.Own) == 0 {
		return levels
	}
	var even equations.State
	even.Resize(&w.column)
	even.CopyFrom(state)
	for s := range even {
		if w.Species[s].Kind != equations.Resource {
			even[s].SetUniform()
		}
	}
	r := w.outputsOf(even)
	for id := int(w.columns.own[0]); id < int(w.columns.depth); id++ {
		levels[id] = relativeNoise * magnitude(r, id)
	}
	return levels
}

// differingOutputs returns the outputs in which any of the other states differs from the first.
func (w *workspace) differingOutputs(limits thresholds, state equations.State, others ...equations.State) (ids []schema.OutputID) {
	if len(others) == 0 {
		return nil
	}
	differs, own, noise := make([]bool, len(w.spec.Outputs)), w.outputsOf(state), w.noiseLevels(state)
	for _, state := range others {
		other := w.outputsOf(state)
		for id := range differs {
			if max(magnitude(own, id), magnitude(other, id)) < noise[id] {
				continue
			}
			differs[id] = differs[id] || listDistance(own.Lists[id], other.Lists[id]) > limits.profile ||
				w.scalarsDiffer(limits, schema.OutputID(id), own.Scalars[id], other.Scalars[id])
		}
	}
	for s, first := range w.columns.species {
		if w.Species[s].Kind != equations.Resource {
			differs[first+strategyColumn] = differs[first+shareColumns] || differs[first+shareColumns+1]
		}
	}
	for id := range differs {
		if differs[id] {
			ids = append(ids, schema.OutputID(id))
		}
	}
	return ids
}

func (w *workspace) scalarsDiffer(limits thresholds, id schema.OutputID, a, b float64) bool {
	allowed := limits.relative * math.Abs(a)
	switch o := &w.spec.Outputs[id]; {
	case id == w.columns.regime:
		allowed = 0
	case o.Role == schema.Fitness:
		allowed += limits.fitness
	case o.Role == schema.Depth || w.isAmplitude(id):
		allowed = limits.depth * w.column.Thickness * float64(w.column.Layers)
	}
	return math.Abs(a-b) > allowed || schema.IsNull(a) != schema.IsNull(b)
}

func (w *workspace) isAmplitude(id schema.OutputID) bool {
	s := slices.Index(w.columns.species, id-amplitudeColumn)
	return s >= 0 && w.Species[s].Kind != equations.Resource
}
