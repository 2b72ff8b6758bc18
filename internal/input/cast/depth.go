package cast

import (
	"cmp"
	"math"
	"slices"
)

// depths returns the depth of each of the cast's rows in metres, or nil if there is no usable depth or pressure.
//
// A column of depth is preferred. Pressure is used if there is no usable depth, or if the user named only the
// pressure. Unless the user named the depth, pressure is also used if the name of the depth's column is uncertain and
// that of the pressure's is not, or if the pressure has over twice as many values.
func (s *rawCast) depths() ([]float64, error) {
	r := depth
	depths, _ := s.candidates(depth)
	pressures, _ := s.candidates(pressure)
	switch {
	case len(pressures) == 0 && s.table.columnsWith(depth) != nil:
		// Keep to the depth even if it is unusable, so that the note says what is wrong with it.
	case len(depths) == 0, pressures[0].rank == rankUserNamed && depths[0].rank != rankUserNamed:
		r = pressure
	case depths[0].rank < rankSecondary && pressures[0].rank >= rankSecondary,
		depths[0].rank != rankUserNamed && 2*depths[0].valid < pressures[0].valid:
		r = pressure
	}
	col, err := s.chooseColumn(r)
	if col == nil {
		return nil, err
	}
	if r == pressure {
		s.note("depth: worked out from pressure")
		for i, p := range col.values {
			col.values[i] = depthAt(p, s.site.latitude)
		}
	}
	return col.values, nil
}

// downcast returns the indices into z of the rows to use, sorted by depth.
//
// If the rows are in order of time, only the descent to the deepest point is used. If the instrument passed a depth
// more than once, the last pass counts. That leaves out the soak, the reversals that waves cause, and the upcast. If
// the rows are in any other order, all those in the water are used.
func (s *rawCast) downcast(z []float64) []int {
	var rows []int
	// bottom is the index in rows of the deepest one, and travel is the distance from row to row, summed.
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
	// Walk back from the deepest row, and keep each row that is no deeper than the last one kept.
	var down []int
	for i := bottom; i >= 0 && len(rows) > 0; i-- {
		if len(down) == 0 || z[rows[i]] <= z[down[len(down)-1]] {
			down = append(down, rows[i])
		}
	}
	span := extent(pick(z, rows))
	shuffled := travel > 3*span && travel > span*float64(len(rows))/8
	// The rows count as a time series if they do not jump about, and if the descent covers most of the depths with
	// a fair number of rows. An Argo file holds levels, and is never one.
	isDescent := extent(pick(z, down)) > 0.75*span && 10*len(down) > min(len(rows), 200)
	if s.table.format != formatArgo && !shuffled && isDescent {
		if n := len(rows) - len(down); n > 0 {
			s.note("kept the downcast, and dropped %d rows of the soak, reversals and upcast", n)
		}
		if n := countDescents(pick(z, rows)); n > 1 {
			s.warn("the depth goes down %d times, and only the deepest is used; if those are different casts, name their column with columns, as in station=NAME", n)
		}
		rows = down
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(z[a], z[b]) })
	return rows
}

// countDescents counts how often the depth goes from the upper third of its range to the lower third.
func countDescents(depths []float64) int {
	if len(depths) == 0 {
		return 0
	}
	top, third := slices.Min(depths), extent(depths)/3
	n, isUp := 0, false
	for _, z := range depths {
		switch {
		case z < top+third:
			isUp = true
		case isUp && z > top+2*third:
			isUp = false
			n++
		}
	}
	return n
}

// depthAt converts a pressure in dbar to a depth in metres, by Saunders and Fofonoff's formula for a standard ocean,
// as given in UNESCO Technical Papers in Marine Science 44 (1983). The latitude may be NaN.
func depthAt(p, latitude float64) float64 {
	if math.IsNaN(latitude) {
		latitude = 45 // gravity anywhere is within 0.3% of its value here
	}
	x := math.Pow(math.Sin(latitude*math.Pi/180), 2)
	gravity := 9.780318*(1+(5.2788e-3+2.36e-5*x)*x) + 1.092e-6*p
	return (((-1.82e-15*p+2.279e-10)*p-2.2512e-5)*p + 9.72659) * p / gravity
}
