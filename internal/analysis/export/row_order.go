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

// designOrder returns the numbers of the rows to export, each once, and sets e.Missing and e.Earlier. The rows of the
// design's points come first, in design order. The rows of its refinement and of earlier designs follow, but the latter
// are left out if currentOnly is set.
func (e *Export) designOrder(s *sweep.Sweep, d *dataset.Dataset, currentOnly bool) ([]int, error) {
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	if n := len(index.Duplicates()); n > 0 {
		return nil, fmt.Errorf("cannot export %s: %s", d.Dir, dataset.DuplicatesText(n))
	}
	order, counter := make([]int, 0, d.Rows()), index.NewPointCounter()
	counter.Add(s, s, func(_, row int) {
		if row != dataset.Missing {
			order = append(order, row)
		}
	})
	e.Missing = counter.Missing
	if len(order) == d.Rows() {
		return order, nil
	}
	refined, err := refinedRows(s, d)
	if err != nil {
		return nil, err
	}
	var others []int
	for row := range d.Rows() {
		if counter.Rows.Has(row) {
			continue
		}
		if !refined[row] {
			e.Earlier++
		}
		if refined[row] || !currentOnly {
			others = append(others, row)
		}
	}
	others, err = sortRows(s, d, others)
	return append(order, others...), err
}

// refinedRows reports for each row whether the sweep's search for boundaries uses it.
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

// sortRows sorts rows by the parameters that the sweep varies, and then by point ID. Rows are stored in the order in
// which workers finished them, so without this, two runs of one sweep would give different exports.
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
