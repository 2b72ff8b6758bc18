package foodchain

import (
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// reportEcosystem reports the community's abundances and the flows between its levels.
func (w *workspace) reportEcosystem(p schema.Point, r *schema.Result, solution *layered.Solution) {
	c := &w.community
	r.Scalars[outputs.prey], r.Scalars[outputs.predators] = c.Prey, c.Predators
	r.Scalars[outputs.mixedResource] = w.mixedLayerResource()
	if r.Want.Has(schema.Profiles) {
		copy(r.List(outputs.resource, len(c.Resource)), c.Resource)
	}

	// Away from a steady state, predators can eat more than the prey did. That ratio is not an efficiency, so it stays
	// null. At a steady state only rounding can take it above 1.
	grazed, eaten := w.feeding(len(c.Resource))
	if grazed > 0 && (eaten <= grazed || !params.hasGivenAbundance(p)) {
		r.Scalars[outputs.transfer] = min(eaten/grazed, 1)
	}
	checkCarbon(p, r, grazed, eaten)

	export := func(species *layered.Population, carbon float64) float64 {
		if !species.Alive() {
			return 0
		}
		return p[params.egested] * p[params.egestedDeep] * w.column.MigrantShare(species) * carbon
	}
	grazed, eaten = w.feeding(w.column.SurfaceLayers)
	r.Scalars[outputs.preyExport] = export(&solution.Prey, grazed*carbonPerWeight(p))
	r.Scalars[outputs.predatorExport] = export(&solution.Predator, eaten*p[params.preyCarbon])
}

// carbonPerWeight returns the carbon in an amount of resource that weighs as much as one prey.
func carbonPerWeight(p schema.Point) float64 { return p[params.resourceCarbon] / p[params.massRatio] }

// checkCarbon warns of the carbon exports at a steady state in which predators eat more carbon than their prey
// assimilate. That can happen only if the user has set carbon_resource below its default.
func checkCarbon(p schema.Point, r *schema.Result, grazed, eaten float64) {
	const slack = 1.001
	poorFood := carbonPerWeight(p)*slack < p[params.preyCarbon]
	assimilated := p[params.preyAssimilation] * grazed * carbonPerWeight(p)
	if poorFood && params.hasDepthChoice(p) && !params.hasGivenAbundance(p) && eaten*p[params.preyCarbon] > slack*assimilated {
		r.Warn("with carbon_resource below mass_ratio × carbon_prey, predators eat more carbon than their prey assimilate",
			spec.Outputs[outputs.preyExport].Name, spec.Outputs[outputs.predatorExport].Name)
	}
}

// feeding returns the resource that is grazed and the prey that are eaten in the given number of layers from the
// surface. Both are per m² and day, in units of the weight of one prey.
func (w *workspace) feeding(layers int) (grazed, eaten float64) {
	f, c := &w.foodChain, &w.community
	prey, predator := &c.State.Prey, &c.State.Predator
	for i := range layers {
		grazed += f.GrazingRate(c, i) * c.Resource[i]
		eaten += (1-f.Sigma)*f.ClearanceNight[i]*prey.Night[i]*predator.Night[i] + f.Sigma*f.ClearanceDay[i]*prey.Day[i]*predator.Day[i]
	}
	m, thickness := float64(len(c.Resource)), w.column.Thickness
	return grazed * thickness, eaten * m * c.Prey * m * c.Predators * thickness
}

// mixedLayerResource returns the mean of φ from the surface to z0, or the top layer's φ if z0 lies within that.
func (w *workspace) mixedLayerResource() float64 {
	resource := w.community.Resource
	layers := max(1, min(w.column.MixedLayer/w.column.Thickness, float64(len(resource))))
	sum := 0.0
	for i := 0; float64(i) < layers; i++ {
		sum += resource[i] * min(1, layers-float64(i))
	}
	return sum / layers
}
