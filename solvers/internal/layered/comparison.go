package layered

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

// thresholds says by how much an output may differ between two states before the row gets a warning.
type thresholds struct {
	depth    float64 // for a mean depth, as a share of the column's depth
	share    float64 // for a migrant share or the overlap
	profile  float64 // the share of a population that may be in other layers
	relative float64 // for any other output, as a share of its value
	fitness  float64 // per day; it is added for a fitness, which may be close to 0
}

// comparison finds the outputs of a result that would differ, had another state been reported.
type comparison struct {
	thresholds
	result, scratch *schema.Result
	outputs         *Outputs
	column          *Column
	reported        Solution
	extraScalars    ScalarWriter

	differs []bool // indexed by schema.OutputID
}

func (d *DegeneracyCheck) newComparison(
	r *schema.Result, o *Outputs, c *Column, reported *Solution, limits thresholds, extraScalars ScalarWriter,
) comparison {
	return comparison{
		thresholds: limits, result: r, scratch: &d.scratch, outputs: o, column: c, reported: *reported,
		extraScalars: extraScalars, differs: make([]bool, len(r.Scalars)),
	}
}

// compare marks the outputs that would differ if a had been reported. Marks from earlier calls stay.
func (k *comparison) compare(a *Alternative) {
	k.compareLists(&k.outputs.prey, &k.reported.Prey, &a.Solution.Prey)
	k.compareLists(&k.outputs.predator, &k.reported.Predator, &a.Solution.Predator)

	*k.scratch = schema.Result{Scalars: append(k.scratch.Scalars[:0], k.result.Scalars...)}
	k.outputs.reportState(k.scratch, k.column, &a.Solution)
	if k.extraScalars != nil {
		k.extraScalars(k.scratch, a)
	}
	for id, other := range k.scratch.Scalars {
		k.differs[id] = k.differs[id] || k.exceedsThreshold(schema.OutputID(id), k.result.Scalars[id], other)
	}
}

// compareLists marks the profiles and the strategy matrix of one species, if they differ. If the species was reported
// as absent, it removes it from the other state too, so that its scalars stay null there.
func (k *comparison) compareLists(o *speciesOutputs, reported, other *Population) {
	if !reported.Alive() {
		*other = Population{}
		return
	}
	night, day := 1-overlap(reported.Night, other.Night) > k.profile, 1-overlap(reported.Day, other.Day) > k.profile
	k.differs[o.night] = k.differs[o.night] || night
	k.differs[o.day] = k.differs[o.day] || day
	k.differs[o.strategy] = k.differs[o.strategy] || night || day
}

func (k *comparison) exceedsThreshold(id schema.OutputID, reported, other float64) bool {
	allowed := k.relative * math.Abs(reported)
	switch o := k.outputs; id {
	case o.prey.depthNight, o.prey.depthDay, o.predator.depthNight, o.predator.depthDay:
		allowed = k.depth * k.column.Thickness * float64(len(k.column.Depth))
	case o.prey.migrantShare, o.predator.migrantShare, o.overlap:
		allowed = k.share
	case o.regime:
		allowed = 0
	case o.prey.fitness, o.predator.fitness:
		allowed += k.fitness
	}
	return math.Abs(other-reported) > allowed || schema.IsNull(other) != schema.IsNull(reported)
}

// anyProfileDiffers reports whether a night or day profile of either species has been marked.
func (k *comparison) anyProfileDiffers() bool {
	return k.differs[k.outputs.prey.strategy] || k.differs[k.outputs.predator.strategy]
}

func (k *comparison) differingOutputs() (ids []schema.OutputID) {
	for id, differs := range k.differs {
		if differs {
			ids = append(ids, schema.OutputID(id))
		}
	}
	return ids
}
