package layered

import (
	"math"

	"github.com/dielsweep/dielsweep/schema"
)

// margins say how far an output may be from that of another state without a warning.
type margins struct {
	depth    float64 // of the column's depth
	share    float64 // of a population
	profile  float64 // of a population, in other layers
	relative float64 // of any other number
	fitness  float64 // per day; a smaller change means nothing
}

// comparison finds the outputs of a result that would differ, had another state been reported.
type comparison struct {
	margins
	result, scratch *schema.Result
	outputs         *Outputs
	column          *Column
	reported        Outcome
	more            func(*schema.Result, *Alternative) // writes the model's own scalars; may be nil

	differs []bool // by output
}

func (d *Doubt) newComparison(r *schema.Result, o *Outputs, c *Column, reported *Outcome, m margins, more func(*schema.Result, *Alternative)) comparison {
	return comparison{
		margins: m, result: r, scratch: &d.scratch, outputs: o, column: c, reported: *reported, more: more,
		differs: make([]bool, len(r.Scalars)),
	}
}

// compare adds the outputs in which a differs.
func (k *comparison) compare(a *Alternative) {
	k.compareLists(&k.outputs.prey, &k.reported.Prey, &a.Outcome.Prey)
	k.compareLists(&k.outputs.predator, &k.reported.Predator, &a.Outcome.Predator)

	*k.scratch = schema.Result{Scalars: append(k.scratch.Scalars[:0], k.result.Scalars...)}
	k.outputs.reportState(k.scratch, k.column, &a.Outcome)
	if k.more != nil {
		k.more(k.scratch, a)
	}
	for id, other := range k.scratch.Scalars {
		k.differs[id] = k.differs[id] || k.apart(schema.OutputID(id), k.result.Scalars[id], other)
	}
}

// compareLists also keeps an absent species absent.
func (k *comparison) compareLists(o *speciesOutputs, reported, other *Population) {
	if !reported.Alive() {
		*other = Population{}
		return
	}
	night, day := 1-shared(reported.Night, other.Night) > k.profile, 1-shared(reported.Day, other.Day) > k.profile
	k.differs[o.night] = k.differs[o.night] || night
	k.differs[o.day] = k.differs[o.day] || day
	k.differs[o.strategy] = k.differs[o.strategy] || night || day
}

func (k *comparison) apart(id schema.OutputID, reported, other float64) bool {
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

// anyProfile reports whether a species differs in where it is.
func (k *comparison) anyProfile() bool {
	return k.differs[k.outputs.prey.strategy] || k.differs[k.outputs.predator.strategy]
}

func (k *comparison) differing() (ids []schema.OutputID) {
	for id, differs := range k.differs {
		if differs {
			ids = append(ids, schema.OutputID(id))
		}
	}
	return ids
}
