package examples_test

import (
	"io"
	"math"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

func init() {
	claims["python"], claims["python-game"], claims["r"], claims["octave"] = harvest, swimmers, refuge, idealFree
}

var interpreters = map[string]string{"python": "python3", "python-game": "python3", "r": "Rscript", "octave": "octave-cli"}

// needInterpreter does nothing for the example of a built-in model.
func needInterpreter(t *testing.T, name string, s *sweep.Sweep) {
	if model, ok := s.Model.(io.Closer); ok {
		testkit.Need(t, interpreters[name])
		t.Cleanup(func() { _ = model.Close() })
	}
}

// harvest compares steady catches with the fixed point, at which growth makes up for the catch.
func harvest(r results) {
	steady, worst := r.where("regime", "steady"), 0.0
	for i, got := range steady.numbers("mean_catch") {
		growth, capacity, effort := steady.numbers("r")[i], steady.numbers("K")[i], steady.numbers("effort")[i]
		want := capacity * (1 + math.Log(1-effort)/growth) * effort / (1 - effort)
		worst = max(worst, math.Abs(got/want-1))
	}
	r.claim(worst < 1e-3, "%d steady catches are within %.2g of the fixed point's", steady.rows.Len(), worst)
	total := r.indices("mean_catch", "ST", 0)
	r.claim(total["effort"] > total["K"] && total["K"] > total["r"], "total indices: %v", total)
}

func swimmers(r results) {
	published, _ := testkit.Models.Find("twolayer")
	share, _ := published.Spec().Output("stationary_share")
	free, solver, worst := r.where("cost", "0"), solvers.New(published, schema.Scalars), 0.0
	for row, got := range free.numbers("stationary_share") {
		point := testkit.Must(published.Spec().Point("p=" + free.rows.Column("p").Text(row)))(r.t)
		worst = max(worst, math.Abs(got-testkit.Must(solver.Solve(r.t.Context(), point))(r.t).Scalars[share]))
	}
	r.claim(worst < 1e-9, "without a cost, the share that stays is within %.2g of twolayer's", worst)
	free.regimes("stationary mixed migrating")
	r.claim(len(r.boundaries(22)) == 22, "every cost has two boundaries")
}

// refuge compares the boundaries with the invasion threshold and the Hopf bifurcation of the Rosenzweig-MacArthur model.
func refuge(r results) {
	m, _, err := refine.Replay(r.sweep, r.data)
	if err != nil || len(m.Boundaries) != 18 {
		r.t.Fatalf("want 18 boundaries; got %+v, %v", m, err)
	}
	for i, b := range m.Boundaries {
		attack := 1 - 0.1*float64(i/2)
		r.near("K at a boundary", m.Value(b), []float64{0.25, 1.5}[i%2]/attack, 2e-3)
	}
}

func idealFree(r results) {
	depths := r.where("crowding", "2").numbers("mean_depth")
	r.claim(climb(depths, 0) == len(depths)-1, "with risk the grazers descend from %.0f m to %.0f m", depths[0], last(depths))
}
