package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A candidate is one set of parameters, with its row at each observed cast.
type candidate struct {
	rows   []int
	misfit float64 // the mean distance over all the observed profiles
}

// rank orders the candidates that are ok, and have a misfit, at every observed cast.
func (f *Fit) rank() error {
	var incomplete, empty, flawed int
	leastFlawed := math.Inf(1)
	if len(f.stations) > 1 {
		f.pooled = slices.Repeat([]float64{math.NaN()}, len(f.scores))
	}
	for _, rows := range f.gather() {
		if slices.Contains(rows, notScored) {
			incomplete++
			continue
		}
		c, ok := candidate{rows: rows}, true
		for i, row := range rows {
			c.misfit += f.scores[row].misfit * (float64(len(f.stations[i].profiles)) / float64(len(f.observed.Profiles)))
			ok = ok && f.scores[row].ok
		}
		for _, row := range rows {
			if f.pooled != nil {
				f.pooled[row] = c.misfit
			}
		}
		switch {
		case !ok:
			flawed++
			if c.misfit < leastFlawed {
				leastFlawed = c.misfit
			}
		case math.IsNaN(c.misfit):
			empty++
		default:
			f.candidates = append(f.candidates, c)
		}
	}
	if f.candidates == nil {
		return input.Errorf("no point can be ranked: %d are not ok, %d put no animals in the sampled depths, and %d lack a row at some observed cast",
			flawed, empty, incomplete)
	}
	f.Ranked = len(f.candidates)
	slices.SortFunc(f.candidates, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.misfit, b.misfit), f.compareParams(a, b)) })

	if leastFlawed < f.candidates[0].misfit {
		f.warn("%d points are not ok, and are not ranked; one of them would have won, with a misfit of %.3g m", flawed, leastFlawed)
	} else if flawed > 0 {
		f.warn("%d points are not ok, and are not ranked", flawed)
	}
	if empty > 0 {
		f.warn("%d points put no animals in the sampled depths in some phase, and have no misfit", empty)
	}
	if incomplete > 0 {
		f.warn("%d sets of parameters lack a row at some observed cast, and are not ranked", incomplete)
	}
	return nil
}

// gather returns each candidate's rows, in the order of the stations, with notScored for none.
func (f *Fit) gather() [][]int {
	var sets [][]int
	var key []byte
	index := map[string]int{}
	for row, station := range f.castOf {
		switch {
		case station == notScored:
		case len(f.stations) == 1:
			sets = append(sets, []int{row})
		default:
			key = key[:0]
			for i := range f.Swept {
				key = append(append(key, f.params.Columns[i].Text(row)...), 0)
			}
			set, seen := index[string(key)]
			if !seen {
				set = len(sets)
				index[string(key)] = set
				sets = append(sets, slices.Repeat([]int{notScored}, len(f.stations)))
			}
			sets[set][station] = row
		}
	}
	return sets
}

// compareParams breaks ties, so that the best does not depend on the order in which rows were stored.
func (f *Fit) compareParams(a, b candidate) int {
	for i := range f.Swept {
		if order := compareCells(&f.params.Columns[i], a.rows[0], b.rows[0]); order != 0 {
			return order
		}
	}
	return cmp.Compare(a.rows[0], b.rows[0])
}
