package readers

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// inPython runs code that sets the variable points, and returns that table.
func (r results) inPython(t *testing.T, code string) table {
	t.Helper()
	b := readIn(t, r.dir, "code", code).sorted()
	for i, c := range b.columns {
		if c.Type == "null" { // pandas keeps no type for a column that has only nulls
			b.columns[i].Type = "string"
		}
	}
	return b
}

// rStandIn takes the place of R's package arrow, which Debian lacks. It prints the files that it is asked to read.
const rStandIn = "`::` <- function(package, name) function(path) { cat(path, '\\n', sep = ''); data.frame(path) }\n"

// inR runs code in R, and reads the files that it asks for with pyarrow.
func (r results) inR(t *testing.T, code string) (b table) {
	t.Helper()
	need(t, "Rscript")
	write(t, r.dir, "load.R", rStandIn+"invisible({\n"+code+"\n})\n")
	for line := range strings.Lines(string(must(output(r.dir, "Rscript", "load.R"))(t))) {
		file := read(t, "pyarrow", r.path(strings.TrimSuffix(line, "\n")))
		b.columns, b.rows = file.columns, append(b.rows, file.rows...)
	}
	return b.sorted()
}

// addStrayFiles leaves what macOS, Windows and people leave in a folder.
func addStrayFiles(t *testing.T, points string) {
	t.Helper()
	shard := must(os.ReadDir(points))(t)[0].Name()
	for _, name := range []string{".DS_Store", "._" + shard, "Thumbs.db", "desktop.ini", "README", "mine.parquet"} {
		write(t, points, name, "\x00\x05\x16\x07 not Parquet")
	}
}

const twoByTwo = "model: habitat\nfixed: {M: 4}\ngrid: {b_max: [0.1, 1], sigma: [0.3, 0.5]}\n"

func TestSnippetsHoldInAwkwardFolders(t *testing.T) {
	t.Parallel()
	r := newResults(t)
	r.run(t, strings.Replace(twoByTwo, "[0.1, 1]", "[0.1]", 1))
	// As a pattern, the folder's name below matches this one, which has other rows.
	check(t, os.CopyFS(r.path("b_max=0.5/run2 ab"), os.DirFS(r.path("out"))))
	r.run(t, twoByTwo)
	want := r.points(t).sorted()
	want.described = false
	profiles := duckDB(t, "SELECT b_max, sigma, depth::DOUBLE AS depth, prey FROM read_csv(?) WHERE phase = 'day'", r.export(t, "profiles.csv", "--tidy"))
	if len(want.rows) != 4 || len(profiles.rows) != 4*4 {
		t.Fatalf("there are %d points and %d layers", len(want.rows), len(profiles.rows))
	}

	const folder = "b_max=0.5/run[2] ?*"
	check(t, os.Rename(r.path("out"), r.path(folder)))
	addStrayFiles(t, r.path(folder+"/points"))
	for heading, run := range map[string]func(*testing.T, string) table{"pandas": r.inPython, "Polars": r.inPython, "R": r.inR} {
		t.Run(heading, func(t *testing.T) {
			same(t, "the table", run(t, strings.ReplaceAll(snippet(t, heading), "results/first", folder)), want)
		})
	}
	t.Run("DuckDB", func(t *testing.T) {
		same(t, "the query", duckDB(t, strings.ReplaceAll(snippet(t, "DuckDB"), "results/first", r.path(folder))), profiles)
	})
}

func TestAdviceOfRunLoadsTheCurrentDesignAlone(t *testing.T) {
	t.Parallel()
	const folder = "b_max=0.5/it's [2]"
	clean := newResults(t)
	clean.run(t, twoByTwo)
	want := clean.points(t).sorted()
	want.described = false
	for name, c := range map[string]struct {
		before   string
		littered bool
	}{
		"earlier design": {strings.Replace(twoByTwo, "M: 4", "M: 5", 1), false},
		"stray files":    {twoByTwo, true},
		"clean":          {twoByTwo, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newResults(t)
			write(t, r.dir, "sweep.yaml", c.before)
			coordinator(t, r.dir, "run", "sweep.yaml", "--out", folder)
			if c.littered {
				addStrayFiles(t, r.path(filepath.Join(folder, "points")))
			}
			write(t, r.dir, "sweep.yaml", twoByTwo)
			summary := string(must(output(r.dir, "sh", "-c", `coordinator run sweep.yaml --out "$0" 2>&1`, folder))(t))
			advice := func(label string) string {
				match := regexp.MustCompile(`(?m)^  ` + label + ` +(.*)$`).FindStringSubmatch(summary)
				if match == nil {
					t.Fatalf("no line %q in\n%s", label, summary)
				}
				return match[1]
			}
			if name != "clean" {
				must(output(r.dir, "sh", "-ec", advice("first")))(t)
			}
			must(output(r.dir, "sh", "-ec", advice("CSV")))(t)
			same(t, "Python's table", r.inPython(t, "import pandas\npoints = "+advice("Python")), want)
			same(t, "R's table", r.inR(t, advice("R")), want)
			same(t, "the CSV file", readCSV(t, r.path("points.csv"), want.columns).sorted(), want)
		})
	}
}
