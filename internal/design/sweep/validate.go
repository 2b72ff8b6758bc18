package sweep

import (
	"cmp"
	"iter"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// checkSize returns an error if the sweep has more than [MaxPoints] points. It counts with big integers, because the
// product of the axes' lengths can overflow.
func (r *reader) checkSize(place input.Place) error {
	s := r.sweep
	count := big.NewInt(int64(s.Cases.Len()))
	count.Mul(count, big.NewInt(int64(s.CellSize())))
	for i := range s.Grid {
		count.Mul(count, big.NewInt(int64(s.Grid[i].Len())))
	}
	if count.Cmp(big.NewInt(MaxPoints)) > 0 {
		return place.Errorf("the sweep has %s points, and the limit is %d (10^9); "+
			"use fewer values, or `sample` or `refine` in place of a fine grid", count, MaxPoints)
	}
	return nil
}

// maxProbes is how many points of a large sweep are validated, unless it has more cases than that.
const maxProbes = 10_000

// probes yields the numbers of the points to validate. For a small sweep these are all its points. For a large one they
// are a repeatable random selection that covers every case. The selection favours the ends of the axes, where a
// combination of values is most likely to be invalid.
func (s *Sweep) probes() iter.Seq[int] {
	return func(yield func(int) bool) {
		random := rand.New(rand.NewPCG(1, 1))
		for k := range min(s.Len(), max(maxProbes, s.Cases.Len())) {
			i := k
			if s.Len() > maxProbes {
				i = k % s.Cases.Len()
				for a := range s.Grid {
					n := s.Grid[a].Len()
					i = i*n + []int{0, n - 1, random.IntN(n)}[random.IntN(3)]
				}
				i = i*s.CellSize() + random.IntN(s.CellSize())
			}
			if !yield(i) {
				return
			}
		}
	}
}

// checkPoints validates the points that [Sweep.probes] yields. It returns an error for an invalid derived value or a
// combination that the model refuses, and warns of swept parameters that have no effect. An error that cannot be traced
// to a parameter is reported at fallback.
func (r *reader) checkPoints(fallback input.Place) error {
	r.warnOfWater()
	s, spec := r.sweep, r.sweep.Spec()
	varying := s.Varying()
	inactiveAt, everActive := map[schema.ParamID]schema.Point{}, map[schema.ParamID]bool{}
	p, anyIncluded := s.NewPoint(), false
	tried := 0
	for i := range s.probes() {
		if tried++; r.restoring && tried > maxProbes {
			break // every case was validated when the sweep file was first read
		}
		s.Point(i, p)
		if s.isExcluded(p) {
			continue
		}
		anyIncluded = true
		if err := r.checkDerivedAt(i, p); err != nil {
			return err
		}
		if err := s.Model.Resolve(p); err != nil {
			if len(varying) == 0 {
				return r.placeOfNamedParam(err, fallback).Errorf("%v", err)
			}
			return r.placeOfNamedParam(err, fallback).Errorf("%v (at %s)", err, s.Describe(s, i))
		}
		for _, id := range varying {
			if isActive := spec.Params[id].Active; isActive == nil || isActive(p) {
				everActive[id] = true
			} else if inactiveAt[id] == nil {
				inactiveAt[id] = slices.Clone(p)
			}
		}
	}
	if !anyIncluded {
		return r.checkNotAllExcluded()
	}
	r.warnOfUndefined()
	r.warnOfInactive(inactiveAt, everActive)
	return nil
}

// warnOfInactive warns of swept parameters that have no effect at some or all points. inactiveAt holds, for each such
// parameter, one point where it has none. everActive holds the parameters that have an effect at some point.
func (r *reader) warnOfInactive(inactiveAt map[schema.ParamID]schema.Point, everActive map[schema.ParamID]bool) {
	s, spec := r.sweep, r.sweep.Spec()
	for _, id := range s.Varying() {
		if inactiveAt[id] == nil || s.isReadByDerivation(id) || r.explainedByWater[id] {
			continue
		}
		name, choices := spec.Params[id].Name, s.choicesThatDisable(inactiveAt[id], id)
		if !everActive[id] {
			r.warn(r.givenAt[id], "%s is swept but has no effect with %s", name, cmp.Or(choices, "these settings"))
		} else if choices != "" {
			r.warn(r.givenAt[id], "%s has no effect on the points with %s", name, choices)
		}
	}
}

// placeOfNamedParam returns the place in the sweep file of the first parameter that err's text names and the file sets.
// If there is none, it returns fallback.
//
// It has to search the text. The error comes from [solvers.Model.Resolve], a public interface that models outside this
// module implement, and which has no type of error that names a parameter. The search chooses only the line at which
// the error is reported, so a change of wording can never change whether a sweep is accepted.
func (r *reader) placeOfNamedParam(err error, fallback input.Place) input.Place {
	isSeparator := func(c rune) bool { return strings.ContainsRune(" ,;:=()", c) }
	for _, word := range strings.FieldsFunc(err.Error(), isSeparator) {
		if id, ok := r.sweep.Spec().Param(word); ok && r.givenAt[id].File != "" {
			return r.givenAt[id]
		}
	}
	return fallback
}

// choicesThatDisable explains why a parameter has no effect at p. It lists, as name=value, each choice at p that would
// give the parameter an effect if it alone were changed.
func (s *Sweep) choicesThatDisable(p schema.Point, inactive schema.ParamID) string {
	spec := s.Spec()
	var settings []string
	for id := range spec.Params {
		other := slices.Clone(p)
		for choice := range spec.Params[id].Choices {
			if other[id] = float64(choice); spec.Params[inactive].Active(other) {
				settings = append(settings, s.Setting(schema.ParamID(id), p[id]))
				break
			}
		}
	}
	return strings.Join(settings, " and ")
}

// isReadByDerivation reports whether some derived parameter is computed from this one. If so, this one has an effect
// even if the model ignores it.
func (s *Sweep) isReadByDerivation(id schema.ParamID) bool {
	return slices.ContainsFunc(s.Derived, func(d Derivation) bool { return slices.Contains(d.Slots, int(id)) })
}

// checkDerivedAt returns an error if a derived value of p, which is point i, is invalid. It also returns one if the
// derived values have not converged, which means that there is a cycle through a value that the model works out.
func (r *reader) checkDerivedAt(i int, p schema.Point) error {
	s := r.sweep
	if d, err := s.checkDerived(p); err != nil {
		advice := "change the expression, or `exclude` such points"
		if param := &s.Spec().Params[d.Param]; param.Kind != schema.Float &&
			param.Check(float64(int64(p[d.Param]))) == nil {
			advice = "put round(…) around what is not whole"
		}
		return r.givenAt[d.Param].Errorf("%v, but is derived as %s (at %s); %s",
			err, input.Quote(d.Text), s.Describe(s, i), advice)
	}
	if s.maxExtraPasses > 0 && s.derivePass(slices.Clone(p)) {
		d := s.Derived[slices.IndexFunc(s.Derived, func(d Derivation) bool { return d.needsResolve })]
		return r.givenAt[d.Param].Errorf("derive has a cycle: %s uses a parameter that the model works out from a "+
			"derived one; give that parameter a value", input.Quote(d.Text))
	}
	return nil
}

// maxSearched is how many points are searched for one that is not excluded.
const maxSearched = 2_000_000

// checkNotAllExcluded is called when every probed point was excluded. It returns an error if the sweep has no other
// point, and only warns if the sweep is too large to be sure.
func (r *reader) checkNotAllExcluded() error {
	s, p := r.sweep, r.sweep.NewPoint()
	if r.restoring && s.Len() > maxProbes {
		return nil // the search was made when the sweep file was first read
	}
	for i := range min(s.Len(), maxSearched) {
		if s.Includes(s, i, p) {
			return nil
		}
	}
	if s.Len() > maxSearched {
		r.warn(r.excludedAt[0], "exclude leaves out all of the first %d points, and every other that was tried",
			maxSearched)
		return nil
	}
	return r.excludedAt[0].Errorf("exclude leaves out every point; it names the points to leave out, not those to keep")
}

// warnOfUndefined warns of the first exclusion that is neither true nor false at some probed point.
func (r *reader) warnOfUndefined() {
	s, p := r.sweep, r.sweep.NewPoint()
	if !s.Excludes() || r.restoring {
		return
	}
	for i := range s.probes() {
		if !s.Includes(s, i, p) {
			continue
		}
		for k, e := range s.exclusions {
			if schema.IsNull(s.evaluate(e, p)) {
				r.warn(r.excludedAt[k], "%s is undefined at %s, so such points are kept",
					input.Quote(e.Text), s.Describe(s, i))
				return
			}
		}
	}
}
