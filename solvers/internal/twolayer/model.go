// Package twolayer solves the game of Gabriel & Thomas (1988) between zooplankton that stay at the
// surface and zooplankton that leave it by day. Equation numbers are the paper's.
package twolayer

import (
	"context"
	"errors"
	"time"

	"github.com/dielsweep/dielsweep/schema"
)

// curvePoints is the length of the ΔS curve.
const curvePoints = 21

// Model is the `twolayer` model.
type Model struct{}

// Spec declares the parameters and outputs.
func (Model) Spec() *schema.Spec { return &spec }

// Resolve has nothing to do: no value follows from another, and every combination is valid.
func (Model) Resolve(schema.Point) error { return nil }

// Cost forecasts the work and the output of a point.
func (Model) Cost(_ schema.Point, want schema.Groups) schema.Cost {
	cost := schema.Cost{Time: time.Microsecond, Values: 2 * 3}
	if want.Has(schema.Profiles) {
		cost.Time += curvePoints * 60 * time.Nanosecond
		cost.Values += 2 * curvePoints
	}
	return cost
}

// NewSolver returns a solver for one goroutine. Once warm, it allocates nothing.
func (Model) NewSolver() schema.SolveFunc {
	var s search
	return func(_ context.Context, p schema.Point, r *schema.Result) error {
		s.game = newGame(p)
		none, all := s.game.at(0), s.game.at(1)
		equilibria, err := s.run(&none, &all)
		if errors.Is(err, errOverflow) {
			return err
		}
		r.Scalars[outAdvantageRare], r.Scalars[outAdvantageCommon] = none.advantage, all.advantage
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
		r.Scalars[outResidual] = s.game.residual(equilibria, &none, &all)
		r.Certify(spec.Certificate, r.Scalars[outResidual], p[inTolerance])
		return nil
	}
}

func reportCurve(g *game, r *schema.Result) {
	shares, curve := r.List(outCurveShare, curvePoints), r.List(outCurve, curvePoints)
	for i := range shares {
		shares[i] = float64(i) / (curvePoints - 1)
		curve[i] = g.at(shares[i]).advantage
	}
}

func reportEquilibria(equilibria []equilibrium, r *schema.Result) {
	shares, stable := r.List(outEquilibria, len(equilibria)), r.List(outStable, len(equilibria))
	count, which := 0, 0
	for i, e := range equilibria {
		shares[i], stable[i] = e.share, 0
		if e.stable {
			stable[i] = 1
			count, which = count+1, i
		}
	}
	if count > 1 {
		r.Scalars[outRegime] = bistable
	}
	if count != 1 {
		return
	}
	r.Scalars[outShare] = shares[which]
	switch which {
	case 0:
		r.Scalars[outRegime] = migrating
	case len(equilibria) - 1:
		r.Scalars[outRegime] = stationary
	default:
		r.Scalars[outRegime] = mixed
	}
}
