package examples_test

import (
	"io/fs"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/examples"
	"github.com/dielsweep/dielsweep/internal/analysis/refine"
	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
)

// claims holds what each example must show. With -v the tests print the figures of docs/validation.md.
var claims = map[string]func(results){
	"voracity": voracity, "strategies": strategies, "day-length": dayLength, "seasons": seasons, "regime-map": regimeMap,
	"enrichment": enrichment, "foodchain-voracity": foodchainVoracity, "foodchain-march": march,
	"four-axes": fourAxes, "four-axes-replicator": fourAxesByReplicator, "convergence": convergence,
	"scattering-layer": scatteringLayer, "predator-abundance": predatorAbundance, "fixed-strategies": fixedStrategies,
	"ess-high-food": highFood, "ess-shared-risk": sharedRisk, "ess-crowding": crowding, "ess-low-food": lowFood,
	"ess-egg-time": eggTime, "ess-short-nights": shortNights, "ess-long-nights": longNights,
	"stations": stations, "sobol": sobol, "morris": morris, "latin-hypercube": latinHypercube,
}

func TestExamples(t *testing.T) {
	files := testkit.Must(fs.Glob(examples.Files, "*.yaml"))(t)
	if len(files) != len(claims) {
		t.Errorf("%d examples, and claims about %d", len(files), len(claims))
	}
	for _, file := range files {
		name := strings.TrimSuffix(file, ".yaml")
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text := testkit.Must(examples.Files.ReadFile(file))(t)
			if !strings.HasPrefix(string(text), "# ") || claims[name] == nil {
				t.Fatal("an example needs a comment as its first line, and an entry in claims")
			}
			s := testkit.Must(sweep.Parse(file, text, testkit.Models))(t)
			needInterpreter(t, name, s)
			d := testkit.Solve(t, s)
			r := results{t, s, d, testkit.Rows(t, s, d)}
			r.claim(s.Warnings == nil, "warnings: %q", s.Warnings)
			tally := testkit.Must(d.Tally(nil))(t)
			replicated := name == "four-axes-replicator" || name == "convergence"
			r.claim(tally.Count(schema.Failed) == 0 && (tally.Count(schema.NotConverged) == 0 || replicated), "rows: %v", tally.ByStatus)
			warnings := slices.DeleteFunc(slices.Clone(r.rows.Column("warning").Texts), func(text string) bool { return text == "" })
			ties := 0
			if s.Sample != nil {
				ties = 2 // a wide sample meets the odd point where migrants and deep residents are equally fit
			}
			r.claim(len(warnings) <= ties || name == "four-axes-replicator" || slices.Contains(hasWarnings, name), "%d rows with a warning", len(warnings))
			claims[name](r)
		})
	}
}

// results is a finished example, or some of its rows.
type results struct {
	t     *testing.T
	sweep *sweep.Sweep
	data  *dataset.Dataset
	rows  *table.Table
}

// claim logs a measurement, and fails the test unless it is as claimed.
func (r results) claim(holds bool, format string, args ...any) {
	r.t.Helper()
	if r.t.Logf(format, args...); !holds {
		r.t.Error("the line above is not as claimed")
	}
}

// near claims that a value is within a relative tolerance of another.
func (r results) near(what string, got, want, tolerance float64) {
	r.t.Helper()
	r.claim(math.Abs(got-want) <= tolerance*math.Abs(want), "%s: %.5g, against %.5g", what, got, want)
}

func (r results) numbers(name string) []float64 { return r.rows.Column(name).Numbers }

func (r results) list(name string, row int) []float64 { return r.rows.Column(name).List(row) }

// where keeps the rows in which a column has a value.
func (r results) where(name, value string) results {
	r.t.Helper()
	kept := table.New(r.rows.Fields())
	for row := range r.rows.Len() {
		if r.rows.Column(name).Text(row) == value {
			kept.AppendFrom(r.rows, row)
		}
	}
	if r.rows = kept; kept.Len() == 0 {
		r.t.Fatalf("no row has %s = %s", name, value)
	}
	return r
}

// regimes claims which regimes follow each other in design order.
func (r results) regimes(want string) {
	r.t.Helper()
	got := strings.Join(slices.Compact(slices.Clone(r.rows.Column("regime").Texts)), " ")
	r.claim(got == want, "regimes: %s", got)
}

// boundaries returns the refined boundaries, of which there must be n.
func (r results) boundaries(n int) (values []float64) {
	r.t.Helper()
	m, _, err := refine.Replay(r.sweep, r.data)
	if err != nil || len(m.Boundaries) != n || m.Open != 0 {
		r.t.Fatalf("want %d boundaries and no open bracket; got %+v, %v", n, m, err)
	}
	for _, b := range m.Boundaries {
		values = append(values, m.Value(b))
	}
	return values
}

// indices returns a figure for each input, in a cell of a sample.
func (r results) indices(output, figure string, cell int) map[string]float64 {
	a, values := testkit.Must(sensitivity.Analyse(r.sweep, r.data, output))(r.t), map[string]float64{}
	for i, input := range a.Factors {
		values[input] = a.Cells[cell].Indices[i][slices.Index(a.Statistics, figure)].Value
	}
	return values
}

func last(values []float64) float64 { return values[len(values)-1] }

// falling reports whether every value is below the one before.
func falling(values []float64) bool { return fall(values, 0) == len(values)-1 }

// fall returns where the values stop falling, starting from an index.
func fall(values []float64, i int) int {
	for i+1 < len(values) && values[i+1] < values[i] {
		i++
	}
	return i
}

// climb returns where the values stop rising, starting from an index.
func climb(values []float64, i int) int {
	for i+1 < len(values) && values[i+1] > values[i] {
		i++
	}
	return i
}

func peak(values []float64) int { return slices.Index(values, slices.Max(values)) }
