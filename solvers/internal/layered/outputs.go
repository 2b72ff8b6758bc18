package layered

import (
	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/schema"
)

// Certificate is the name of the output that must be within the tolerance for a row to be ok.
const Certificate = "nash_gap"

// The regimes, in the order of their declaration.
const (
	surface = iota
	migrating
	reverse
	deep
	extinct
)

// Outputs holds the positions in a result of the outputs that every layered model has.
type Outputs struct {
	regime, gap, iterations, overlap, depth schema.OutputID
	prey, predator                          speciesOutputs
	trace                                   traceOutputs
	spec                                    *schema.Spec
}

type speciesOutputs struct {
	fitness, depthNight, depthDay, migrantShare, night, day, strategy schema.OutputID
}

// DeclareOutputs adds the shared outputs to spec. The regime `extinct` is declared only if canGoExtinct is true.
func DeclareOutputs(spec *schema.Spec, canGoExtinct bool) *Outputs {
	regimes := []string{"surface", "migrating", "reverse", "deep"}
	if canGoExtinct {
		regimes = append(regimes, "extinct")
	}
	add := spec.AddOutput
	return &Outputs{
		spec: spec,
		regime: add(schema.Output{
			Name: "regime", Kind: schema.Choice, Choices: regimes,
			Doc: "When at least half the prey are in the surface zone: always, only at night, only by day, or never",
		}),
		gap: add(schema.Output{
			Name: Certificate, Doc: "Most that an animal could gain per day by changing strategy, divided by its mean fitness where that exceeds 1 in size",
		}),
		iterations: add(schema.Output{Name: "iterations", Kind: schema.Int, Doc: "Iterations or steps that the method took"}),
		prey:       declareSpecies(spec, "prey", "prey"),
		predator:   declareSpecies(spec, "predator", "predators"),
		overlap:    add(schema.Output{Name: "overlap", Doc: "Share of the two distributions that coincides, averaged over night and day"}),
		depth: add(schema.Output{
			Name: "depth", Unit: "m", Kind: schema.FloatList, Group: schema.Profiles, Doc: "Centre of each layer",
		}),
	}
}

func declareSpecies(spec *schema.Spec, name, animals string) speciesOutputs {
	scalar := func(suffix, unit, doc string) schema.OutputID {
		return spec.AddOutput(schema.Output{Name: name + suffix, Unit: unit, Doc: doc})
	}
	list := func(suffix string, group schema.Groups, doc string) schema.OutputID {
		return spec.AddOutput(schema.Output{Name: name + suffix, Kind: schema.FloatList, Group: group, Doc: doc})
	}
	return speciesOutputs{
		fitness:      scalar("_fitness", "1/day", "Mean fitness of the "+animals),
		depthNight:   scalar("_depth_night", "m", "Mean depth of the "+animals+" at night"),
		depthDay:     scalar("_depth_day", "m", "Mean depth of the "+animals+" by day"),
		migrantShare: scalar("_migrant_share", "", "Share of the "+animals+" in the surface zone at night less that by day, at least 0"),
		night:        list("_night", schema.Profiles, "Share of the "+animals+" in each layer at night"),
		day:          list("_day", schema.Profiles, "Share of the "+animals+" in each layer by day"),
		strategy:     list("_strategy", schema.Strategies, "Share of the "+animals+" with night layer i and day layer j, at position i × M + j"),
	}
}

// Report writes a solution to r, and sets the status from its gap. The outputs of an absent species stay null.
func (o *Outputs) Report(r *schema.Result, c *Column, solution *Solution, tolerance float64) {
	o.reportState(r, c, solution)
	r.Scalars[o.gap] = solution.Gap
	r.Scalars[o.iterations] = float64(solution.Iterations)
	if r.Want.Has(schema.Profiles) {
		copy(r.List(o.depth, len(c.Depth)), c.Depth)
	}
	if r.Want.Has(schema.Strategies) && len(c.Depth) > nash.MaxMatrixLayers {
		r.Warn(nash.TooManyLayersReason, o.spec.Outputs[o.prey.strategy].Name, o.spec.Outputs[o.predator.strategy].Name)
	}
	if len(solution.Trace) > 0 {
		o.trace.report(r, solution.Trace)
	}
	r.Certify(Certificate, solution.Gap, tolerance)
}

// reportState writes the outputs that follow from where the animals are.
func (o *Outputs) reportState(r *schema.Result, c *Column, solution *Solution) {
	prey, predator := &solution.Prey, &solution.Predator
	r.Scalars[o.regime] = float64(c.regime(prey))
	o.prey.report(r, c, prey)
	o.predator.report(r, c, predator)
	if prey.Alive() && predator.Alive() {
		r.Scalars[o.overlap] = (1-c.Daylight)*overlap(prey.Night, predator.Night) + c.Daylight*overlap(prey.Day, predator.Day)
	}
}

func (o *speciesOutputs) report(r *schema.Result, c *Column, p *Population) {
	if !p.Alive() {
		return
	}
	m := len(c.Depth)
	r.Scalars[o.fitness] = p.Fitness
	r.Scalars[o.depthNight] = c.meanDepth(p.Night)
	r.Scalars[o.depthDay] = c.meanDepth(p.Day)
	r.Scalars[o.migrantShare] = c.MigrantShare(p)
	if r.Want.Has(schema.Profiles) {
		copy(r.List(o.night, m), p.Night)
		copy(r.List(o.day, m), p.Day)
	}
	if r.Want.Has(schema.Strategies) && m <= nash.MaxMatrixLayers {
		if strategy := r.List(o.strategy, m*m); p.Strategy != nil {
			copy(strategy, p.Strategy)
		} else {
			p.JoinInDepthOrder(strategy)
		}
	}
}

func (c *Column) meanDepth(shares []float64) float64 { return floats.Dot(c.Depth, shares) }

// shareInSurfaceZone sums a profile over the surface zone. It does not use floats.Sum, whose rounding depends on the
// list's alignment in memory. A result would then depend on which points the workspace had solved before.
func (c *Column) shareInSurfaceZone(shares []float64) (sum float64) {
	for _, share := range shares[:c.SurfaceLayers] {
		sum += share
	}
	return sum
}

// MigrantShare returns the share of a living species that is in the surface zone at night, less the share that is there
// by day. It is never negative.
func (c *Column) MigrantShare(p *Population) float64 {
	const noise = 1e-9 // a solver can leave a share this large where no animal migrates
	if share := c.shareInSurfaceZone(p.Night) - c.shareInSurfaceZone(p.Day); share > noise {
		return share
	}
	return 0
}

// regime classifies the prey by the phases in which at least half of them are in the surface zone.
func (c *Column) regime(prey *Population) int {
	if !prey.Alive() {
		return extinct
	}
	switch night, day := c.shareInSurfaceZone(prey.Night) >= 0.5, c.shareInSurfaceZone(prey.Day) >= 0.5; {
	case night && day:
		return surface
	case night:
		return migrating
	case day:
		return reverse
	}
	return deep
}

// overlap returns the share that two profiles have in common.
func overlap(a, b []float64) (sum float64) {
	for i := range a {
		sum += min(a[i], b[i])
	}
	return sum
}
