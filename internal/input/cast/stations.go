package cast

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// A station is the rows of one cast, while they are being cleaned.
type station struct {
	table *table
	name  string
	site  site
	rows  []int

	zeroTemperatureDepths []float64 // the depths from which the thermometer gave 0 for no value

	notes    []string
	failures []string // the notes that say why a profile is unusable
	doubts   []string // see [water.Cast.Warnings]
}

func (s *station) note(format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf(format, args...))
}

func (s *station) doubt(format string, args ...any) {
	s.note(format, args...)
	s.doubts = append(s.doubts, s.notes[len(s.notes)-1])
}

// splitStations splits the table into casts. An only one gets the given name.
func (t *table) splitStations(name string) ([]*station, error) {
	ids := t.columnsWith(stationID)
	for _, c := range ids {
		normaliseLabels(c.labels)
	}
	all := make([]int, t.rows)
	for i := range all {
		all[i] = i
	}
	if !t.userSpecified(stationID) { // a column that changes with nearly every row numbers samples, not casts
		ids = slices.DeleteFunc(ids, func(c *column) bool { return 3*len(groupBy([]*column{c}, all)) > 2*t.rows })
	}
	visitColumns := slices.Concat(t.columnsWith(date), t.columnsWith(latitude), t.columnsWith(longitude))
	if t.userSpecified(stationID) {
		visitColumns = nil
	}
	order := t.dateOrder()
	var stations []*station
	for _, group := range groupBy(ids, all) {
		for _, rows := range t.splitVisits(visitColumns, group) {
			stations = append(stations, t.stationsIn(rows, name, order)...)
			if len(stations) > maxCasts {
				return nil, t.file.Errorf("has more than the limit of %d casts; split it, or name the column that tells casts apart with columns, as in station=NAME", maxCasts)
			}
		}
	}
	if len(stations) > 1 {
		nameStations(stations, ids, name)
	}
	for _, s := range stations {
		if t.guessedEncoding && s.name != name && !input.IsASCII(s.name) {
			s.note("the file is not UTF-8, and was read as Windows-1252; if this cast's name looks wrong, save it as UTF-8")
		}
	}
	return stations, nil
}

// stationsIn makes a station of rows that agree in name, time and place, or several if they hold several casts.
func (t *table) stationsIn(rows []int, name string, order input.DateOrder) []*station {
	casts := [][]int{rows}
	if t.format != formatSeaBird && !t.isArgo && !t.userSpecified(stationID) { // those are known to be one
		casts = t.splitPasses(rows)
	}
	var stations []*station
	for _, rows := range casts {
		s := &station{table: t, name: name, rows: rows}
		if len(casts) > 1 {
			s.doubt("one of %d casts that are told apart only because the depth starts over; name them with columns, as in station=NAME, or join them with station=none", len(casts))
		}
		s.locate(order)
		stations = append(stations, s)
	}
	return stations
}

// normaliseLabels gives a label to the blank rows below it, as ODV and spreadsheets leave them, and spells
// labels that differ only in case or encoding as the first.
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

// groupBy gathers the rows that agree in these columns, in the order in which they first appear.
// A row that is blank in all of them goes with the row before.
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

// splitVisits parts rows that differ in time or place. Those may also change all through one cast,
// and then the next begins where the depth starts over.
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
	visitColumns := [][]int{nil}
	first, last := math.NaN(), math.NaN()
	for _, group := range groups {
		depths := slices.DeleteFunc(pick(z, group), isNotFinite)
		if len(depths) > 0 {
			if covered := math.Abs(last - first); covered > 10 && math.Abs(depths[0]-first) < covered/2 && math.Abs(depths[0]-last) > 10 {
				visitColumns, first = append(visitColumns, nil), math.NaN()
			}
			if math.IsNaN(first) {
				first = depths[0]
			}
			last = depths[len(depths)-1]
		}
		visitColumns[len(visitColumns)-1] = append(visitColumns[len(visitColumns)-1], group...)
	}
	return visitColumns
}

// rawDepths is the column of depth or pressure that has the most different neighbours, unconverted.
func (t *table) rawDepths() []float64 {
	if t.rawDepthCache != nil {
		return t.rawDepthCache
	}
	maxChanges := -1
	for _, c := range slices.Concat(t.columnsWith(depth), t.columnsWith(pressure)) {
		if n := len(slices.Compact(slices.DeleteFunc(slices.Clone(c.values), isNotFinite))); n > maxChanges {
			t.rawDepthCache, maxChanges = c.values, n
		}
	}
	return t.rawDepthCache
}

func (t *table) dateOrder() input.DateOrder {
	for _, c := range t.columnsWith(date) {
		if c.name == "mon/day/yr" {
			return input.MonthFirst
		}
		for _, label := range slices.Compact(slices.Clone(c.labels)) {
			if day, _, _ := strings.Cut(label, " "); len(day) <= len("31/12/2000") && input.OrderOf(day) != input.UnknownOrder {
				return input.OrderOf(day)
			}
		}
	}
	return input.UnknownOrder
}

// locate takes what the file's header does not say of the site from the station's first rows.
func (s *station) locate(order input.DateOrder) {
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
			s.note("no %s: %s is unclear; write it like %s", r, input.Quote(given), map[role]string{latitude: "-39.5", longitude: "-20.25", date: "2013-07-12"}[r])
		}
	}
}

// nameStations names each by as few of the identifying columns as tell the most apart, or else after
// the file. Those that still share a name get their date, and then a number.
func nameStations(stations []*station, ids []*column, file string) {
	firsts := make([]int, len(stations))
	for i, s := range stations {
		firsts[i] = s.rows[0]
	}
	distinct := len(groupBy(ids, firsts))
	for i := len(ids) - 1; i >= 0 && len(ids) > 1; i-- {
		if fewer := slices.Delete(slices.Clone(ids), i, i+1); len(groupBy(fewer, firsts)) == distinct {
			ids = fewer
		}
	}
	for _, s := range stations {
		var parts []string
		for _, c := range ids {
			parts = append(parts, c.labels[s.rows[0]])
		}
		s.name = cmp.Or(strings.Trim(strings.Join(parts, "-"), "-"), file)
	}
	addSuffixes(stations, func(s *station, _ int) string {
		if math.IsNaN(s.site.day) {
			return ""
		}
		return " " + schema.Format(schema.Date, nil, s.site.day)
	})
	addSuffixes(stations, func(_ *station, n int) string { return fmt.Sprintf(" #%d", n) })
}

// addSuffixes adds a suffix to the nth of the stations that share a name.
func addSuffixes(stations []*station, suffix func(s *station, n int) string) {
	total, seen := map[string]int{}, map[string]int{}
	for _, s := range stations {
		total[s.name]++
	}
	for _, s := range stations {
		if total[s.name] > 1 {
			seen[s.name]++
			s.name += suffix(s, seen[s.name])
		}
	}
}
