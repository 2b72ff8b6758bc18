package export

import (
	"io"
	"testing"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
)

// The content of a workbook is tested in tests/readers, with a reader that shares no code with the writer.

func TestListTooLongForACellIsRefusedAndNotCut(t *testing.T) {
	const maxLength = (32767 - 1) / 2 // Each value takes two characters: a digit, and a comma or bracket.
	o := Options{Encoding: Encoding{Format: "xlsx"}, Columns: []string{"orbit"}}
	for length, fits := range map[float64]bool{maxLength: true, maxLength + 1: false} {
		file, err := write(t, solve(t, "model: lake\nfixed: {length: "+schema.Format(schema.Int, nil, length)+"}"), o)
		if fits {
			testkit.Must(file, err)(t)
		} else if wantRefusal(t, err, "one of orbit has more"); file != "" {
			t.Error("part of a refused workbook was written")
		}
	}
}

func TestSheetTakesRowsUpToExcelsLimit(t *testing.T) {
	row := table.New([]table.Field{{Name: "a"}})
	row.Columns[0].AppendNumber(1)
	w := testkit.Must(newXLSXWriter(io.Discard, row.Fields()))(t)
	defer w.release()
	w.rows = 1<<20 - 2
	if err := w.Write(row); err != nil {
		t.Fatal(err)
	}
	wantRefusal(t, w.Write(row), "room for 1048575 rows")
}
