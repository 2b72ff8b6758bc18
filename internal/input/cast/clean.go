package cast

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/water"
)

// A profile is one cleaned quantity, on depths of its own.
type profile struct {
	series            // for light, of the logarithm
	measured  float64 // m; the depth to which it was
	raw       series
	tolerance func(v float64) float64 // how far the cast's grid may depart from a value
}

// clean returns the station's cast, or nil if it has no usable profile.
func (s *station) clean() (*water.Cast, error) {
	s.notes = slices.Concat([]string{fmt.Sprintf("read %d rows as %s", len(s.rows), s.table.format)}, s.table.notes, s.table.doubts, s.notes)
	z, err := s.depths()
	if z == nil {
		return nil, err
	}
	rows := s.downcast(z)
	profiles := map[role]*profile{}
	for r := temperature; r <= oxygen; r++ {
		reading, err := s.choose(r)
		if err != nil {
			return nil, err
		}
		if reading == nil {
			continue
		}
		if p := s.profile(reading, z, rows); p != nil {
			profiles[r] = p
		}
	}
	if len(profiles) == 0 {
		return nil, nil
	}
	c := onOneGrid(profiles)
	c.Name, c.Notes = s.name, s.notes
	c.Warnings = slices.Concat(s.table.doubts, s.doubts)
	c.Date, c.Latitude, c.Longitude = s.site.day, rounded(s.site.latitude), rounded(s.site.longitude)
	return c, nil
}

// depths returns the depth of each row in metres, or nil.
func (s *station) depths() ([]float64, error) {
	r := depth
	depths, _ := s.readings(depth)
	pressures, _ := s.readings(pressure)
	switch {
	case len(pressures) == 0 && s.table.columnsWith(depth) != nil:
	case len(depths) == 0, pressures[0].rank == rankUserNamed && depths[0].rank != rankUserNamed:
		r = pressure
	case depths[0].rank != rankUserNamed && (depths[0].rank < rankSecondary && pressures[0].rank >= rankSecondary || 2*depths[0].valid < pressures[0].valid):
		r = pressure
	}
	reading, err := s.choose(r)
	if reading == nil {
		return nil, err
	}
	if r == pressure {
		s.note("depth: worked out from pressure")
		for i, p := range reading.values {
			reading.values[i] = depthAt(p, s.site.latitude)
		}
	}
	return reading.values, nil
}

// downcast returns the rows to use, from the top down. Of readings in the order of time, those are the
// last pass of each depth on the way to the deepest, which leaves out the soak, the swell and the upcast.
func (s *station) downcast(z []float64) []int {
	var rows []int
	bottom, travel := 0, 0.0
	for row, depth := range z {
		if !(depth >= 0) {
			continue
		}
		if len(rows) > 0 {
			travel += math.Abs(depth - z[rows[len(rows)-1]])
			if depth >= z[rows[bottom]] {
				bottom = len(rows)
			}
		}
		rows = append(rows, row)
	}
	if n := len(z) - len(rows); n > 0 {
		s.note("dropped %d rows that are in the air or have no depth", n)
	}
	var down []int
	for i := bottom; i >= 0 && len(rows) > 0; i-- {
		if len(down) == 0 || z[rows[i]] <= z[down[len(down)-1]] {
			down = append(down, rows[i])
		}
	}
	span := extent(pick(z, rows))
	shuffled := travel > 3*span && travel > span*float64(len(rows))/8
	if !s.table.isArgo && !shuffled && extent(pick(z, down)) > 0.75*span && 10*len(down) > min(len(rows), 200) {
		if n := len(rows) - len(down); n > 0 {
			s.note("kept the downcast, and dropped %d rows of the soak, reversals and upcast", n)
		}
		if n := descents(pick(z, rows)); n > 1 {
			s.doubt("the depth goes down %d times, and only the deepest is used; if those are different casts, name their column with columns, as in station=NAME", n)
		}
		rows = down
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(z[a], z[b]) })
	return rows
}

func (s *station) profile(r *reading, z []float64, rows []int) *profile {
	var raw series
	for _, row := range rows {
		if !math.IsNaN(r.values[row]) {
			raw.add(z[row], r.values[row])
		}
	}
	raw = s.withoutBlanks(raw, r)
	bins, spikes := despiked(s.withoutFailures(raw, r, z).binned(), r.role)
	s.noteDropped(r, spikes)
	if bins.len() < 2 {
		s.fail(r.role, "%s has values at fewer than two depths", r.displayName())
		return nil
	}
	if bins.z[0] > 100 && r.role != temperature && r.role != oxygen {
		s.fail(r.role, "%s begins only at %.0f m", r.displayName(), bins.z[0])
		return nil
	}
	if bins.z[0] > 5 {
		s.note("%s: extrapolated above %.0f m", r.role, bins.z[0])
	}
	switch r.role {
	case food:
		return s.food(bins, raw)
	case light:
		return s.light(bins, raw)
	}
	s.note("%s: measured to %.0f m, and keeps its last value below", r.role, bins.lastDepth())
	least := 0.001 // °C
	if r.role == oxygen {
		least = 0.03 // µmol/kg
		for i, v := range bins.v {
			bins.v[i] = max(v, 0)
		}
	}
	tolerance := least + min(20*least, 5*bins.roughness())
	return &profile{series: bins, measured: bins.lastDepth(), raw: raw, tolerance: func(float64) float64 { return tolerance }}
}

// withoutFailures drops the values around three or more impossible ones at different depths within 15 m.
// A sensor that is failing gives possible values too, but not true ones.
func (s *station) withoutFailures(raw series, r *reading, z []float64) series {
	const reach = 15
	if r.role == food || r.role == light { // saturated or offset, rather than failing
		return raw
	}
	wild := slices.DeleteFunc(pick(z, r.wild), func(depth float64) bool { return !(depth > reach) })
	slices.Sort(wild)
	wild = slices.Compact(wild)
	var kept series
	for i, depth := range raw.z {
		from, _ := slices.BinarySearch(wild, depth-reach)
		to, _ := slices.BinarySearch(wild, depth+reach)
		if to-from < 3 {
			kept.add(depth, raw.v[i])
		}
	}
	if kept.len() < raw.len() {
		s.note("%s: the sensor fails between %.0f and %.0f m, so %d values near the impossible ones are dropped too", r.role, wild[0], wild[len(wild)-1], raw.len()-kept.len())
	}
	return kept
}

func (s *station) noteDropped(r *reading, spikes int) {
	var parts []string
	for i, n := range []int{r.flagged, r.filled, len(r.wild), spikes} {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d as %s", n, [...]string{"flagged", "fill values", "impossible", "spikes"}[i]))
		}
	}
	if parts != nil {
		s.note("%s: dropped %s", r.role, strings.Join(parts, ", "))
	}
}
