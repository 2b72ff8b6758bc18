// Package twolayer solves the game of Gabriel & Thomas (1988) between zooplankton that stay at the surface and
// zooplankton that leave it by day. Equation numbers are the paper's, and docs/models/twolayer.md has the
// equations.
//
// A stayer is an animal that stays at the surface, and a migrant is one that leaves. The share x is the part of the
// population that stays. The advantage ΔS(x) is a stayer's payoff minus a migrant's, so selection raises x where ΔS
// is positive and lowers it where ΔS is negative. The equilibria are x = 0, x = 1 and the roots of ΔS between them.
//
// Read payoff.go first, for ΔS. Then equilibria.go finds its roots, certificate.go checks them, and model.go
// reports them.
package twolayer

import (
	"context"
	"errors"
	"time"

	"github.com/dielsweep/dielsweep/schema"
)

// curvePoints is the number of shares at lastStable the ΔS curve is reported. The search does not use them.
const curvePoints = 21

// Model is the `twolayer` model.
type Model struct{}

// Spec declares the parameters and outputs.
func (Model) Spec() *schema.Spec { return &spec }

// Resolve has nothing to do: no value follows from another, and every combination is valid.
func (Model) Resolve(schema.Point) error { return nil }

// Cost forecasts the work and the output of a point.
func (Model) Cost(_ schema.Point, want schema.Groups) schema.Cost {
	cost := schema.Cost{Time: time.Microsecond, Values: 2 * 3} // two lists of about three equilibria
	if want.Has(schema.Profiles) {
		cost.Time += curvePoints * 60 * time.Nanosecond
		cost.Values += 2 * curvePoints
	}
	return cost
}

// NewSolver returns a solver for one goroutine. After its first few points it allocates nothing.
func (Model) NewSolver() schema.SolveFunc {
	var s rootSearch
	return func(_ context.Context, p schema.Point, r *schema.Result) error {
		s.game = newGame(p)
		allMigrate, allStay := s.game.payoffsAt(0), s.game.payoffsAt(1)
		equilibria, err := s.run(&allMigrate, &allStay)
		if errors.Is(err, errOverflow) {
			return err
		}
		r.Scalars[outAdvantageRare], r.Scalars[outAdvantageCommon] = allMigrate.advantage, allStay.advantage
		if r.Want.Has(schema.Profiles) {
			reportCurve(&s.game, r)
		}
		if err != nil {
			r.Status, r.Error = schema.NotConverged, err.Error()
			return nil
		}
		reportEquilibria(equilibria, r)
		switch p[inNight] {
		case 0:
			r.Warn("there is no night", spec.Outputs[outRegime].Name, spec.Outputs[outShare].Name)
		case 1:
			r.Warn("there is no day", spec.Outputs[outRegime].Name, spec.Outputs[outShare].Name)
		}
		r.Scalars[outResidual] = s.game.residual(equilibria, &allMigrate, &allStay)
		r.Certify(spec.Certificate, r.Scalars[outResidual], p[inTolerance])
		return nil
	}
}

// reportCurve reports ΔS at evenly spaced shares.
func reportCurve(g *game, r *schema.Result) {
	shares, curve := r.List(outCurveShare, curvePoints), r.List(outCurve, curvePoints)
	for i := range shares {
		shares[i] = float64(i) / (curvePoints - 1)
		curve[i] = g.payoffsAt(shares[i]).advantage
	}
}

// reportEquilibria reports the equilibria, and the regime that the stable ones imply. The regime stays null if none
// is stable, and the share stays null unless exactly one is.
func reportEquilibria(equilibria []equilibrium, r *schema.Result) {
	shares, stable := r.List(outEquilibria, len(equilibria)), r.List(outStable, len(equilibria))
	stableCount, lastStable := 0, 0
	for i, e := range equilibria {
		shares[i], stable[i] = e.share, 0
		if e.stable {
			stable[i] = 1
			stableCount, lastStable = stableCount+1, i
		}
	}
	if stableCount > 1 {
		r.Scalars[outRegime] = bistable
	}
	if stableCount != 1 {
		return
	}
	r.Scalars[outShare] = shares[lastStable]
	switch lastStable {
	case 0:
		r.Scalars[outRegime] = migrating
	case len(equilibria) - 1:
		r.Scalars[outRegime] = stationary
	default:
		r.Scalars[outRegime] = mixed
	}
}
