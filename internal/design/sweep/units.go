package sweep

import (
	"regexp"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

var (
	bracketed  = regexp.MustCompile(`^(\[.*\]|\(.*\))$`)
	unitLike   = regexp.MustCompile(`^(1 ?/ ?)?[\pL°%/]`) // where "0.5 m" and "1,5" are slips in a value
	unitWord   = regexp.MustCompile(`\pL+|%`)
	dateFormat = regexp.MustCompile(`(?i)yy|date|utc|iso`)

	// measures gives one spelling to the words by which a value would be off by a factor.
	measures = map[string]string{
		"m": "m", "metre": "m", "meter": "m", "km": "km", "cm": "cm", "mm": "mm", "ft": "ft", "feet": "ft", "l": "l", "ml": "ml",
		"d": "day", "day": "day", "h": "h", "hr": "h", "hour": "h", "s": "s", "sec": "s", "min": "min", "yr": "year", "year": "year",
		"kg": "kg", "mg": "mg", "rad": "rad", "radian": "rad", "%": "%", "percent": "%",
	}
)

// isUnitsRow reports whether a row holds a unit for some parameter and a value for none.
func isUnitsRow(row input.Record, columns []*casesColumn) bool {
	found := strings.Trim(strings.Join(row.Cells, ""), "-") == "" // dashes say that there are none
	for _, c := range columns {
		switch cell := row.Cells[c.index]; {
		case input.IsMissing(cell), cell == "1" && c.param.Unit == "":
		case bracketed.MatchString(cell), c.param.Kind == schema.Date && dateFormat.MatchString(cell) && !strings.Contains(cell, ":0"):
			found = true
		case c.param.Kind == schema.Choice, c.param.Kind == schema.Date, !unitLike.MatchString(cell):
			return false
		case strings.HasPrefix(input.Fold(cell), "inf"):
			return false
		default:
			found = true
		}
	}
	return found
}

func measuresIn(unit string) []string {
	var found []string
	for _, word := range unitWord.FindAllString(input.Fold(unit), -1) {
		if len(word) > 2 {
			word = strings.TrimSuffix(word, "s")
		}
		if measure, ok := measures[word]; ok {
			found = append(found, measure)
		}
	}
	return found
}

// dropUnitsRow takes a row of units from under the header. Nothing is converted, so it refuses a
// unit that is plainly another than the parameter's, and names those that it cannot tell.
func (r *reader) dropUnitsRow(t *input.Delimited, file string, columns []*casesColumn) error {
	row := t.Rows[0]
	if len(t.Rows) == 1 || !isUnitsRow(row, columns) {
		return nil
	}
	t.Rows = t.Rows[1:]
	place := input.Place{File: file, Line: row.Line}
	var unchecked []string
	for _, c := range columns {
		unit, p := input.Trim(strings.Trim(row.Cells[c.index], "[]()")), c.param
		if input.IsMissing(unit) || unit == "1" || p.Kind == schema.Date || input.Fold(unit) == input.Fold(p.Unit) {
			continue
		}
		wanted := "has no unit"
		if p.Unit != "" {
			wanted = "is in " + p.Unit
		}
		own := measuresIn(p.Unit)
		if slices.ContainsFunc(measuresIn(unit), func(m string) bool { return !slices.Contains(own, m) && (own != nil || m == "%" || m == "rad") }) {
			return place.Errorf("the row of units gives %s for %s, which %s; convert the column, since no unit is converted for you", input.Quote(unit), p.Name, wanted)
		}
		unchecked = append(unchecked, p.Name+" "+wanted+", given as "+input.Quote(unit))
	}
	if unchecked != nil {
		r.warn(place, "passed over as a row of units, and nothing is converted: %s", strings.Join(unchecked, "; "))
	}
	return nil
}
