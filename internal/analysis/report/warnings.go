package report

import (
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/internal/store/table"
)

// warningIndex records which outputs the warning of each row names. It leaves out the warnings' reasons, which may
// differ in every row, so that it has to store only a few distinct lists of outputs.
type warningIndex struct {
	outputs [][]string // the distinct lists; the first is nil, and stands for no warning
	byRow   []uint32   // the index in outputs for each row; nil if no row has a warning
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
				w.outputs, w.byRow = [][]string{nil}, make([]uint32, d.Rows())
			}
			names := slices.AppendSeq([]string{}, rows.Warned(text)) // not nil, even if the warning names no output
			key := strings.Join(names, ", ")
			if ids[key] == 0 {
				ids[key], w.outputs = uint32(len(w.outputs)), append(w.outputs, names)
			}
			w.byRow[first+i] = ids[key]
		}
		return nil
	})
	return w, err
}

// of returns the outputs that a row's warning names, or nil if the row has no warning.
func (w warningIndex) of(row int) []string {
	if w.byRow == nil {
		return nil
	}
	return w.outputs[w.byRow[row]]
}
