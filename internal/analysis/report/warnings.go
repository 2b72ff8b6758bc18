package report

import (
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
)

// warningIndex holds which outputs each row's warning names. The reasons are left out, since they may
// differ from row to row.
type warningIndex struct {
	texts []string // each as a warning; the first is none
	byRow []uint32 // in kinds; nil if no row has a warning
}

func readWarningIndex(d *dataset.Dataset) (w warningIndex, err error) {
	column := d.WarningColumn()
	if column == "" {
		return w, nil
	}
	ids := map[string]uint32{}
	err = d.Scan([]string{column}, func(t *table.Table, first int) error {
		for i, text := range t.Columns[0].Texts {
			if text == "" {
				continue
			}
			if w.byRow == nil {
				w.texts, w.byRow = []string{""}, make([]uint32, d.Rows())
			}
			names := strings.Join(slices.Collect(rows.Warned(text)), ", ") + ": "
			if ids[names] == 0 {
				ids[names], w.texts = uint32(len(w.texts)), append(w.texts, names)
			}
			w.byRow[first+i] = ids[names]
		}
		return nil
	})
	return w, err
}

func (w warningIndex) of(row int) string {
	if w.byRow == nil {
		return ""
	}
	return w.texts[w.byRow[row]]
}
