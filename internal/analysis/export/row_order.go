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
// design's points come first, in design order. The rows of its refinement and of earlier designs follow, unless the
// options leave them out.
func (e *Export) designOrder(s *sweep.Sweep, d *dataset.Dataset, o Options) ([]int, error) {
	if order, ok := d.OrderFromMetadata(s); ok {
		return order, nil
	}
	index, err := indexWithoutDuplicates(d)
	if err != nil {
		return nil, err
	}
	order, counter := make([]int, 0, d.Rows()), index.NewPointCounter()
	counter.Add(s, s, func(_, row int) {
		if row != dataset.Missing {
			order = append(order, row)
		}
	})
	e.Missing = counter.Missing
	if len(order) == d.Rows() || o.Unrefined {
		return order, nil
	}
	refined, err := refinedRows(s, d)
	if err != nil {
		return nil, err
	}
	var others []int
	for row := range d.Rows() {
		if counter.Rows.Has(row) || o.Current && !refined[row] {
			continue
		}
		if others = append(others, row); !refined[row] {
			e.Earlier++
		}
	}
	others, err = sortRows(s, d, others)
	return append(order, others...), err
}

// indexWithoutDuplicates returns the index of d, or an error if d has duplicate rows.
func indexWithoutDuplicates(d *dataset.Dataset) (*dataset.Index, error) {
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	if n := len(index.Duplicates()); n > 0 {
		return nil, fmt.Errorf("cannot export %s: %s", d.Dir, dataset.DuplicatesText(n))
	}
	return index, nil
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
