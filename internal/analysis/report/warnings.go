package report

import (
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
)

// warnings holds which outputs each row's warning names. The reasons are left out, since they may
// differ from row to row.
type warnings struct {
	kinds []string // each as a warning; the first is none
	byRow []uint32 // in kinds; nil if no row has a warning
}

func readWarnings(d *dataset.Dataset) (w warnings, err error) {
	column := d.WarningColumn()
	if column == "" {
		return w, nil
	}
	known := map[string]uint32{}
	err = d.Scan([]string{column}, func(t *table.Table, first int) error {
		for i, text := range t.Columns[0].Texts {
			if text == "" {
				continue
			}
			if w.byRow == nil {
				w.kinds, w.byRow = []string{""}, make([]uint32, d.Rows())
			}
			kind := strings.Join(slices.Collect(rows.Warned(text)), ", ") + ": "
			if known[kind] == 0 {
				known[kind], w.kinds = uint32(len(w.kinds)), append(w.kinds, kind)
			}
			w.byRow[first+i] = known[kind]
		}
		return nil
	})
	return w, err
}

func (w warnings) of(row int) string {
	if w.byRow == nil {
		return ""
	}
	return w.kinds[w.byRow[row]]
}
