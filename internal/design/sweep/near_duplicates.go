package sweep

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// This file finds near duplicates: values that differ only by floating-point noise, such as 0.3 and
// 0.30000000000000004. Listed values are kept exactly, so each gives a point of its own, which is rarely intended.

// Values is the distinct values of one parameter, in rising order.
type Values []float64

// newValues returns the distinct values in rising order. It does not change its argument.
func newValues(values []float64) Values {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// NearDuplicate returns a member of vs that differs from v only by floating-point noise, if there is one.
func (vs Values) NearDuplicate(v float64) (float64, bool) {
	above, found := slices.BinarySearch(vs, v)
	below := above - 1
	if found {
		above++
	}
	for _, i := range []int{below, above} {
		if i >= 0 && i < len(vs) && areNearDuplicates(v, vs[i], max(-vs[0], vs[len(vs)-1])) {
			return vs[i], true
		}
	}
	return 0, false
}

// areNearDuplicates reports whether two different values differ only by floating-point noise. That is so if they agree
// to 12 digits, if one is the other after a trip through single precision, or if one is 0 and the other looks like the
// residue of a sum that should be 0. Such a residue is judged against scale, which is the largest magnitude among the
// parameter's values.
func areNearDuplicates(a, b, scale float64) bool {
	gap := math.Abs(a - b)
	switch {
	case a == 0 || b == 0:
		return gap < 1e-14*scale && Round(gap) != gap
	case gap > 1e-7*math.Abs(a):
		return false
	case Round(a) == Round(b):
		return true
	}
	singlePrecision := func(noisy, clean float64) bool {
		return noisy == float64(float32(clean)) && Round(noisy) != noisy
	}
	return singlePrecision(a, b) || singlePrecision(b, a)
}

// ListedValues returns the values of each real-valued parameter that is fixed, or is set by the cases or the grid. It
// leaves out a range that is too long to be cached.
func (s *Sweep) ListedValues() map[schema.ParamID]Values {
	listed, varying := map[schema.ParamID]Values{}, s.Varying()
	for k, v := range s.Base {
		id := schema.ParamID(k)
		if s.Spec().Params[id].Kind == schema.Float && !schema.IsNull(v) && !slices.Contains(varying, id) {
			listed[id] = Values{v}
		}
	}
	for k, id := range s.Cases.Params {
		if s.Spec().Params[id].Kind == schema.Float {
			listed[id] = s.Cases.distinctValues(k)
		}
	}
	for _, axis := range s.Grid {
		if s.Spec().Params[axis.Param].Kind == schema.Float && axis.values != nil {
			listed[axis.Param] = newValues(axis.values)
		}
	}
	return listed
}

// distinctValues returns the values in the column of c.Params[k].
func (c *Cases) distinctValues(k int) Values {
	var values []float64
	for i := k; i < len(c.values); i += len(c.Params) {
		values = append(values, c.values[i])
	}
	return newValues(values)
}

// NoiseAdvice is the end of every warning about near duplicates. It follows words such as "a differs from b".
const NoiseAdvice = "by floating-point noise alone, and each gets a row; round the values to 12 digits or fewer"

// warnOfNearDuplicateValues warns of the first pair of near duplicates in an axis's list.
func (r *reader) warnOfNearDuplicateValues(values []float64, p *schema.Param, place input.Place) {
	if r.restoring || p.Kind != schema.Float {
		return
	}
	sorted := newValues(values)
	for _, v := range sorted {
		if near, ok := sorted.NearDuplicate(v); ok {
			r.warn(place, "%s: %s differs from %s %s", p.Name, p.Format(near), p.Format(v), NoiseAdvice)
			return
		}
	}
}

// warnOfNearDuplicateRows warns of the first case that differs from an earlier one only by near duplicates. lines holds
// the line of each case in file.
func (r *reader) warnOfNearDuplicateRows(file string, lines []int) {
	cases, spec := &r.sweep.Cases, r.sweep.Spec()
	if r.restoring {
		return
	}
	// Near duplicates form clusters. lower maps each other member of a cluster to its lowest, so that two rows that
	// differ only by noise become equal.
	lower := map[float64]float64{}
	for k := range cases.Params {
		column := cases.distinctValues(k)
		for _, v := range column {
			if near, ok := column.NearDuplicate(v); ok && near < v {
				if lowest, chained := lower[near]; chained {
					near = lowest
				}
				lower[v] = near
			}
		}
	}
	firstRow, cleaned := map[rows.ID]int{}, make(schema.Point, len(cases.Params))
	for row := 0; row < len(lines) && len(lower) > 0; row++ {
		values, labels := cases.Row(row)
		for k, v := range values {
			if near, ok := lower[v]; ok {
				v = near
			}
			cleaned[k] = v
		}
		id := rows.Identify(spec, cleaned, labels)
		earlier, seen := firstRow[id]
		if !seen {
			firstRow[id] = row
			continue
		}
		others, _ := cases.Row(earlier)
		k := 0
		for values[k] == others[k] { // some value differs, because equal rows were dropped
			k++
		}
		p := &spec.Params[cases.Params[k]]
		r.warn(input.Place{File: file, Line: lines[row]}, "%s = %s differs from the %s on line %d %s",
			p.Name, p.Format(values[k]), p.Format(others[k]), lines[earlier], NoiseAdvice)
		return
	}
}
