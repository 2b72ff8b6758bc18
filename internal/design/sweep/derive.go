package sweep

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/schema"
)

// Derivation is a parameter with the expression that computes it from other parameters.
type Derivation struct {
	Param schema.ParamID
	pointExpr
}

// pointExpr is an expression over the parameters of a point.
type pointExpr struct {
	*expression.Expr
	// needsResolve is set if the expression reads a parameter that the sweep leaves for the model to work out.
	needsResolve bool
}

// evaluate returns the value of e at the unresolved point p, which it does not change.
func (s *Sweep) evaluate(e pointExpr, p schema.Point) float64 {
	if e.needsResolve {
		p = slices.Clone(p)
		_ = s.Resolve(p) // after an error the value stays null, and so the expression is undefined
	}
	return e.Eval(p)
}

// derive sets the derived parameters of p, which must still have their defaults.
//
// One pass is usually enough, because s.Derived is in the order of dependence. But a derivation may read a value that
// the model works out from another derived parameter, and models do not declare such dependences. So the pass is
// repeated until nothing changes, at most once for each derivation that reads such a value.
func (s *Sweep) derive(p schema.Point) {
	changed := s.derivePass(p)
	for pass := 0; changed && pass < s.maxExtraPasses; pass++ {
		changed = s.derivePass(p)
	}
}

// derivePass evaluates each derivation once, and reports whether any value changed.
func (s *Sweep) derivePass(p schema.Point) (changed bool) {
	for _, d := range s.Derived {
		v := s.evaluate(d.pointExpr, p)
		switch {
		case schema.IsNull(v) && schema.IsNull(s.Base[d.Param]) && d.Kind != expression.Choice:
			// The expression is undefined. For this parameter null means "not given", and the point would be
			// solved as if it were. Infinity is invalid, so the point fails instead.
			v = math.Inf(1)
		case !d.Bare: // a plain copy is not rounded, so that it stays equal to its original
			v = Round(v) + 0 // adding 0 turns −0 into 0
		}
		changed = changed || !identical(v, p[d.Param])
		p[d.Param] = v
	}
	return changed
}

// identical is ==, except that null equals null.
func identical(a, b float64) bool { return a == b || schema.IsNull(a) && schema.IsNull(b) }

// Resolve calls the model's Resolve for a point of this sweep. If a derived value is invalid, it returns an error and
// leaves p unchanged. A solver does the same, so the point has the same identity here as in its failed row.
func (s *Sweep) Resolve(p schema.Point) error {
	if _, err := s.checkDerived(p); err != nil {
		return err
	}
	return s.Model.Resolve(p)
}

// checkDerived returns the first derivation whose value at p is invalid, with the reason.
func (s *Sweep) checkDerived(p schema.Point) (*Derivation, error) {
	for i, d := range s.Derived {
		if schema.IsNull(p[d.Param]) && schema.IsNull(s.Base[d.Param]) {
			continue // it has not been computed yet
		}
		if err := s.Spec().Params[d.Param].Check(p[d.Param]); err != nil {
			return &s.Derived[i], err
		}
	}
	return nil, nil
}

// Excludes reports whether the sweep has exclusions. An excluded point gets no row, but keeps its number in a [Design].
func (s *Sweep) Excludes() bool { return len(s.exclusions) > 0 }

// Exclusions returns the texts of the conditions, any one of which excludes a point.
func (s *Sweep) Exclusions() []string {
	texts := make([]string, len(s.exclusions))
	for i, e := range s.exclusions {
		texts[i] = e.Text
	}
	return texts
}

// Includes reports whether point i of d, one of this sweep's designs, is to have a row. It uses p as scratch space.
func (s *Sweep) Includes(d Design, i int, p schema.Point) bool {
	if !s.Excludes() {
		return true
	}
	d.Point(i, p)
	return !s.isExcluded(p)
}

// isExcluded reports whether any exclusion holds at the unresolved point p. One that is undefined does not hold.
func (s *Sweep) isExcluded(p schema.Point) bool {
	return slices.ContainsFunc(s.exclusions, func(e pointExpr) bool { return s.evaluate(e, p) == 1 })
}
