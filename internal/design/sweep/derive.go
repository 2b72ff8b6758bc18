package sweep

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/schema"
)

// Derivation is a parameter that is worked out from others.
type Derivation struct {
	Param schema.ParamID
	pointExpr
}

// pointExpr is an expression over the parameters of a point.
type pointExpr struct {
	*expression.Expr
	// resolves says that it reads a parameter that the sweep leaves for the model to work out.
	resolves bool
}

func (s *Sweep) evaluate(e pointExpr, p schema.Point) float64 {
	if e.resolves {
		p = slices.Clone(p)
		_ = s.Resolve(p) // what it cannot work out stays undefined
	}
	return e.Eval(p)
}

// derive sets the derived parameters, which must still have their defaults. The model may work out
// a value that one of them reads from another of them. That order is not declared, so the pass is
// repeated until nothing changes.
func (s *Sweep) derive(p schema.Point) {
	changed := s.derivePass(p)
	for pass := 0; changed && pass < s.repasses; pass++ {
		changed = s.derivePass(p)
	}
}

func (s *Sweep) derivePass(p schema.Point) (changed bool) {
	for _, d := range s.Derived {
		v := s.evaluate(d.pointExpr, p)
		switch {
		case schema.IsNull(v) && schema.IsNull(s.Base[d.Param]) && d.Kind != expression.Choice:
			v = math.Inf(1) // null would mean "not given", and the point would be solved
		case !d.Bare: // a copy stays equal to its original
			v = Round(v) + 0
		}
		changed = changed || !identical(v, p[d.Param])
		p[d.Param] = v
	}
	return changed
}

func identical(a, b float64) bool { return a == b || schema.IsNull(a) && schema.IsNull(b) }

// Resolve is the model's Resolve for a point of this sweep, where a derived value may be invalid.
// As in a solver, such a point is refused and left as it is.
func (s *Sweep) Resolve(p schema.Point) error {
	if _, err := s.checkDerived(p); err != nil {
		return err
	}
	return s.Model.Resolve(p)
}

// checkDerived returns the first derivation whose value is invalid.
func (s *Sweep) checkDerived(p schema.Point) (*Derivation, error) {
	for i, d := range s.Derived {
		if schema.IsNull(p[d.Param]) && schema.IsNull(s.Base[d.Param]) {
			continue // its turn has not come
		}
		if err := s.Spec().Params[d.Param].Check(p[d.Param]); err != nil {
			return &s.Derived[i], err
		}
	}
	return nil, nil
}

// Excludes reports whether the sweep leaves points out. They keep their numbers in a [Design].
func (s *Sweep) Excludes() bool { return len(s.exclusions) > 0 }

// Exclusions lists the conditions, any one of which leaves a point out.
func (s *Sweep) Exclusions() []string {
	texts := make([]string, len(s.exclusions))
	for i, e := range s.exclusions {
		texts[i] = e.Text
	}
	return texts
}

// Includes reports whether point i of one of this sweep's designs is to have a row. It may overwrite p.
func (s *Sweep) Includes(d Design, i int, p schema.Point) bool {
	if !s.Excludes() {
		return true
	}
	d.Point(i, p)
	return !s.exclude(p)
}

// exclude takes an unresolved point. A condition that is undefined there leaves it in.
func (s *Sweep) exclude(p schema.Point) bool {
	return slices.ContainsFunc(s.exclusions, func(e pointExpr) bool { return s.evaluate(e, p) == 1 })
}
