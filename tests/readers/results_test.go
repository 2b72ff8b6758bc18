package readers

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// results is a result directory, out, in a working directory of its own.
type results struct{ dir string }

func newResults(t *testing.T) results { return results{t.TempDir()} }

func (r results) path(name string) string { return filepath.Join(r.dir, name) }

func (r results) run(t *testing.T, sweep string) {
	t.Helper()
	write(t, r.dir, "sweep.yaml", sweep)
	coordinator(t, r.dir, "run", "sweep.yaml", "--out", "out")
}

func (r results) shards(t *testing.T) []string {
	return must(filepath.Glob(r.path("out/points/*")))(t)
}

// export writes a file in the format that its name ends in, and returns its path.
func (r results) export(t *testing.T, name string, flags ...string) string {
	t.Helper()
	coordinator(t, r.dir, append([]string{"export", "out", "-o", name}, flags...)...)
	return r.path(name)
}

// points returns the CSV export, with the columns that sweep.json declares.
func (r results) points(t *testing.T) table {
	t.Helper()
	var manifest struct{ Columns []column }
	check(t, json.Unmarshal(must(os.ReadFile(r.path("out/sweep.json")))(t), &manifest))
	return readCSV(t, r.export(t, "points.csv"), manifest.Columns)
}

// readCSV takes off the apostrophe before a formula, and insists that it is there.
func readCSV(t *testing.T, path string, columns []column) table {
	t.Helper()
	reader := csv.NewReader(bytes.NewReader(must(os.ReadFile(path))(t)))
	if strings.HasSuffix(path, ".tsv") {
		reader.Comma = '\t'
	}
	records := must(reader.ReadAll())(t)
	b := table{columns: columns, described: true}
	if len(records[0]) != len(columns) {
		t.Fatalf("the CSV header is %v, want %v", records[0], columns)
	}
	for i, name := range records[0] {
		if name != columns[i].Name {
			t.Fatalf("CSV column %d is %s, want %s", i, name, columns[i].Name)
		}
	}
	for _, record := range records[1:] {
		cells := make([]cell, len(record))
		for i, field := range record {
			switch kind := columns[i].Type; {
			case field == "":
				cells[i] = null
			case kind != "string" && kind != "date":
				cells[i] = parseCell(t, kind, field)
			case strings.IndexAny(field, "=+-@") == 0:
				t.Fatalf("a spreadsheet would run %q as a formula", field)
			case field[0] == '\'' && strings.IndexAny(field, "=+-@") == 1:
				cells[i] = text(field[1:])
			default:
				cells[i] = text(field)
			}
		}
		b.rows = append(b.rows, cells)
	}
	return b
}

// checkParquet compares each reader's view of a file, or of a directory in any order, with want.
func checkParquet(t *testing.T, path string, want table) {
	t.Helper()
	order := func(b table) table { return b }
	if must(os.Stat(path))(t).IsDir() {
		order = table.sorted
	}
	same(t, "DuckDB's "+path, order(duckDB(t, "SELECT * FROM read_parquet(?)", path)), order(want))
	same(t, "Polars' "+path, order(read(t, "polars", path)), order(want))
	same(t, "pyarrow's "+path, order(read(t, "pyarrow", path)), order(want))
}

// checkExports compares an export in every format with want.
func (r results) checkExports(t *testing.T, want table, flags ...string) {
	t.Helper()
	same(t, "the CSV export", readCSV(t, r.export(t, "export.csv", flags...), want.columns), want)
	must(output(r.dir, "gzip", "-df", r.export(t, "export.tsv.gz", flags...)))(t)
	same(t, "the TSV export", readCSV(t, r.path("export.tsv"), want.columns), want)
	same(t, "the workbook", readXLSX(t, r.export(t, "export.xlsx", flags...), want.columns), asInExcel(t, want))
	checkParquet(t, r.export(t, "export.parquet", flags...), want)
	arrow := r.export(t, "export.arrow", flags...)
	same(t, "pyarrow's export.arrow", read(t, "pyarrow-ipc", arrow), want)
	same(t, "Polars' export.arrow", read(t, "polars-ipc", arrow), want)
}

// checkSolve compares a row with `solve --json`, whose values have passed through no file. Labels are
// not part of such a point, and change its point_id.
func checkSolve(t *testing.T, points table, row int, args ...string) {
	t.Helper()
	var object map[string]json.RawMessage
	check(t, json.Unmarshal(coordinator(t, ".", append([]string{"solve", "--json"}, args...)...), &object))
	solved, names := table{rows: [][]cell{nil}}, []string{}
	labelled := len(object) < len(points.columns)
	for _, c := range points.columns {
		if !strings.HasPrefix(c.Description, "label ") && (c.Name != "point_id" || !labelled) {
			solved.columns, names = append(solved.columns, c), append(names, c.Name)
			solved.rows[0] = append(solved.rows[0], parseCell(t, c.Type, string(object[c.Name])))
		}
	}
	points.rows = points.rows[row : row+1]
	same(t, "solve "+strings.Join(args, " "), solved, points.only(t, names...))
}
