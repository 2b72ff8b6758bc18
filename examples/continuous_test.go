package examples_test

import (
	"slices"
)

// The claims of Thygesen & Patterson 2019.

func scatteringLayer(r results) {
	r.regimes("migrating")
	scalar := func(name string) float64 { return r.numbers(name)[0] }
	times := r.list("time", 0)
	noon, _ := slices.BinarySearch(times, 12)
	prey, predators := r.list("prey_depth_q50", 0), r.list("predator_depth_q50", 0)
	r.claim(slices.Min(prey) < 100 && slices.Min(predators) < 100 && predators[noon] > 100 && predators[noon] < prey[noon],
		"median depths: prey %.0f m in the dark and %.0f m at noon, predators %.0f m and %.0f m", slices.Min(prey), prey[noon], slices.Min(predators), predators[noon])
	r.claim(scalar("predator_range_noon") > scalar("prey_range_noon"), "ranges at noon: prey %.0f m, predators %.0f m", scalar("prey_range_noon"), scalar("predator_range_noon"))

	var ranges []float64
	for i, limit := range r.list("depth_limit", 0) {
		ranges = append(ranges, limit-r.list("prey_depth_q25", 0)[i])
	}
	r.near("narrowest range of the prey", slices.Min(ranges), 51, 0.02)
	r.near("range at midnight", scalar("prey_range_midnight"), slices.Min(ranges), 0.02)
	for _, name := range []string{"prey_speed_max", "predator_speed_max"} {
		r.near(name, scalar(name), 0.2, 0.5)
	}

	encounters := r.list("encounter_rate", 0)
	top := peak(encounters)
	r.claim(times[top] > 5 && times[top] < 6.5, "encounters peak at %.1f h with %.3f; %.3f at midnight, %.3f at noon, and %.3f at 18.5 h",
		times[top], encounters[top], encounters[0], encounters[noon], encounters[len(times)*37/48])
	light := r.list("prey_log_light", 0)
	r.claim(slices.Max(light)-slices.Min(light) > 1, "the light that prey see varies by %.2f decades", slices.Max(light)-slices.Min(light))
}

func predatorAbundance(r results) {
	predators, mortality := r.numbers("P_bar"), r.numbers("predation_mortality")
	growth, depth, uptake := r.numbers("prey_growth"), r.numbers("depth_limit_max"), r.numbers("predator_uptake")
	r.claim(falling(growth), "prey growth falls from %.3f to %.3f", growth[0], last(growth))
	r.claim(climb(depth, 0) == len(depth)-1, "the depth range grows from %.0f m to %.0f m", depth[0], last(depth))
	r.claim(falling(uptake), "a predator's uptake falls from %.2g to %.2g", uptake[0], last(uptake))
	top := climb(mortality, 0)
	dip := fall(mortality, top)
	r.claim(mortality[dip] < mortality[top]/2, "mortality peaks at %.3f at P_bar = %.2g, dips to %.3f at %.2g and ends at %.3g",
		mortality[top], predators[top], mortality[dip], predators[dip], last(mortality))
	r.near("P_bar at which migration starts", r.where("regime", "migrating").numbers("P_bar")[0], predators[top], 1)
}

func fixedStrategies(r results) {
	ratio := func(name string, row int) float64 { return r.numbers(name)[row] / r.numbers("fixed_" + name)[row] }
	const usual = 28 // P_bar = 1e-6
	for _, name := range []string{"predation_mortality", "prey_growth", "predator_uptake"} {
		ratios := make([]float64, r.rows.Len())
		for row := range ratios {
			ratios[row] = ratio(name, row)
		}
		r.claim(ratios[0] == 1 && falling(ratios), "%s falls from 1 to %.2g times that of fixed strategies at P_bar = %g", name, ratios[usual], r.numbers("P_bar")[usual])
	}
}
