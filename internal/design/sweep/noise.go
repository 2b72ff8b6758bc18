package sweep

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// Values is the distinct values of one parameter, in rising order.
type Values []float64

func newValues(values []float64) Values {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// Twin returns another of the values that differs from v by floating-point noise alone.
func (vs Values) Twin(v float64) (float64, bool) {
	above, found := slices.BinarySearch(vs, v)
	below := above - 1
	if found {
		above++
	}
	for _, i := range []int{below, above} {
		if i >= 0 && i < len(vs) && areTwins(v, vs[i], max(-vs[0], vs[len(vs)-1])) {
			return vs[i], true
		}
	}
	return 0, false
}

// areTwins takes the size of the largest value of their kind, by which a sum that should be 0 is judged.
func areTwins(a, b, scale float64) bool {
	gap := math.Abs(a - b)
	switch {
	case a == 0 || b == 0:
		return gap < 1e-14*scale && Round(gap) != gap
	case gap > 1e-7*math.Abs(a):
		return false
	case Round(a) == Round(b):
		return true
	}
	singlePrecision := func(noisy, clean float64) bool { return noisy == float64(float32(clean)) && Round(noisy) != noisy }
	return singlePrecision(a, b) || singlePrecision(b, a)
}

// ListedValues returns the values of each number that is fixed, or that the cases or the grid set,
// but for a range too long to be kept.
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
			listed[id] = s.Cases.column(k)
		}
	}
	for _, axis := range s.Grid {
		if s.Spec().Params[axis.Param].Kind == schema.Float && axis.values != nil {
			listed[axis.Param] = newValues(axis.values)
		}
	}
	return listed
}

func (c *Cases) column(k int) Values {
	var values []float64
	for i := k; i < len(c.values); i += len(c.Params) {
		values = append(values, c.values[i])
	}
	return newValues(values)
}

// IdentifyChanged is [Sweep.Identify] for an unresolved point that has been changed in place.
func (s *Sweep) IdentifyChanged(p schema.Point, labels []string) rows.ID {
	for _, d := range s.Derived {
		p[d.Param] = s.Base[d.Param]
	}
	s.derive(p)
	_ = s.Resolve(p) // as in Identify
	return rows.Identify(s.Spec(), p, labels)
}

// NoiseAdvice ends a warning about twins.
const NoiseAdvice = "by floating-point noise alone, and each gets a row; round the values to 12 digits or fewer"

func (r *reader) warnOfTwinValues(values []float64, p *schema.Param, place input.Place) {
	if r.sealed || p.Kind != schema.Float {
		return
	}
	sorted := newValues(values)
	for _, v := range sorted {
		if twin, ok := sorted.Twin(v); ok {
			r.warn(place, "%s: %s differs from %s %s", p.Name, p.Format(twin), p.Format(v), NoiseAdvice)
			return
		}
	}
}

// warnOfTwinRows takes the line of each case.
func (r *reader) warnOfTwinRows(file string, lines []int) {
	cases, spec := &r.sweep.Cases, r.sweep.Spec()
	if r.sealed {
		return
	}
	lower := map[float64]float64{} // for each value that has a twin below it, the lowest of their cluster
	for k := range cases.Params {
		column := cases.column(k)
		for _, v := range column {
			if twin, ok := column.Twin(v); ok && twin < v {
				if lowest, chained := lower[twin]; chained {
					twin = lowest
				}
				lower[v] = twin
			}
		}
	}
	firstRow, cleaned := map[rows.ID]int{}, make(schema.Point, len(cases.Params))
	for row := 0; row < len(lines) && len(lower) > 0; row++ {
		values, labels := cases.Row(row)
		for k, v := range values {
			if twin, ok := lower[v]; ok {
				v = twin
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
		for values[k] == others[k] { // equal rows were dropped
			k++
		}
		p := &spec.Params[cases.Params[k]]
		r.warn(input.Place{File: file, Line: lines[row]}, "%s = %s differs from the %s on line %d %s", p.Name, p.Format(values[k]), p.Format(others[k]), lines[earlier], NoiseAdvice)
		return
	}
}
