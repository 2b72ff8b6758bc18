package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A candidate is one set of swept parameters, with its row at each station.
type candidate struct {
	rows   []int   // in the order of Fit.stations
	misfit float64 // the mean distance over all the observed profiles
}

// rank sets f.candidates to the candidates in order of misfit. A candidate is ranked only if at every station it has
// a row that is ok and has a misfit. The others are counted in warnings.
func (f *Fit) rank() error {
	var incomplete, empty, notOK int
	bestNotOK := math.Inf(1)
	if len(f.stations) > 1 {
		f.pooledMisfits = slices.Repeat([]float64{math.NaN()}, len(f.scores))
	}
	for _, rows := range f.rowsByCandidate() {
		if slices.Contains(rows, notScored) {
			incomplete++
			continue
		}
		c, ok := candidate{rows: rows}, true
		for i, row := range rows {
			// A row's misfit is a mean over its station's profiles, so it is weighted by their number.
			c.misfit += f.scores[row].misfit * (float64(len(f.stations[i].profiles)) / float64(len(f.observed.Profiles)))
			ok = ok && f.scores[row].ok
		}
		for _, row := range rows {
			if f.pooledMisfits != nil {
				f.pooledMisfits[row] = c.misfit
			}
		}
		switch {
		case !ok:
			notOK++
			if c.misfit < bestNotOK {
				bestNotOK = c.misfit
			}
		case math.IsNaN(c.misfit):
			empty++
		default:
			f.candidates = append(f.candidates, c)
		}
	}
	if f.candidates == nil {
		return input.Errorf("no point can be ranked: %d are not ok, %d put no animals in the sampled depths, and %d lack a row at some observed cast",
			notOK, empty, incomplete)
	}
	f.Ranked = len(f.candidates)
	slices.SortFunc(f.candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.misfit, b.misfit), f.compareParams(a, b))
	})

	if bestNotOK < f.candidates[0].misfit {
		f.warn("%d points are not ok, and are not ranked; one of them would have won, with a misfit of %.3g m", notOK, bestNotOK)
	} else if notOK > 0 {
		f.warn("%d points are not ok, and are not ranked", notOK)
	}
	if empty > 0 {
		f.warn("%d points put no animals in the sampled depths in some phase, and have no misfit", empty)
	}
	if incomplete > 0 {
		f.warn("%d sets of parameters lack a row at some observed cast, and are not ranked", incomplete)
	}
	return nil
}

// rowsByCandidate returns each candidate's rows in the order of the stations, with notScored where it has none. Rows
// belong to the same candidate if they agree in all the swept parameters.
func (f *Fit) rowsByCandidate() [][]int {
	var sets [][]int
	var key []byte
	index := map[string]int{}
	for row, station := range f.stationOfRow {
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

// compareParams orders candidates by their swept parameters. It breaks ties in misfit, so that the best candidate
// does not depend on the order in which rows were stored.
func (f *Fit) compareParams(a, b candidate) int {
	for i := range f.Swept {
		if order := compareCells(&f.params.Columns[i], a.rows[0], b.rows[0]); order != 0 {
			return order
		}
	}
	return cmp.Compare(a.rows[0], b.rows[0])
}
