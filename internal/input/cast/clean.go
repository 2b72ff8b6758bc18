package cast

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/water"
)

// A profile is one cleaned quantity, before it is put on the cast's common grid.
type profile struct {
	series                             // for light, the values are logarithms
	measuredTo float64                 // m; the depth at which the usable measurements end
	raw        series                  // the measurements before binning, kept for plots
	tolerance  func(v float64) float64 // the error that interpolation on the grid may have at a value
}

// clean returns the cleaned cast, or nil if it has no usable profile. The cast does not have its notes yet, since
// the caller may add to them.
func (s *rawCast) clean() (*water.Cast, error) {
	z, err := s.depths()
	if z == nil {
		return nil, err
	}
	rows := s.downcast(z)
	profiles := map[role]*profile{}
	for r := temperature; r <= oxygen; r++ {
		col, err := s.chooseColumn(r)
		if err != nil {
			return nil, err
		}
		if col == nil {
			continue
		}
		if p := s.cleanProfile(col, z, rows); p != nil {
			profiles[r] = p
		}
	}
	if len(profiles) == 0 {
		return nil, nil
	}
	c := castOnCommonGrid(profiles)
	c.Name = s.name
	c.Date, c.Latitude, c.Longitude = s.site.day, rounded(s.site.latitude), rounded(s.site.longitude)
	return c, nil
}

// cleanProfile cleans one quantity, and returns nil if too little is left. z has the depth of each of the cast's
// rows, and rows are those that [rawCast.downcast] selected.
func (s *rawCast) cleanProfile(r *castColumn, z []float64, rows []int) *profile {
	var raw series
	for _, row := range rows {
		if !math.IsNaN(r.values[row]) {
			raw.add(z[row], r.values[row])
		}
	}
	raw = s.withoutFillRuns(raw, r)
	bins, spikes := despiked(s.withoutSensorFailure(raw, r, z).binned(), r.role)
	s.noteDropped(r, spikes)
	if bins.len() < 2 {
		s.noteUnusable(r.role, "%s has values at fewer than two depths", r.displayName())
		return nil
	}
	// Food and light matter most near the surface, and cannot be extrapolated to it from so far below.
	if bins.z[0] > 100 && r.role != temperature && r.role != oxygen {
		s.noteUnusable(r.role, "%s begins only at %.0f m", r.displayName(), bins.z[0])
		return nil
	}
	if bins.z[0] > 5 {
		s.note("%s: extrapolated above %.0f m", r.role, bins.z[0])
	}
	switch r.role {
	case food:
		return s.cleanFood(bins, raw)
	case light:
		return s.cleanLight(bins, raw)
	}
	s.note("%s: measured to %.0f m, and keeps its last value below", r.role, bins.lastDepth())
	resolution := 0.001 // °C
	if r.role == oxygen {
		resolution = 0.03 // µmol/kg
		for i, v := range bins.v {
			bins.v[i] = max(v, 0)
		}
	}
	// The grid need not follow the sensor's noise, so a rough profile gets a larger tolerance, up to a limit.
	tolerance := resolution + min(20*resolution, 5*bins.roughness())
	return &profile{
		series: bins, measuredTo: bins.lastDepth(), raw: raw,
		tolerance: func(float64) float64 { return tolerance },
	}
}

// withoutSensorFailure drops a value if the sensor gave impossible readings at three or more depths within 15 m of
// it, because a failing sensor also gives readings that are possible but wrong. Impossible readings in the top 15 m do
// not count, since a sound sensor gives them too while it is in the air or settling.
func (s *rawCast) withoutSensorFailure(raw series, r *castColumn, z []float64) series {
	const reach = 15 // m
	// An impossible value of food or light comes from saturation or an offset, and does not mean that the sensor
	// fails.
	if r.role == food || r.role == light {
		return raw
	}
	badDepths := slices.DeleteFunc(pick(z, r.outOfRange), func(depth float64) bool { return !(depth > reach) })
	slices.Sort(badDepths)
	badDepths = slices.Compact(badDepths)
	var kept series
	for i, depth := range raw.z {
		from, _ := slices.BinarySearch(badDepths, depth-reach)
		to, _ := slices.BinarySearch(badDepths, depth+reach)
		if to-from < 3 {
			kept.add(depth, raw.v[i])
		}
	}
	if kept.len() < raw.len() {
		s.note("%s: the sensor fails between %.0f and %.0f m, so %d values near the impossible ones are dropped too", r.role, badDepths[0], badDepths[len(badDepths)-1], raw.len()-kept.len())
	}
	return kept
}

// noteDropped notes how many values of a column were dropped for each reason.
func (s *rawCast) noteDropped(r *castColumn, spikes int) {
	var parts []string
	for i, n := range []int{r.flagged, r.fillValues, len(r.outOfRange), spikes} {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d as %s", n, [...]string{"flagged", "fill values", "impossible", "spikes"}[i]))
		}
	}
	if parts != nil {
		s.note("%s: dropped %s", r.role, strings.Join(parts, ", "))
	}
}
