package readers

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"
)

// read reads a table with one of the readers in read.py.
func read(t *testing.T, reader string, args ...string) table {
	t.Helper()
	return readIn(t, ".", reader, args...)
}

// readIn is read, in another working directory.
func readIn(t *testing.T, dir, reader string, args ...string) table {
	t.Helper()
	var printed struct {
		Columns []column
		Rows    [][]string
	}
	args = append([]string{must(filepath.Abs("read.py"))(t), reader}, args...)
	check(t, json.Unmarshal(must(output(dir, python(t), args...))(t), &printed))
	b := table{columns: printed.Columns, described: strings.HasPrefix(reader, "pyarrow")}
	for _, row := range printed.Rows {
		cells := make([]cell, len(row))
		for i, raw := range row {
			cells[i] = parseCell(t, b.columns[i].Type, raw)
		}
		b.rows = append(b.rows, cells)
	}
	return b
}

// duckDB runs a query.
func duckDB(t *testing.T, query string, args ...string) table {
	t.Helper()
	return read(t, "duckdb", append([]string{query}, args...)...)
}
