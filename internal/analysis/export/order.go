package export

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
)

// designOrder lists each row to export once: the design's points in order, then the others.
func (e *Export) designOrder(s *sweep.Sweep, d *dataset.Dataset, current bool) ([]int, error) {
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	if n := len(index.Duplicates()); n > 0 {
		return nil, fmt.Errorf("cannot export %s: %s", d.Dir, dataset.DuplicatesText(n))
	}
	order, placed := make([]int, 0, d.Rows()), make([]bool, d.Rows())
	index.Match(s, s, func(_, row int) {
		if row == dataset.Missing {
			e.Missing++
		} else if !placed[row] {
			order, placed[row] = append(order, row), true
		}
	})
	if len(order) == d.Rows() {
		return order, nil
	}
	refined, err := refinedRows(s, d)
	if err != nil {
		return nil, err
	}
	var others []int
	for row := range placed {
		earlier := !placed[row] && !refined[row]
		if earlier {
			e.Earlier++
		}
		if !placed[row] && (!earlier || !current) {
			others = append(others, row)
		}
	}
	others, err = sortRows(s, d, others)
	return append(order, others...), err
}

// refinedRows reports for each row whether the sweep's search for boundaries asks for it.
func refinedRows(s *sweep.Sweep, d *dataset.Dataset) ([]bool, error) {
	refined := make([]bool, d.Rows())
	if s.Refine == nil {
		return refined, nil
	}
	_, found, err := refine.Replay(s, d)
	for _, row := range found {
		if row != dataset.Missing {
			refined[row] = true
		}
	}
	return refined, err
}

// sortRows orders the points of a refinement or an earlier design by the swept parameters, so that
// their order too is the same whichever worker finished first.
func sortRows(s *sweep.Sweep, d *dataset.Dataset, rowNumbers []int) ([]int, error) {
	var by []string
	for _, id := range s.Varying() {
		by = append(by, s.Spec().Params[id].Name)
	}
	t, err := d.Take(append(by, rows.PointID), rowNumbers)
	if err != nil {
		return nil, err
	}
	sorted := make([]int, len(rowNumbers))
	for i := range sorted {
		sorted[i] = i
	}
	slices.SortFunc(sorted, func(i, j int) (order int) {
		for k := 0; order == 0 && k < len(t.Columns); k++ {
			if c := &t.Columns[k]; c.Texts != nil {
				order = cmp.Compare(c.Texts[i], c.Texts[j])
			} else {
				order = cmp.Compare(c.Numbers[i], c.Numbers[j])
			}
		}
		return order
	})
	for i, k := range sorted {
		sorted[i] = rowNumbers[k]
	}
	return sorted, nil
}
