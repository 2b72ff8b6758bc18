package cast

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A castColumn is the part of a column that belongs to one cast, converted to the standard unit of its role.
type castColumn struct {
	*column
	values              []float64 // one for each row of the cast; NaN if missing or dropped
	valid               int       // the number of values that are not NaN
	flagged, fillValues int       // the numbers dropped for their quality flags, and as fill values
	outOfRange          []int     // the indices of the values dropped as physically impossible
	unitRemark          string    // ends the note that names the column, as in ", converted"
	unusableReason      string    // follows the column's name in a note; empty if the column is usable
}

// minValues are the least values that a working sensor gives in the sea, in standard units. Food, light and oxygen
// may be a little below 0 because of the sensor's offset.
var minValues = map[role]float64{depth: -maxSeaDepth, pressure: -20, temperature: -2.6, food: -5, light: -5, oxygen: -10}

// readColumn takes the given rows of a column, drops the flagged, fill and impossible values, and converts the unit.
func readColumn(c *column, rows []int) *castColumn {
	r := &castColumn{column: c, values: pick(c.values, rows)}
	// Depths that are mostly negative are heights above the surface. Among them, -99 and -999 are real values.
	isNegative := func(v float64) bool { return v < 0 && !isFill(v) }
	upward := c.role == depth && count(r.values, isNegative) > count(r.values, func(v float64) bool { return v > 0 })
	for i, v := range r.values {
		switch {
		case v == qcRejected:
			r.flagged++
			r.values[i] = math.NaN()
		case upward && v > -9999:
			r.values[i] = -v
		case isFill(v):
			r.fillValues++
			r.values[i] = math.NaN()
		}
	}
	unit := r.chooseConversion()
	for i, v := range r.values {
		v = (v + unit.shift) * unit.scale
		if v < minValues[c.role] || v > unit.maxValue {
			r.outOfRange = append(r.outOfRange, i)
			v = math.NaN()
		} else if !math.IsNaN(v) {
			r.valid++
		}
		r.values[i] = v
	}
	if r.unusableReason == "" {
		r.unusableReason = r.checkValues()
	}
	return r
}

// chooseConversion returns the conversion for the column's unit. If the column has no unit, it infers one from the
// size of the values. It sets unitRemark, or unusableReason if the values cannot be converted.
func (r *castColumn) chooseConversion() conversion {
	unit, known := conversionOf(r.role, r.unit)
	largest := math.NaN() // stays NaN if there is a unit, which turns off the cases that infer one
	if r.unit == "" {
		largest = quantile(r.values, 0.95)
	}
	example := map[role]string{depth: "m", pressure: "dbar", temperature: "degC", oxygen: "ml/l"}[r.role]
	advice := fmt.Sprintf("give its unit with columns, as in %s=%s", r.role, input.Quote(r.name+" ["+example+"]"))
	switch {
	case r.role == oxygen && !r.mayBeConcentration():
		r.unusableReason = "is a voltage or a saturation, not a concentration; derive µmol/kg with the instrument's software"
	case r.role == light && slices.ContainsFunc(words(r.unit), nonlinearUnitWords.MatchString):
		r.unusableReason = "is a voltage or a logarithm, which may not be in proportion to the light; calibrate it first"
	case r.role == temperature && largest > 270 && largest < 315:
		unit, _ = conversionOf(temperature, "K")
		r.unitRemark = ", taken to be in kelvin"
	case known && r.unit != "":
		if unit.scale != 1 || unit.shift != 0 {
			r.unitRemark = ", converted"
		}
	case r.role == light && r.unit != "", r.role == light && largest > 5000 && quantile(r.values, 0.7) > 5000:
		// Light in an unknown unit will do, because only its ratio to the light at the surface is used.
		unit = conversion{scale: 1, maxValue: math.MaxFloat32}
	case r.role == food, r.role == light:
		unit = conversions[r.role][0]
	case r.unit != "":
		r.unusableReason = "is in an unknown unit; " + advice
	case r.role == oxygen && largest < 20:
		r.unusableReason = "has no unit, and could be in ml/l or mg/l; " + advice
	default:
		unit = conversions[r.role][0]
		assumed := map[role]string{depth: "m", pressure: "dbar", temperature: "°C", oxygen: "µmol/kg"}[r.role]
		r.unitRemark = ", taken to be in " + assumed
	}
	if r.unusableReason != "" {
		return conversion{scale: 1, maxValue: math.Inf(1)}
	}
	return unit
}

var (
	saturationWords    = fullMatch(`sat|saturation`)
	nonlinearUnitWords = fullMatch(`\d*(v|volts?|vdc)|ln|log|log10`)
)

// mayBeConcentration reports whether a column's name and unit allow it to be a concentration of oxygen. The name
// does not count against a column that the user chose.
func (c *column) mayBeConcentration() bool {
	namesSaturation := slices.ContainsFunc(words(c.name+" "+c.description), saturationWords.MatchString)
	if namesSaturation && c.rank != rankUserNamed || c.rank == rankProxy && c.unit == "" {
		return false
	}
	return !slices.ContainsFunc(words(c.unit), rulesOutConcentration)
}

// rulesOutConcentration reports whether a word of a unit shows that the values are not concentrations.
func rulesOutConcentration(word string) bool {
	return word == "%" || proxyWords.MatchString(word) || nonlinearUnitWords.MatchString(word)
}

// checkValues returns the reason why the column's values are unusable, or "" if they are usable. Constant values are
// accepted only for temperature and oxygen, which are uniform in mixed water, and only if they are not 0.
func (r *castColumn) checkValues() string {
	switch {
	case len(r.outOfRange) > r.valid:
		return fmt.Sprintf("has %d values that no sea has; if it is in another unit, give that with columns, as in %s=\"NAME [UNIT]\"", len(r.outOfRange), r.role)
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

// candidates reads the cast's part of every column that has a role. It returns the usable and the unusable ones
// apart, each with the most preferred first.
func (s *rawCast) candidates(r role) (usable, unusable []*castColumn) {
	columns := s.table.columnsWith(r)
	slices.SortStableFunc(columns, func(a, b *column) int {
		return cmp.Or(cmp.Compare(b.rank, a.rank), cmp.Compare(b.calibration(), a.calibration()))
	})
	for _, c := range columns {
		col := readColumn(c, s.rows)
		if col.unusableReason == "" {
			usable = append(usable, col)
			continue
		}
		unusable = append(unusable, col)
		if c.rank == rankAdjusted && col.flagged > 0 && r > pressure {
			break // if the adjusted values were flagged as bad, the raw ones behind them are bad too
		}
	}
	return usable, unusable
}

// calibration returns 1 for a column in a unit of chlorophyll, and otherwise 0. At equal rank, it makes chlorophyll
// preferred to uncalibrated fluorescence.
func (c *column) calibration() int {
	if unit, known := conversionOf(food, c.unit); known && unit.maxValue == maxChlorophyll {
		return 1
	}
	return 0
}

// chooseColumn returns the column to use for a measurement and notes the choice. It returns nil if none is usable. If
// two columns have an equal claim and disagree, it returns an error, so that the user chooses.
func (s *rawCast) chooseColumn(r role) (*castColumn, error) {
	usable, unusable := s.candidates(r)
	if len(usable) == 0 {
		for _, u := range unusable {
			s.noteUnusable(r, "%s %s", u.displayName(), u.unusableReason)
		}
		return nil, nil
	}
	best := usable[0]
	var others []string
	for _, other := range usable[1:] {
		// Columns with descriptions come from an instrument, which lists its primary sensor first, so their order
		// decides. Columns of food may be in different units, so their disagreement means nothing.
		equalClaim := other.rank == best.rank && other.description == "" && other.valid*2 > best.valid
		if equalClaim && r != food && disagree(best, other) {
			return nil, s.table.file.Errorf("%s could be %s or %s, which disagree; choose with columns, as in %s=%s",
				r, best.displayName(), other.displayName(), r, input.Quote(other.heading))
		}
		if other.rank > rankProxy && best.rank != rankAdjusted {
			others = append(others, other.displayName())
		}
	}
	// Fall back on another sensor if the preferred one is failing, or has far fewer values.
	for _, other := range usable[1:] {
		if other.rank == rankProxy || other.rank < rankSecondary && other.rank < best.rank || best.rank == rankAdjusted {
			continue
		}
		onlyBestFails := len(best.outOfRange) > 2 && len(other.outOfRange) == 0
		if onlyBestFails && other.valid >= best.valid || other.valid > 3*best.valid {
			s.note("%s: passed over %s, which has %d sound values and %d impossible ones", r, best.displayName(), best.valid, len(best.outOfRange))
			best, others = other, nil
			break
		}
	}
	s.note("%s: from %s%s", r, best.displayName(), best.unitRemark)
	if others != nil {
		s.note("%s: %s could be meant too; choose with columns, as in %s=NAME", r, strings.Join(others, " or "), r)
	}
	if best.unreadableNote != "" {
		s.note("%s: %s", r, best.unreadableNote)
	}
	return best, nil
}

// disagree reports whether two columns differ by more than 5% of the first one's range in over a quarter of their
// rows.
func disagree(a, b *castColumn) bool {
	differences := make([]float64, len(a.values))
	for i := range differences {
		differences[i] = math.Abs(a.values[i] - b.values[i])
	}
	return quantile(differences, 0.75) > 0.05*extent(a.values)
}

// noteUnusable records why the cast has no profile of a quantity, or no depths.
func (s *rawCast) noteUnusable(r role, format string, args ...any) {
	s.note("no %s: %s", r, fmt.Sprintf(format, args...))
	s.unusableReasons = append(s.unusableReasons, s.lastNote())
}
