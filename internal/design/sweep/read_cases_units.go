package sweep

import (
	"regexp"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// These patterns recognise the cells of a row of units.
var (
	bracketed  = regexp.MustCompile(`^(\[.*\]|\(.*\))$`)
	unitLike   = regexp.MustCompile(`^(1 ?/ ?)?[\pL°%/]`) // "m" and "1/day", but not mistyped values like "0.5 m"
	unitWord   = regexp.MustCompile(`\pL+|%`)
	dateFormat = regexp.MustCompile(`(?i)yy|date|utc|iso`)

	// canonicalUnits maps spellings of common units to one spelling each. They are units that would put a value off by
	// a factor if one were taken for another.
	canonicalUnits = map[string]string{
		"m": "m", "metre": "m", "meter": "m", "km": "km", "cm": "cm", "mm": "mm", "ft": "ft", "feet": "ft",
		"d": "day", "day": "day", "h": "h", "hr": "h", "hour": "h", "s": "s", "sec": "s", "min": "min",
		"yr": "year", "year": "year", "l": "l", "ml": "ml",
		"kg": "kg", "mg": "mg", "rad": "rad", "radian": "rad", "%": "%", "percent": "%",
	}
)

// isUnitsRow reports whether a row is a row of units. It is if it holds a unit for some parameter and a value for none,
// or if it holds nothing but dashes.
func isUnitsRow(row input.Record, columns []*casesColumn) bool {
	found := strings.Trim(strings.Join(row.Cells, ""), "-") == ""
	for _, c := range columns {
		switch cell := row.Cells[c.index]; {
		case input.IsMissing(cell), cell == "1" && c.param.Unit == "":
		case bracketed.MatchString(cell),
			c.param.Kind == schema.Date && dateFormat.MatchString(cell) && !strings.Contains(cell, ":0"):
			found = true
		case c.param.Kind == schema.Choice, c.param.Kind == schema.Date, !unitLike.MatchString(cell):
			return false
		case strings.HasPrefix(input.Fold(cell), "inf"): // looks like a unit, but is a value
			return false
		default:
			found = true
		}
	}
	return found
}

// knownUnitsIn returns the canonical spellings of the units that a text mentions, in the singular or the plural.
func knownUnitsIn(unit string) []string {
	var found []string
	for _, word := range unitWord.FindAllString(input.Fold(unit), -1) {
		if len(word) > 2 {
			word = strings.TrimSuffix(word, "s")
		}
		if canonical, ok := canonicalUnits[word]; ok {
			found = append(found, canonical)
		}
	}
	return found
}

// dropUnitsRow removes the row under the header if it is a row of units. Values are never converted, so it returns an
// error for a unit that clearly differs from the parameter's. It warns of units that it cannot compare.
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
		own := knownUnitsIn(p.Unit)
		// A parameter that has no known unit is contradicted only by a percentage or by radians.
		conflicts := func(m string) bool { return !slices.Contains(own, m) && (own != nil || m == "%" || m == "rad") }
		if slices.ContainsFunc(knownUnitsIn(unit), conflicts) {
			return place.Errorf("the row of units gives %s for %s, which %s; "+
				"convert the column, since no unit is converted for you", input.Quote(unit), p.Name, wanted)
		}
		unchecked = append(unchecked, p.Name+" "+wanted+", given as "+input.Quote(unit))
	}
	if unchecked != nil {
		r.warn(place, "passed over as a row of units, and nothing is converted: %s", strings.Join(unchecked, "; "))
	}
	return nil
}
