package readers

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

// snippet returns the first block of code under a heading of docs/results.md.
func snippet(t *testing.T, heading string) string {
	t.Helper()
	_, section, found := strings.Cut(string(must(os.ReadFile(checkout+"/docs/results.md"))(t)), "# "+heading+"\n")
	if !found {
		t.Fatalf("docs/results.md has no heading %q", heading)
	}
	_, code, _ := strings.Cut(strings.Split(section, "```")[1], "\n")
	return code
}

func TestSnippetsInTheDocs(t *testing.T) {
	t.Parallel()
	r := newResults(t)
	write(t, r.dir, "first.yaml", "model: habitat\ngrid: {b_max: {from: 0.01, to: 100, points: 9, scale: log}, sigma: [0.35, 0.65]}\n")
	coordinator(t, r.dir, "run", "first.yaml")
	must(output(r.dir, "sh", "-ec", snippet(t, "Export")))(t)

	t.Run("DuckDB", func(t *testing.T) {
		got := duckDB(t, strings.ReplaceAll(snippet(t, "DuckDB"), "results/first", r.path("results/first")))
		want := duckDB(t, "SELECT b_max, sigma, depth::DOUBLE AS depth, prey FROM read_csv(?) WHERE phase = 'day'", r.path("profiles.csv"))
		if len(want.rows) != 9*2*30 {
			t.Fatalf("profiles.csv has %d rows by day", len(want.rows))
		}
		same(t, "the query", got, want)
	})

	t.Run("R", func(t *testing.T) {
		need(t, "Rscript")
		write(t, r.dir, "load.R", snippet(t, "R from CSV")+"cat(nrow(day), sum(day$prey))")
		if got := string(must(output(r.dir, "Rscript", "load.R"))(t)); got != "540 18" {
			t.Errorf("R has %s rows and shares by day, want 30 layers that sum to 1 at each of 18 points", got)
		}
	})

	t.Run("pandas", func(t *testing.T) {
		const show = `print(json.dumps(list(zip(points["point_id"], points["prey_fitness"], prey_day))))`
		var rows [][]json.RawMessage
		check(t, json.Unmarshal(must(output(r.dir, python(t), "-c", snippet(t, "pandas from CSV")+show))(t), &rows))
		want := duckDB(t, "SELECT point_id, prey_fitness, prey_day FROM read_parquet(?) ORDER BY b_max, sigma", r.path("results/first/points"))
		got := table{columns: want.columns}
		for _, row := range rows {
			var cells []cell
			for i, raw := range row {
				cells = append(cells, parseCell(t, got.columns[i].Type, strings.ReplaceAll(string(raw), " ", "")))
			}
			got.rows = append(got.rows, cells)
		}
		same(t, "pandas' table", got, want)
	})
}
