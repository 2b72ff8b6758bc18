package examples_test

import (
	"slices"
)

// The claims of Pinti et al. 2021.

func enrichment(r results) {
	a, b, c := r.where("variant", "A"), r.where("variant", "B"), r.where("variant", "C")
	a.regimes("deep migrating surface")
	b.regimes("extinct surface")
	c.regimes("extinct surface migrating")
	r.near("K1", b.numbers("K1")[0], 30, 1e-9)
	r.near("K2 − K1", b.numbers("K2")[0]-b.numbers("K1")[0], 0.001, 0.15)

	capacity := c.numbers("K0")
	for _, chain := range []results{b, c} {
		for _, name := range []string{"prey_mean", "predator_mean"} {
			first := slices.IndexFunc(chain.numbers(name), func(v float64) bool { return v > 0 })
			r.claim(capacity[first-1] < 30 && capacity[first] > 30 && climb(chain.numbers(name), first) == len(capacity)-1,
				"%s is 0 up to K0 = %.3g, and rises from %.3g on", name, capacity[first-1], capacity[first])
		}
	}
	const decade = 40 // points
	for _, name := range []string{"resource_mixed_layer", "prey_mean", "predator_mean"} {
		gain := func(chain results) float64 {
			return last(chain.numbers(name)) / chain.numbers(name)[len(capacity)-1-decade]
		}
		r.claim(gain(c) < 1.05 && gain(b) > 2, "over the last decade %s grows %.3g-fold in C and %.3g-fold in B", name, gain(c), gain(b))
	}

	onset := slices.Index(c.rows.Column("regime").Texts, "migrating")
	efficiency := c.numbers("transfer_efficiency")
	dip := fall(efficiency, onset-1)
	first := slices.Index(c.rows.Column("regime").Texts, "surface")
	r.claim(efficiency[first] < efficiency[onset-1]/5 && efficiency[dip] < efficiency[onset-1]/5 && last(efficiency) > efficiency[onset-1],
		"C's transfer efficiency rises from %.3f to %.3f at K0 = %.3g, where migration starts, dips to %.3f at %.3g and ends at %.3f",
		efficiency[first], efficiency[onset-1], capacity[onset-1], efficiency[dip], capacity[dip], last(efficiency))
	r.claim(last(b.numbers("transfer_efficiency")) > last(efficiency), "B's ends at %.3f", last(b.numbers("transfer_efficiency")))

	// ahead is the K0 from which on C exports more than A.
	ahead := func(outputs ...string) float64 {
		for row := len(capacity) - 1; ; row-- {
			lead := 0.0
			for _, name := range outputs {
				lead += c.numbers(name)[row] - a.numbers(name)[row]
			}
			if lead <= 0 {
				return capacity[row+1]
			}
		}
	}
	predators, both := ahead("carbon_export_predator"), ahead("carbon_export_prey", "carbon_export_predator")
	r.claim(predators < 1000, "C's predators export more carbon than A's from K0 = %.3g on", predators)
	r.near("K0 from which C exports more in all, and that from which A's prey stay up", both, a.where("regime", "surface").numbers("K0")[0], 0.15)
}

func foodchainVoracity(r results) {
	r.where("variant", "A").regimes("surface migrating deep")
	for _, variant := range []string{"B", "C"} {
		chain := r.where("variant", variant)
		predators := chain.numbers("predator_mean")
		top := peak(predators)
		r.claim(last(predators) < predators[top]/5, "%s: predators peak at %.3g per m³ at b_max = %.2g, and fall to %.2g", variant, predators[top], chain.numbers("b_max")[top], last(predators))
	}
}

// The steady states are those of `coordinator solve foodchain K0=1000`.
func march(r results) {
	r.regimes("surface migrating")
	r.near("prey in B", r.numbers("prey_mean")[0], 1.7875, 0.02)
	r.near("prey in C", r.numbers("prey_mean")[1], 70.700, 0.02)
	r.near("predators in C", r.numbers("predator_mean")[1], 1.5307, 0.02)
}

func fourAxes(r results) {
	r.where("sigma", "0.5").where("K0", "1000").where("P_bar", "300").regimes("surface migrating deep")
}

// Which points converge depends on rounding, but a row's status must follow from its gap.
func fourAxesByReplicator(r results) {
	gaps := r.where("status", "ok").numbers("nash_gap")
	r.claim(slices.Max(gaps) <= 1e-4, "%d of %d points converge", len(gaps), r.rows.Len())
	warned := slices.DeleteFunc(slices.Clone(r.rows.Column("warning").Texts), func(text string) bool { return text == "" })
	r.claim(len(warned) < len(gaps), "%d of them have a warning: %q", len(warned), warned)
	gaps = r.where("status", "not_converged").numbers("nash_gap")
	r.claim(slices.Min(gaps) > 1e-4, "the others have gaps from %.2g to %.2g", slices.Min(gaps), slices.Max(gaps))
}
