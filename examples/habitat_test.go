package examples_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// The claims of Pinti & Visser 2019.

func voracity(r results) {
	r.regimes("surface migrating deep")
	edges := r.boundaries(2)
	r.near("b_max at which prey start to migrate", edges[0], 0.02, 0.1)
	r.near("b_max at which prey stay deep", edges[1], 1.6, 0.1)

	before, after := r.where("regime", "surface").numbers("predator_fitness"), r.where("regime", "migrating").numbers("predator_fitness")
	best, trough, recovered := slices.Max(before), slices.Min(after), slices.Max(after[slices.Index(after, slices.Min(after)):])
	r.claim(trough < best/10 && recovered > 5*trough, "predator fitness collapses from %.3g to %.3g, then recovers to %.3g", best, trough, recovered)
	r.claim(falling(r.where("regime", "surface").numbers("prey_fitness")) && falling(r.where("regime", "migrating").numbers("prey_fitness")),
		"prey fitness falls steadily from %.3g", r.numbers("prey_fitness")[0])
	deep := r.where("regime", "deep")
	r.claim(math.Abs(last(deep.numbers("prey_fitness"))) < 1e-3 && math.Abs(last(deep.numbers("predator_fitness"))) < 1e-3,
		"fitness at b_max = 100: prey %.2g, predators %.2g", last(deep.numbers("prey_fitness")), last(deep.numbers("predator_fitness")))
}

func strategies(r results) {
	r.regimes("surface migrating deep")
	const layers, surfaceZone = 30, 7
	var commuters [3]float64
	for row := range commuters {
		for k, share := range r.list("prey_strategy", row) {
			if k/layers < surfaceZone && k%layers >= surfaceZone {
				commuters[row] += share
			}
		}
	}
	r.claim(commuters[0] < 0.01 && commuters[1] > 0.95 && commuters[2] < 0.01, "prey that leave the surface zone by day: %.3f", commuters)
}

func dayLength(r results) {
	r.regimes("surface migrating deep")
	edges := r.boundaries(2)
	r.claim(edges[0] < 0.01 && edges[1] > 0.9, "prey migrate for sigma from %.3g to %.3g", edges[0], edges[1])
	for _, name := range []string{"prey_fitness", "predator_fitness"} {
		sigma, fitness := r.numbers("sigma")[11:101], r.numbers(name)[11:101]
		fit := stat.Correlation(sigma, fitness, nil)
		r.claim(fit < -0.999, "%s falls from %.3g to %.3g between sigma 0.1 and 0.9, with r = %.5f", name, fitness[0], last(fitness), fit)
	}
}

func seasons(r results) {
	deep := r.where("regime", "deep")
	months := deep.rows.Column("month").Texts
	r.claim(slices.Equal(months, []string{"May", "June", "July", "August", "September"}), "no migration, at depth, in %v", months)
	for _, name := range []string{"prey_fitness", "predator_fitness"} {
		summer, others := slices.Max(deep.numbers(name)), slices.Min(r.where("regime", "migrating").numbers(name))
		r.claim(summer < 1e-6 && others > 0.1, "%s: at most %.2g then, at least %.3g in the months with migration", name, summer, others)
	}
	r.where("month", "February").regimes("surface")
}

func regimeMap(r results) {
	r.where("sigma", "0.35").regimes("surface migrating deep")
	r.where("b_max", "1").regimes("migrating deep")
}

// The depth at which light is safe goes as 1/kappa, but only as the logarithm of b_max.
func sobol(r results) {
	total := r.indices("prey_depth_day", "ST", 0)
	r.claim(total["kappa"] > 0.7 && total["kappa"] > 3*total["b_max"], "total indices of the day depth: %v", total)
}

// The number of prey scales the predators' gain and nothing else.
func morris(r results) {
	effects := r.indices("prey_fitness", "mu_star", 0)
	r.claim(effects["N0"] < effects["g_max"]/100, "effects on prey fitness: %v", effects)
}

func latinHypercube(r results) {
	for cell := range 2 {
		correlations := r.indices("prey_fitness", "PRCC", cell)
		r.claim(correlations["g_max"] > 0.5 && correlations["b_max"] < -0.5 && correlations["sigma"] < -0.5, "correlations with prey fitness: %v", correlations)
	}
}

func convergence(r results) {
	r.claim(slices.Equal(r.rows.Column("status").Texts, []string{"ok", "not_converged", "not_converged"}), "gaps: %.2g", r.numbers("nash_gap"))
	var least, swing [3]float64
	for row, voracity := range r.numbers("b_max") {
		steps, gap := r.list("trace_step", row), r.list("trace_nash_gap", row)
		r.near("the last step traced", last(steps), r.numbers("iterations")[row], 0)
		half, _ := slices.BinarySearch(steps, last(steps)/2)
		for _, name := range []string{"trace_prey_fitness", "trace_predator_fitness"} {
			variance := stat.Variance(r.list(name, row)[half:], nil)
			r.claim(variance < 1e-3, "b_max %g: over the latter half of the steps, %s has a variance of %.1e", voracity, name, variance)
		}
		least[row] = slices.Min(gap)
		from, _ := slices.BinarySearch(steps, 1e4)
		to, _ := slices.BinarySearch(steps, 1e5)
		for i := from; i < to; i++ {
			swing[row] += math.Abs(math.Log10(gap[i+1]/gap[i])) / float64(to-from)
		}
	}
	r.claim(least[0] < 1e-3 && least[1] > 1e-2, "the least gaps of a state: %.2g", least)
	r.claim(swing[1] > 0.1 && swing[2] < 0.03, "from step 10⁴ to 10⁵, decades that the gap moves between samples: %.2g", swing)
}
