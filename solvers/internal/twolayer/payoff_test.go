package twolayer

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The search finds every root only if curvatureBound really is an upper bound. The bound must also be nearly
// reached somewhere, which shows that the test could detect one that is too low.
func TestCurvatureBoundExceedsSecondDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1988, 3))
	tightest := 0.0
	for range 100_000 {
		p := spec.Defaults()
		for i := range p {
			p[i] *= math.Pow(10, 4*rng.Float64()-2)
		}
		p[inNight], p[inRisk], p[inRiskWhenRare] = rng.Float64(), rng.Float64()/4, rng.Float64()/4
		g := newGame(p)
		from := rng.Float64()
		width := (1 - from) * math.Pow(rng.Float64(), 3)
		left, right := g.payoffsAt(from), g.payoffsAt(from+width)
		step := width / 10
		x := from + step*float64(1+rng.IntN(9))
		second := math.Abs(g.payoffsAt(x-step).advantage - 2*g.payoffsAt(x).advantage + g.payoffsAt(x+step).advantage)
		second -= 1e-12 * max(left.magnitude, right.magnitude) // allows for rounding
		if bound := g.curvatureBound(&left, &right) * step * step; second > bound {
			t.Fatalf("%v near %v: second difference %v, bound %v", p, x, second, bound)
		} else if second > 0 {
			tightest = max(tightest, second/bound)
		}
	}
	if tightest < 0.9 {
		t.Errorf("the bound is never near: at best %v of it", tightest)
	}
}

func TestResidualCatchesWrongEquilibria(t *testing.T) {
	p := spec.Defaults()
	p[inRisk] = 0.11
	g := newGame(p)
	allMigrate, allStay := g.payoffsAt(0), g.payoffsAt(1)
	const root = 0.1029670679
	for _, c := range []struct {
		name       string
		equilibria []equilibrium
		correct    bool
	}{
		{"right", []equilibrium{{0, false, 1}, {root, true, -1}, {1, false, 0}}, true},
		{"misplaced", []equilibrium{{0, false, 1}, {root + 1e-5, true, -1}, {1, false, 0}}, false},
		{"reversed", []equilibrium{{0, true, -1}, {root, false, 1}, {1, true, 0}}, false},
		{"missed", []equilibrium{{0, false, 1}, {1, true, 0}}, false},
		{"neutral", nil, false},
	} {
		if got := g.residual(c.equilibria, &allMigrate, &allStay); (got <= p[inTolerance]) != c.correct {
			t.Errorf("%s: residual %v", c.name, got)
		}
	}
}
