package cast

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/numeric"
	"github.com/dielsweep/dielsweep/schema"
)

// A rawCast is the rows of a table that belong to one cast, with what is learnt while they are cleaned.
type rawCast struct {
	table *table
	name  string
	site  site
	rows  []int // indices into the table's columns

	// zeroTemperatureDepths are the depths at which runs of 0 °C begin that stand for no value. See
	// [rawCast.isFillRun].
	zeroTemperatureDepths []float64

	noteLog
	unusableReasons []string // the notes that say why a quantity has no profile
}

// splitCasts splits the table into casts. It divides the rows by the columns that identify a station, then by
// time and position, and then wherever the depth starts over. If the user named the station's column, only that is
// used. If there is just one cast, it gets the given name.
func (t *table) splitCasts(name string) ([]*rawCast, error) {
	ids := t.columnsWith(stationID)
	for _, c := range ids {
		normaliseLabels(c.labels)
	}
	all := make([]int, t.rows)
	for i := range all {
		all[i] = i
	}
	// A column that changes in nearly every row numbers the samples, and not the casts.
	if !t.userSpecified(stationID) {
		ids = slices.DeleteFunc(ids, func(c *column) bool { return 3*len(groupBy([]*column{c}, all)) > 2*t.rows })
	}
	visitColumns := slices.Concat(t.columnsWith(date), t.columnsWith(latitude), t.columnsWith(longitude))
	if t.userSpecified(stationID) {
		visitColumns = nil
	}
	order := t.dateOrder()
	var casts []*rawCast
	for _, group := range groupBy(ids, all) {
		for _, rows := range t.splitVisits(visitColumns, group) {
			casts = append(casts, t.castsIn(rows, name, order)...)
			if len(casts) > maxCasts {
				return nil, t.file.Errorf("has more than the limit of %d casts; split it, or name the column that tells casts apart with columns, as in station=NAME", maxCasts)
			}
		}
	}
	if len(casts) > 1 {
		nameCasts(casts, ids, name)
	}
	for _, s := range casts {
		if t.guessedEncoding && s.name != name && !input.IsASCII(s.name) {
			s.note("the file is not UTF-8, and was read as Windows-1252; if this cast's name looks wrong, save it as UTF-8")
		}
	}
	return casts, nil
}

// castsIn returns the casts in rows that no column tells apart. There are several if the depth starts over.
func (t *table) castsIn(rows []int, name string, order input.DateOrder) []*rawCast {
	groups := [][]int{rows}
	// A .cnv file, a cycle of an Argo float and a station that the user defined are each known to be one cast.
	if t.format != formatSeaBird && t.format != formatArgo && !t.userSpecified(stationID) {
		groups = t.splitPasses(rows)
	}
	var casts []*rawCast
	for _, rows := range groups {
		s := &rawCast{table: t, name: name, rows: rows}
		s.note("read %d rows as %s", len(rows), t.format)
		s.include(&t.noteLog)
		if len(groups) > 1 {
			s.warn("one of %d casts that are told apart only because the depth starts over; name them with columns, as in station=NAME, or join them with station=none", len(groups))
		}
		s.locate(order)
		casts = append(casts, s)
	}
	return casts
}

// normaliseLabels fills each blank label with the one above it, because ODV and people who use spreadsheets give a
// label only in a station's first row. Labels that differ only in case or Unicode form all get the first spelling.
func normaliseLabels(labels []string) {
	spellings := map[string]string{}
	written, canonical := "", ""
	for i, label := range labels {
		if label != "" && label != written {
			folded := input.Fold(label)
			spellings[folded] = cmp.Or(spellings[folded], label)
			written, canonical = label, spellings[folded]
		}
		labels[i] = canonical
	}
}

// userSpecified reports whether the user has named the column of a role, or said that there is none.
func (t *table) userSpecified(r role) bool { return t.options.Columns[r.String()] != "" }

// groupBy groups rows by their labels in the given columns. The groups are in the order of their first rows. A row
// that is blank in all the columns joins the group of the row before it.
func groupBy(columns []*column, rows []int) [][]int {
	var groups [][]int
	var key []byte
	index, current := map[string]int{}, -1
	for _, row := range rows {
		key = key[:0]
		for _, c := range columns {
			key = append(append(key, c.labels[row]...), 0)
		}
		if len(key) > len(columns) || current < 0 {
			var seen bool
			if current, seen = index[string(key)]; !seen {
				current = len(groups)
				index[string(key)] = current
				groups = append(groups, nil)
			}
		}
		groups[current] = append(groups[current], row)
	}
	return groups
}

// splitVisits splits the rows of one station name into visits, by the given columns of time and position.
//
// If most groups of equal time and position span much of the range of depths, each group is a visit. Otherwise the
// time or position changes during a cast, and consecutive groups are joined until the depth starts over.
func (t *table) splitVisits(columns []*column, rows []int) [][]int {
	groups := groupBy(columns, rows)
	if len(groups) == 1 {
		return groups
	}
	z := t.rawDepths()
	spans := make([]float64, len(groups))
	for i, group := range groups {
		spans[i] = extent(pick(z, group))
	}
	if quantile(spans, 0.25) > 0.3*extent(pick(z, rows)) {
		return groups
	}
	visits := [][]int{nil}
	// first and last are the depths at the two ends of the current visit. A new visit starts with a jump of over 10 m
	// that goes more than halfway back to the first depth.
	first, last := math.NaN(), math.NaN()
	for _, group := range groups {
		depths := slices.DeleteFunc(pick(z, group), numeric.IsNotFinite)
		if len(depths) > 0 {
			covered := math.Abs(last - first)
			if covered > 10 && math.Abs(depths[0]-first) < covered/2 && math.Abs(depths[0]-last) > 10 {
				visits, first = append(visits, nil), math.NaN()
			}
			if math.IsNaN(first) {
				first = depths[0]
			}
			last = depths[len(depths)-1]
		}
		visits[len(visits)-1] = append(visits[len(visits)-1], group...)
	}
	return visits
}

// rawDepths returns the values of a column of depth or pressure in the file's own unit, which is enough for splitting
// casts. It takes the column that changes most often from row to row, since another may hold the depth of the sea
// floor.
func (t *table) rawDepths() []float64 {
	if t.rawDepthCache != nil {
		return t.rawDepthCache
	}
	maxChanges := -1
	for _, c := range slices.Concat(t.columnsWith(depth), t.columnsWith(pressure)) {
		if n := len(slices.Compact(slices.DeleteFunc(slices.Clone(c.values), numeric.IsNotFinite))); n > maxChanges {
			t.rawDepthCache, maxChanges = c.values, n
		}
	}
	return t.rawDepthCache
}

// dateOrder returns the order of day and month in the table's dates, if ODV's heading or any of the dates proves one.
func (t *table) dateOrder() input.DateOrder {
	for _, c := range t.columnsWith(date) {
		if c.name == "mon/day/yr" {
			return input.MonthFirst
		}
		for _, label := range slices.Compact(slices.Clone(c.labels)) {
			day, _, _ := strings.Cut(label, " ")
			if len(day) <= len("31/12/2000") && input.OrderOf(day) != input.UnknownOrder {
				return input.OrderOf(day)
			}
		}
	}
	return input.UnknownOrder
}

// locate sets the cast's site. What the file's header does not give is taken from the cast's first three rows.
func (s *rawCast) locate(order input.DateOrder) {
	s.site = s.table.site
	for r := latitude; r <= date; r++ {
		given := ""
		for _, c := range s.table.columnsWith(r) {
			for _, row := range s.rows[:min(len(s.rows), 3)] {
				s.site.setIfUnknown(r, c.labels[row], order)
				given = cmp.Or(given, c.labels[row])
			}
		}
		if !s.site.knows(r) && !input.IsMissing(given) {
			example := map[role]string{latitude: "-39.5", longitude: "-20.25", date: "2013-07-12"}[r]
			s.note("no %s: %s is unclear; write it like %s", r, input.Quote(given), example)
		}
	}
}

// nameCasts names each cast by its labels in the columns ids, leaving out the columns that do not help to tell
// the casts apart. A cast with no labels is named after the file. Casts that still share a name get their
// date added, and if that is not enough, a number.
func nameCasts(casts []*rawCast, ids []*column, file string) {
	firsts := make([]int, len(casts))
	for i, s := range casts {
		firsts[i] = s.rows[0]
	}
	distinct := len(groupBy(ids, firsts))
	for i := len(ids) - 1; i >= 0 && len(ids) > 1; i-- {
		if fewer := slices.Delete(slices.Clone(ids), i, i+1); len(groupBy(fewer, firsts)) == distinct {
			ids = fewer
		}
	}
	for _, s := range casts {
		var parts []string
		for _, c := range ids {
			parts = append(parts, c.labels[s.rows[0]])
		}
		s.name = cmp.Or(strings.Trim(strings.Join(parts, "-"), "-"), file)
	}
	addSuffixes(casts, func(s *rawCast, _ int) string {
		if math.IsNaN(s.site.day) {
			return ""
		}
		return " " + schema.Format(schema.Date, nil, s.site.day)
	})
	addSuffixes(casts, func(_ *rawCast, n int) string { return fmt.Sprintf(" #%d", n) })
}

// addSuffixes adds a suffix to every name that several casts share. n counts those casts from 1.
func addSuffixes(casts []*rawCast, suffix func(s *rawCast, n int) string) {
	total, seen := map[string]int{}, map[string]int{}
	for _, s := range casts {
		total[s.name]++
	}
	for _, s := range casts {
		if total[s.name] > 1 {
			seen[s.name]++
			s.name += suffix(s, seen[s.name])
		}
	}
}
