package twolayer

import (
	"math"
	"math/rand/v2"
	"testing"
)

// No root is missed only if bend really is an upper bound.
func TestBendBoundsSecondDifferences(t *testing.T) {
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
		left, right := g.at(from), g.at(from+width)
		step := width / 10
		x := from + step*float64(1+rng.IntN(9))
		second := math.Abs(g.at(x-step).advantage-2*g.at(x).advantage+g.at(x+step).advantage) - 1e-12*max(left.size, right.size)
		if bound := g.bend(&left, &right) * step * step; second > bound {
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
	none, all := g.at(0), g.at(1)
	const root = 0.1029670679
	for _, c := range []struct {
		name       string
		equilibria []equilibrium
		right      bool
	}{
		{"right", []equilibrium{{0, false, 1}, {root, true, -1}, {1, false, 0}}, true},
		{"misplaced", []equilibrium{{0, false, 1}, {root + 1e-5, true, -1}, {1, false, 0}}, false},
		{"reversed", []equilibrium{{0, true, -1}, {root, false, 1}, {1, true, 0}}, false},
		{"missed", []equilibrium{{0, false, 1}, {1, true, 0}}, false},
		{"neutral", nil, false},
	} {
		if got := g.residual(c.equilibria, &none, &all); (got <= p[inTolerance]) != c.right {
			t.Errorf("%s: residual %v", c.name, got)
		}
	}
}
