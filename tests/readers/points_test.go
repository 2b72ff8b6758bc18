package readers

import (
	"fmt"
	"slices"
	"strconv"
	"testing"
)

func TestLabelsIntegersAndLists(t *testing.T) {
	t.Parallel()
	r := newResults(t)
	write(t, r.dir, "cases.csv", `site,sigma,seed
007,0.3,9007199254740992
=1+1,0.4,0
"Øresund, ""north"" 北",0.5,2147483648
-5 m,0.6,1
`)
	const sweep = `
model: foodchain
fixed: {M: 24}
cases: {file: cases.csv, labels: [site]}
grid: {variant: [A, B], b_max: {from: %g, to: %g, points: 100, scale: log}}
`
	r.run(t, fmt.Sprintf(sweep, 0.01, 1.0))
	r.run(t, fmt.Sprintf(sweep, 2.0, 20.0))
	// The rows of the first design come last. Running it again puts them first, in design order.
	r.run(t, fmt.Sprintf(sweep, 0.01, 1.0))
	points := r.points(t)
	if len(points.rows) != 1600 {
		t.Fatalf("there are %d rows, want 1600", len(points.rows))
	}
	cases := points
	cases.rows = [][]cell{points.rows[0], points.rows[200], points.rows[400], points.rows[600]}
	expect(t, cases, "site", text("007"), text("=1+1"), text(`Øresund, "north" 北`), text("-5 m"))
	expect(t, cases, "seed", "9007199254740992", "0", "2147483648", "1")
	expect(t, cases, "error", null)
	expect(t, cases, "trajectory_time", null)
	if c := points.columns[points.index(t, "b_max")]; c.Unit != "m³/day" || c.Description == "" {
		t.Errorf("b_max is described as %+v", c)
	}
	checkSolve(t, points, 0, "foodchain", "M=24", "sigma=0.3", "seed=9007199254740992", "variant=A", "b_max=0.01")
	checkSolve(t, points, 799, "foodchain", "M=24", "sigma=0.6", "seed=1", "variant=B", "b_max=1")

	checkParquet(t, r.path("out/points"), points)
	r.checkExports(t, points)
	r.checkExports(t, points.only(t, "prey_day", "site", "b_max"), "--columns", "prey_day,site,b_max")
}

func TestBooleanListsAndFailedRows(t *testing.T) {
	t.Parallel()
	r := newResults(t)
	// Payoffs overflow at the second beta_s. There are enough rows for lists to span batches of the encoder.
	r.run(t, "model: twolayer\ngrid: {tau_v: {from: 5, to: 15, points: 601}, beta_s: [10, 1e308]}\n")
	points := r.points(t)
	expect(t, points, "status", text("ok"), text("failed"))
	expect(t, points, "p0", null, null)
	if stable := points.values(t, "stable"); stable[1] != null || !slices.Contains(stable, "[false,true]") || !slices.Contains(stable, "[true,false]") {
		t.Errorf("stable lacks a null or one of the pure states: %v", slices.Compact(slices.Sorted(slices.Values(stable))))
	}
	checkSolve(t, points, 0, "twolayer", "tau_v=5")
	checkSolve(t, points, 1, "twolayer", "tau_v=5", "beta_s=1e308")
	checkSolve(t, points, 1200, "twolayer", "tau_v=15")
	checkParquet(t, r.path("out/points"), points)
	r.checkExports(t, points)
}

func TestDates(t *testing.T) {
	t.Parallel()
	r := newResults(t)
	r.run(t, "model: continuous\nfixed: {time_steps: 24}\ngrid: {date: [2024-02-29, 1970-01-01, 1800-01-01, 2200-12-31]}\n")
	points := r.points(t)
	expect(t, points, "date", text("2024-02-29"), text("1970-01-01"), text("1800-01-01"), text("2200-12-31"))
	checkSolve(t, points, 2, "continuous", "time_steps=24", "date=1800-01-01")
	checkParquet(t, r.path("out/points"), points)
	r.checkExports(t, points)
}

// Small shards are merged until they pass 2 MB, by copying row groups of over 256 kB byte for byte.
func TestSeveralShardsMergedByCopying(t *testing.T) {
	t.Parallel()
	const sweep = "model: continuous\nfixed: {time_steps: 144}\ngrid: {longitude: {from: 1, to: %d, step: 1}}\noutputs: [scalars, fields]\n"
	const runs, last = 4, 41
	r := newResults(t)
	for n := 1; n <= runs; n++ {
		r.run(t, fmt.Sprintf(sweep, n))
	}
	if merged := r.shards(t); len(merged) != 1 || rowGroups(t, merged[0]) != runs {
		t.Fatalf("want one shard of %d row groups; there are %v", runs, merged)
	}
	r.run(t, fmt.Sprintf(sweep, last))
	if n := len(r.shards(t)); n < 2 {
		t.Fatalf("there is %d shard, and this test is about several", n)
	}
	points := r.points(t)
	for _, n := range []int{1, last} {
		checkSolve(t, points, n-1, "continuous", "time_steps=144", "longitude="+strconv.Itoa(n), "--outputs", "scalars,fields")
	}
	checkParquet(t, r.path("out/points"), points)

	// Unfolded, the densities are too many for one batch of the export.
	densities := points.only(t, "prey_density", "predator_density")
	tidy := table{columns: slices.Clone(densities.columns)}
	tidy.columns[0].Type, tidy.columns[1].Type = "double", "double"
	for _, row := range densities.rows {
		predators := row[1].elements()
		for i, prey := range row[0].elements() {
			tidy.rows = append(tidy.rows, []cell{prey, predators[i]})
		}
	}
	flags := []string{"--tidy", "--columns", "prey_density,predator_density"}
	parquet := r.export(t, "export.parquet", flags...)
	if n := rowGroups(t, parquet); n < 2 {
		t.Fatalf("the export has %d row group, and this test is about several", n)
	}
	same(t, "DuckDB's export.parquet", duckDB(t, "SELECT * FROM read_parquet(?)", parquet), tidy)
	same(t, "pyarrow's export.arrow", read(t, "pyarrow-ipc", r.export(t, "export.arrow", flags...)), tidy)
}

func rowGroups(t *testing.T, path string) int {
	return len(duckDB(t, "SELECT DISTINCT row_group_id FROM parquet_metadata(?)", path).rows)
}

func TestBoundaries(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		values string
		below  []cell
	}{
		"found": {"{from: 0.01, to: 100, points: 9, scale: log}", []cell{text("surface"), text("migrating")}},
		"none":  {"[0.001, 0.002]", nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newResults(t)
			r.run(t, "model: habitat\ngrid: {M: [30], b_max: "+c.values+"}\nrefine: {along: b_max, where: regime, tolerance: 1e-3}\n")
			want := read(t, "pyarrow-ipc", r.export(t, "boundaries.arrow", "--table", "boundaries"))
			if got := want.values(t, "regime_below"); !slices.Equal(got, c.below) {
				t.Errorf("the regimes below the boundaries are %v, want %v", got, c.below)
			}
			if unit := want.columns[want.index(t, "value")].Unit; unit != "m³/day" {
				t.Errorf("value is in %q, want the unit of b_max", unit)
			}
			// The ends of a bracket are points of the sweep, bit for bit.
			solved := r.points(t).values(t, "b_max")
			for _, end := range slices.Concat(want.values(t, "lower"), want.values(t, "upper")) {
				if !slices.Contains(solved, end) {
					t.Errorf("no point has b_max = %s", end)
				}
			}
			checkParquet(t, r.path("out/boundaries.parquet"), want)
			r.checkExports(t, want, "--table", "boundaries")
		})
	}
}
