package examples_test

import (
	"slices"
)

// The claims of Gabriel & Thomas 1988.

func highFood(r results) {
	r.regimes("stationary migrating")
	for row, p := range r.numbers("p") {
		if curve := r.list("delta_s", row); slices.Max(curve)-slices.Min(curve) > 1e-12 {
			r.claim(false, "ΔS depends on x at p = %g", p)
		}
	}
	advantage := r.numbers("delta_s_0")
	r.claim(falling(advantage), "ΔS falls from %.3g to %.3g, through 0 at p = %.3f", advantage[0], last(advantage), 0.25*advantage[0]/(advantage[0]-last(advantage)))
}

func sharedRisk(r results) {
	r.regimes("stationary bistable")
	both := r.where("regime", "bistable")
	r.claim(slices.Equal(both.list("stable", 0), []float64{1, 0, 1}), "from p0 = %g an unstable mixture parts two stable pure states", both.numbers("p0")[0])
}

func crowding(r results) {
	densest := r.where("N", "10.5")
	lower, stated := densest.where("p", "0.107"), densest.where("p", "0.11")
	r.claim(slices.Equal(lower.list("stable", 0), []float64{0, 1, 0, 1}), "equilibria at p = 0.107: %.3f", lower.list("equilibria", 0))
	r.claim(slices.Equal(stated.list("stable", 0), []float64{1, 0, 1}), "equilibria at p = 0.11: %.3f", stated.list("equilibria", 0))
}

func lowFood(r results) {
	r.regimes("stationary migrating")
	none, all := r.numbers("delta_s_0"), r.numbers("delta_s_1")
	r.claim(all[0] < none[0] && last(all) > last(none), "ΔS(1) − ΔS(0) goes from %.2f without risk to %.2f", all[0]-none[0], last(all)-last(none))
}

func eggTime(r results) {
	r.regimes("migrating mixed stationary")
	edges := r.boundaries(2)
	r.claim(edges[1]/edges[0] < 1.08, "a mixture is stable for tau_v from %.2f to %.2f", edges[0], edges[1])
}

func shortNights(r results) {
	staying := r.numbers("stationary_share")
	r.claim(falling(staying), "the share that stays falls from %.3f to %.3f at T_n = 0.35", staying[0], last(staying))
}

func longNights(r results) {
	staying := r.numbers("stationary_share")
	r.claim(climb(staying, 0) == len(staying)-1, "the share that stays rises from %.3f at T_n = 0.35 to %.3f", staying[0], last(staying))
}
