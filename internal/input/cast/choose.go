package cast

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A reading is one column at one station, in the unit of a cast.
type reading struct {
	*column
	values          []float64 // NaN where there is none
	valid           int
	flagged, filled int
	wild            []int  // the rows of the impossible values
	remark          string // on its unit
	fault           string // why it cannot be used
}

// lowest is the least that a sensor reads in the sea. Food and light may be below 0 by their offset.
var lowest = map[role]float64{depth: -maxSeaDepth, pressure: -20, temperature: -2.6, food: -5, light: -5, oxygen: -10}

func read(c *column, rows []int) *reading {
	r := &reading{column: c, values: pick(c.values, rows)}
	upward := c.role == depth && count(r.values, func(v float64) bool { return v < 0 && !isFill(v) }) > count(r.values, func(v float64) bool { return v > 0 })
	for i, v := range r.values {
		switch {
		case v == qcRejected:
			r.flagged++
			r.values[i] = math.NaN()
		case upward && v > -9999:
			r.values[i] = -v
		case isFill(v):
			r.filled++
			r.values[i] = math.NaN()
		}
	}
	unit := r.conversion()
	for i, v := range r.values {
		v = (v + unit.shift) * unit.scale
		if v < lowest[c.role] || v > unit.maxValue {
			r.wild = append(r.wild, i)
			v = math.NaN()
		} else if !math.IsNaN(v) {
			r.valid++
		}
		r.values[i] = v
	}
	if r.fault == "" {
		r.fault = r.judge()
	}
	return r
}

// conversion goes by the column's unit, and if it has none, by the size of its values.
func (r *reading) conversion() conversion {
	unit, known := conversionOf(r.role, r.unit)
	largest := math.NaN()
	if r.unit == "" {
		largest = quantile(r.values, 0.95)
	}
	example := map[role]string{depth: "m", pressure: "dbar", temperature: "degC", oxygen: "ml/l"}[r.role]
	advice := fmt.Sprintf("give its unit with columns, as in %s=%s", r.role, input.Quote(r.name+" ["+example+"]"))
	switch {
	case r.role == oxygen && r.rank != rankUserNamed && slices.ContainsFunc(words(r.name+" "+r.description), saturation.MatchString),
		r.role == oxygen && (r.rank == rankProxy && r.unit == "" || slices.ContainsFunc(words(r.unit), isNoConcentration)):
		r.fault = "is a voltage or a saturation, not a concentration; derive µmol/kg with the instrument's software"
	case r.role == light && slices.ContainsFunc(words(r.unit), notLinear.MatchString):
		r.fault = "is a voltage or a logarithm, which may not be in proportion to the light; calibrate it first"
	case r.role == temperature && largest > 270 && largest < 315:
		unit, _ = conversionOf(temperature, "K")
		r.remark = ", taken to be in kelvin"
	case known && r.unit != "":
		if unit.scale != 1 || unit.shift != 0 {
			r.remark = ", converted"
		}
	case r.role == light && r.unit != "", r.role == light && largest > 5000 && quantile(r.values, 0.7) > 5000:
		unit = conversion{scale: 1, maxValue: math.MaxFloat32} // only shares of the surface's light are used
	case r.role == food, r.role == light:
		unit = conversions[r.role][0]
	case r.unit != "":
		r.fault = "is in an unknown unit; " + advice
	case r.role == oxygen && largest < 20:
		r.fault = "has no unit, and could be in ml/l or mg/l; " + advice
	default:
		unit = conversions[r.role][0]
		r.remark = ", taken to be in " + map[role]string{depth: "m", pressure: "dbar", temperature: "°C", oxygen: "µmol/kg"}[r.role]
	}
	if r.fault != "" {
		return conversion{scale: 1, maxValue: math.Inf(1)}
	}
	return unit
}

var (
	saturation = fullMatch(`sat|saturation`)
	notLinear  = fullMatch(`\d*(v|volts?|vdc)|ln|log|log10`)
)

func isNoConcentration(word string) bool {
	return word == "%" || proxyWords.MatchString(word) || notLinear.MatchString(word)
}

func (r *reading) judge() string {
	switch {
	case len(r.wild) > r.valid:
		return fmt.Sprintf("has %d values that no sea has; if it is in another unit, give that with columns, as in %s=\"NAME [UNIT]\"", len(r.wild), r.role)
	case r.valid < 2 && r.flagged > 0:
		return fmt.Sprintf("has %d values that its quality flags mark as bad, and too few others", r.flagged)
	case r.valid < 2 && r.unreadableNote != "":
		return "has no numbers: " + r.unreadableNote
	case r.valid < 2:
		return "has fewer than two values"
	case extent(r.values) > 0:
		return ""
	case r.role <= pressure:
		return "is the same in every row, so it is not that of the samples"
	case r.role == food, r.role == light, quantile(r.values, 1) == 0:
		return "never changes, as from a dead sensor"
	}
	return ""
}

// readings returns those that may hold a quantity, the best first, and apart from them the unusable.
func (s *station) readings(r role) (usable, unusable []*reading) {
	columns := s.table.columnsWith(r)
	slices.SortStableFunc(columns, func(a, b *column) int {
		return cmp.Or(cmp.Compare(b.rank, a.rank), cmp.Compare(b.calibration(), a.calibration()))
	})
	for _, c := range columns {
		reading := read(c, s.rows)
		if reading.fault == "" {
			usable = append(usable, reading)
			continue
		}
		unusable = append(unusable, reading)
		if c.rank == rankAdjusted && reading.flagged > 0 && r > pressure {
			break // whoever adjusted the values has condemned the raw ones too
		}
	}
	return usable, unusable
}

// calibration is 1 for a column in a unit of chlorophyll, which outranks bare fluorescence, and else 0.
func (c *column) calibration() int {
	if unit, known := conversionOf(food, c.unit); known && unit.maxValue == maxChlorophyll {
		return 1
	}
	return 0
}

// choose returns the reading to use for a quantity, or nil. It refuses to guess between columns
// that have an equal claim and disagree.
func (s *station) choose(r role) (*reading, error) {
	usable, unusable := s.readings(r)
	if len(usable) == 0 {
		for _, u := range unusable {
			s.fail(r, "%s %s", u.displayName(), u.fault)
		}
		return nil, nil
	}
	best := usable[0]
	var others []string
	for _, other := range usable[1:] {
		// An instrument's file describes its columns, and lists the primary sensor first.
		if other.rank == best.rank && other.description == "" && r != food && other.valid*2 > best.valid && disagree(best, other) {
			return nil, s.table.file.Errorf("%s could be %s or %s, which disagree; choose with columns, as in %s=%s",
				r, best.displayName(), other.displayName(), r, input.Quote(other.heading))
		}
		if other.rank > rankProxy && best.rank != rankAdjusted {
			others = append(others, other.displayName())
		}
	}
	for _, other := range usable[1:] {
		if other.rank == rankProxy || other.rank < rankSecondary && other.rank < best.rank || best.rank == rankAdjusted {
			continue
		}
		if len(best.wild) > 2 && len(other.wild) == 0 && other.valid >= best.valid || other.valid > 3*best.valid {
			s.note("%s: passed over %s, which has %d sound values and %d impossible ones", r, best.displayName(), best.valid, len(best.wild))
			best, others = other, nil
			break
		}
	}
	s.note("%s: from %s%s", r, best.displayName(), best.remark)
	if others != nil {
		s.note("%s: %s could be meant too; choose with columns, as in %s=NAME", r, strings.Join(others, " or "), r)
	}
	if best.unreadableNote != "" {
		s.note("%s: %s", r, best.unreadableNote)
	}
	return best, nil
}

// disagree reports whether two readings mostly differ by over 5% of their range.
func disagree(a, b *reading) bool {
	differences := make([]float64, len(a.values))
	for i := range differences {
		differences[i] = math.Abs(a.values[i] - b.values[i])
	}
	return quantile(differences, 0.75) > 0.05*extent(a.values)
}

// fail notes why the cast has no profile of a quantity.
func (s *station) fail(r role, format string, args ...any) {
	s.note("no %s: %s", r, fmt.Sprintf(format, args...))
	s.failures = append(s.failures, s.notes[len(s.notes)-1])
}
