package readers

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"
)

// readXLSX insists that text is typed as text, and that a number or a date within Excel's range is typed as one.
func readXLSX(t *testing.T, path string, columns []column) table {
	t.Helper()
	var book struct{ Results, Columns [][][2]string }
	check(t, json.Unmarshal(must(output(".", python(t), "read_xlsx.py", path))(t), &book))
	b := table{described: true}
	for i, header := range book.Results[0] {
		described := book.Columns[i+1]
		if described[0] != header {
			t.Fatalf("column %d is %v on one sheet and %v on the other", i, header, described[0])
		}
		b.columns = append(b.columns, column{header[1], columns[i].Type, described[1][1], described[2][1]})
	}
	for _, record := range book.Results[1:] {
		cells := make([]cell, len(record))
		for i, typed := range record {
			kind, value, want := columns[i].Type, typed[1], "s"
			size, _ := strconv.ParseFloat(value, 64) // it matters for numbers alone
			switch {
			case typed[0] == "null":
				cells[i] = null
				continue
			case kind == "date" && value >= "1900-03-01":
				want = "d"
			case (kind == "double" || kind == "int64") && math.Abs(size) < 1e308:
				want = "n"
			}
			if typed[0] != want {
				t.Fatalf("%q of %s has the cell type %s, want %s", value, columns[i].Name, typed[0], want)
			}
			if kind == "string" || kind == "date" {
				cells[i] = text(value)
			} else {
				cells[i] = parseCell(t, kind, value)
			}
		}
		b.rows = append(b.rows, cells)
	}
	return b
}

// asInExcel rounds numbers to 15 digits.
func asInExcel(t *testing.T, b table) table {
	b.rows = slices.Clone(b.rows)
	for r := range b.rows {
		b.rows[r] = slices.Clone(b.rows[r])
		for i, c := range b.rows[r] {
			if b.columns[i].Type == "double" && c != null {
				b.rows[r][i] = parseCell(t, "double", fmt.Sprintf("%.14e", must(strconv.ParseFloat(string(c), 64))(t)))
			}
		}
	}
	return b
}

func TestTextStaysTextInAWorkbook(t *testing.T) {
	t.Parallel()
	r := newResults(t)
	write(t, r.dir, "cases.csv", "=site,p\n=1+1,0.1\n1e3,0.1\n2017-05-03,0.1\nTRUE,0.1\n<b>&amp;,0.1\n_x0041_,0.1\n\"two\nlines\",0.1\n@SUM(A1),0.1\n")
	r.run(t, "model: twolayer\ncases: {file: cases.csv, labels: ['=site']}")
	got := readXLSX(t, r.export(t, "labels.xlsx", "--columns", "=site"), []column{{Type: "string"}})
	expect(t, got, "=site", text("=1+1"), text("1e3"), text("2017-05-03"), text("TRUE"), text("<b>&amp;"), text("_x0041_"), text("two\nlines"), text("@SUM(A1)"))
}
