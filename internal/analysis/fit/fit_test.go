package fit

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/schema"
)

const header = "phase,top,bottom,density\n"

// fitted returns the fit of a directory to the table of observations in text.
func fitted(t *testing.T, s *sweep.Sweep, d *dataset.Dataset, text string) *Fit {
	t.Helper()
	observed := testkit.Must(parseObserved("tows.csv", []byte(text), Selection{Species: DefaultSpecies}))(t)
	return testkit.Must(New(s, d, observed, 0.05))(t)
}

// checkWarning checks that one of the fit's warnings contains want.
func checkWarning(t *testing.T, f *Fit, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(f.Warnings, "\n"), want) {
		t.Errorf("no warning says %q: %q", want, f.Warnings)
	}
}

// tows returns rows of observations that sample a result row, whose layers are 10 m thick, in strata of 20 m. Each
// density is multiplied by catch, and each line starts with prefix.
func tows(all *table.Table, row int, species, prefix string, catch func(phase string) float64) (text string) {
	for _, phase := range []string{"day", "night"} {
		shares := all.Column(species + "_" + phase).List(row)
		for i := 0; i < len(shares); i += 2 {
			text += fmt.Sprintf("%s%s,%d,%d,%g\n", prefix, phase, 10*i, 10*i+20, (shares[i]+shares[i+1])*catch(phase))
		}
	}
	return text
}

// perfectCatch is the catch of a net that misses no animal.
func perfectCatch(string) float64 { return 1 }

// rowWhere returns the first row that has the given values in the given columns.
func rowWhere(t *testing.T, all *table.Table, values map[string]string) int {
	t.Helper()
next:
	for row := range all.Len() {
		for name, value := range values {
			if all.Column(name).Text(row) != value {
				continue next
			}
		}
		return row
	}
	t.Fatalf("no row has %v", values)
	return 0
}

// The reference implementation moves many equal animals from one distribution to the other, in order of depth, and
// averages how far they move.
func TestDistanceIsTheMeanDistanceThatAnimalsMove(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		p, z := &Profile{}, 0.0
		var model []Stratum
		for range 2 + random.IntN(6) {
			top := z + 30*float64(random.IntN(2))
			z = top + 5 + 100*random.Float64()
			p.Strata = append(p.Strata, Stratum{Top: top, Bottom: z, density: random.Float64()})
			model = append(model, Stratum{Top: top, Bottom: z, density: random.Float64()})
		}
		p.normalise()
		(&Profile{Strata: model}).normalise()
		depth := func(strata []Stratum, rank float64) float64 {
			for _, s := range strata {
				if rank <= s.Share {
					return s.Top + rank/s.Share*(s.Bottom-s.Top)
				}
				rank -= s.Share
			}
			return z
		}
		const animals = 20000
		want := 0.0
		for i := range animals {
			rank := (float64(i) + 0.5) / animals
			want += math.Abs(depth(p.Strata, rank)-depth(model, rank)) / animals
		}
		var shares []float64
		for _, s := range model {
			shares = append(shares, s.Share)
		}
		if got := distance(p.Strata, shares); math.Abs(got-want) > 0.01 {
			t.Errorf("got %g m, want %g", got, want)
		}
	}
}

func TestLayersAreSplitBetweenStrata(t *testing.T) {
	l, shares := layers{edges: []float64{0, 10, 20, 30}, amounts: []float64{2, 4, 4}}, make([]float64, 2)
	outside, ok := l.bin([]Stratum{{Top: 5, Bottom: 15}, {Top: 25, Bottom: 90}}, shares)
	if !ok || outside != 0.5 || !slices.Equal(shares, []float64{0.6, 0.4}) {
		t.Errorf("got %v, with %g outside", shares, outside)
	}
	if outside, ok := l.bin([]Stratum{{Top: 30, Bottom: 40}, {Top: 40, Bottom: 50}}, shares); ok || outside != 1 {
		t.Errorf("strata below the model hold %g", 1-outside)
	}
}

// A twin experiment makes noisy observations from a row with known parameters, and checks that the fit recovers them.
// With -v, this test prints the figures in docs/validation.md.
func TestTwinExperiment(t *testing.T) {
	s := testkit.Parse(t, `{model: habitat, grid: {b_max: [0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6],
  kappa: {from: 0.04, to: 0.1, step: 0.01}, z0: [30, 40, 50, 60, 70], tolerance: [1e-9, 1e-8]}}`)
	d := testkit.Solve(t, s)
	all, truth := testkit.Rows(t, s, d), map[string]string{"b_max": "0.2", "kappa": "0.06", "z0": "50"}
	const trials = 20
	recovered := func(species ...string) (exact int) {
		for seed := range uint64(trials) {
			random, observed := rand.New(rand.NewPCG(seed, 7)), "species,"+header
			for _, name := range species {
				observed += tows(all, rowWhere(t, all, truth), name, name+",", func(phase string) float64 {
					return map[string]float64{"day": 20, "night": 100}[phase] * math.Exp(0.3*random.NormFloat64())
				})
			}
			f, found := fitted(t, s, d, observed), true
			for name, value := range truth {
				r := f.Ranges[name]
				found = found && string(r.Best) == value
				if v := number(t, json.RawMessage(value)); v < number(t, r.Good[0]) || v > number(t, r.Good[1]) {
					t.Errorf("seed %d: %s is %s, outside %s", seed, name, value, r.Good)
				}
			}
			if found {
				exact++
			}
			if !f.Ranges["kappa"].Constrained || f.Ranges["kappa"].AtEdge || f.Ranges["tolerance"].Constrained {
				t.Errorf("seed %d: got %+v", seed, f.Ranges)
			}
		}
		t.Logf("from tows of %s, all three parameters were found exactly in %d of %d trials", species, exact, trials)
		return exact
	}
	// The prey alone need not identify the parameters. Their depth by day is much the same with more voracious
	// predators in more turbid water.
	recovered("prey")
	if recovered("prey", "predator") < trials*3/4 {
		t.Error("that is too few")
	}

	truth["kappa"] = "0.1"
	f := fitted(t, s, d, header+tows(all, rowWhere(t, all, truth), "prey", "", perfectCatch))
	if f.Misfit > 1e-6 || !f.Ranges["kappa"].AtEdge || f.Ranges["z0"].AtEdge {
		t.Errorf("without noise, at an edge: a misfit of %g, and %+v", f.Misfit, f.Ranges)
	}
	checkWarning(t, fitted(t, s, d, header+"day,0,5,1\nday,5,10,1\n"), "outside the sampled depths")
	checkWarning(t, fitted(t, s, d, header+"day,0,300,1\nday,300,600,1\n"), "50% of the observed prey by day are below 300 m")
}

func number(t *testing.T, text json.RawMessage) (v float64) {
	t.Helper()
	if err := json.Unmarshal(text, &v); err != nil {
		t.Fatal(err)
	}
	return v
}

func TestRowsThatAreNotOKDoNotWin(t *testing.T) {
	s := testkit.Parse(t, "{model: habitat, fixed: {method: replicator, max_steps: 50}}")
	d := testkit.Solve(t, s)
	observed := header + tows(testkit.Rows(t, s, d), 0, "prey", "", perfectCatch)
	s = testkit.Parse(t, "{model: habitat, grid: {b_max: [0.1, 0.2]}}")
	testkit.Run(t, s, d.Dir)
	f := fitted(t, s, testkit.Must(dataset.Open(d.Dir))(t), observed)
	checkWarning(t, f, "one of them would have won")
	if f.Ranked != 2 || !strings.Contains(string(f.Best), `"status":"ok"`) {
		t.Errorf("the best of %d is %s", f.Ranked, f.Best)
	}
}

func TestDuplicateRowsCountOnce(t *testing.T) {
	s := testkit.Parse(t, "{model: habitat, grid: {b_max: [0.1, 0.2, 3]}}")
	d := testkit.Solve(t, s)
	observed := header + tows(testkit.Rows(t, s, d), 0, "prey", "", perfectCatch)
	for _, shard := range testkit.Must(filepath.Glob(filepath.Join(d.Dir, "points", "part-*")))(t) {
		if err := os.Link(shard, strings.TrimSuffix(shard, ".parquet")+" (copy).parquet"); err != nil {
			t.Fatal(err)
		}
	}
	f := fitted(t, s, testkit.Must(dataset.Open(d.Dir))(t), observed)
	checkWarning(t, f, "3 doubled row(s)")
	if f.Ranked != 3 || f.Misfit > 1e-6 {
		t.Errorf("the best of %d has a misfit of %g", f.Ranked, f.Misfit)
	}
}

func TestOneSetOfParametersServesAllCasts(t *testing.T) {
	dir := t.TempDir()
	load := func(clearest float64) *sweep.Sweep {
		casts := "station,depth,par\n"
		for name, kappa := range map[string]float64{"a": 0.08, "b": clearest} {
			for z := 0.0; z <= 100; z += 20 {
				casts += fmt.Sprintf("%s,%g,%g\n", name, z, 1000*math.Exp(-kappa*z))
			}
		}
		if err := os.WriteFile(filepath.Join(dir, "casts.csv"), []byte(casts), 0o666); err != nil {
			t.Fatal(err)
		}
		text := "{model: habitat, water: casts.csv, grid: {b_max: [0.05, 0.1, 0.2, 0.4, 0.8], P_bar: [300, 301]}}"
		return testkit.Must(sweep.Parse(filepath.Join(dir, "sweep.yaml"), []byte(text), testkit.Models))(t)
	}
	s := load(0.05)
	d := testkit.Solve(t, s)
	all := testkit.Rows(t, s, d)
	at := func(cast, voracity string) string {
		return tows(all, rowWhere(t, all, map[string]string{"cast": cast, "b_max": voracity}), "prey", cast+",", perfectCatch)
	}

	f := fitted(t, s, d, "cast,"+header+at("a", "0.2")+at("b", "0.2"))
	if f.Misfit > 1e-6 || f.Ranked != 10 || !slices.Equal(f.Swept, []string{"b_max", "P_bar"}) || !strings.Contains(string(f.Best), `"cast":null`) {
		t.Errorf("the best of %d over %v is %s", f.Ranked, f.Swept, f.Best)
	}
	if f := fitted(t, s, d, "cast,"+header+at("a", "0.05")+at("b", "0.8")); f.Misfit < 5 {
		t.Errorf("each cast got parameters of its own: a misfit of %g", f.Misfit)
	}
	if f := fitted(t, s, d, "cast,"+header+at("b", "0.8")); f.Misfit > 1e-6 || !strings.Contains(string(f.Best), `"cast":"b"`) {
		t.Errorf("at one cast the best is %s", f.Best)
	}

	if err := f.Save(); err != nil {
		t.Fatal(err)
	}
	reader := testkit.Must(parquet.NewReader(strings.NewReader(string(testkit.Must(os.ReadFile(filepath.Join(d.Dir, ScoresFile)))(t)))))(t)
	if saved := testkit.Must(Load(d.Dir))(t); reader.Rows() != 20 || saved.Design != s.Digest() || len(saved.Profiles) != 4 {
		t.Errorf("saved %d rows and %+v", reader.Rows(), saved)
	}
	if CheckTarget(d.Dir, filepath.Join(d.Dir, ".", SummaryFile)) == nil {
		t.Error("the observations may be overwritten")
	}

	s = load(0.04)
	testkit.Run(t, s, d.Dir)
	f = fitted(t, s, testkit.Must(dataset.Open(d.Dir))(t), "cast,"+header+at("b", "0.2"))
	checkWarning(t, f, "10 rows are of casts that have been edited")
	if f.Misfit < 1 {
		t.Errorf("a row of the old cast won, with a misfit of %g", f.Misfit)
	}
}

// The density fields and the quartiles describe the same solution, so both must put the median in the same stratum.
func TestAModelThatRunsThroughTheDay(t *testing.T) {
	const text = "{model: continuous, fixed: {time_steps: 8}, outputs: [%s]}"
	observed := header
	for z := 0; z < 1000; z += 10 {
		observed += fmt.Sprintf("day,%d,%d,1\nnight,%[1]d,%[2]d,1\n", z, z+10)
	}
	s := testkit.Parse(t, fmt.Sprintf(text, "profiles, fields"))
	d := testkit.Solve(t, s)
	medians := testkit.Rows(t, s, d).Column("prey_depth_q50").List(0)
	s2 := testkit.Parse(t, fmt.Sprintf(text, "profiles"))
	rough := fitted(t, s2, testkit.Solve(t, s2), observed)
	checkWarning(t, rough, "only quartiles")
	for _, f := range []*Fit{fitted(t, s, d, observed), rough} {
		for i, want := range []float64{medians[4], medians[0]} {
			depth, above := 0.0, 0.0
			for _, share := range f.Profiles[i].Predicted {
				if above += share; above < 0.5 {
					depth += 10
				}
			}
			if want < depth-1 || want > depth+11 {
				t.Errorf("%s: the median is in the stratum from %g m, want %g m", &f.Profiles[i].Profile, depth, want)
			}
		}
	}
}

func TestReadingObservations(t *testing.T) {
	text := "Net;Taxon;Period;depth_top_m;depth_bottom_m;n\nA;fish;Day;0;100;0,5\nB;fish;DAY;0;100;1,5\nA;fish;Day;100;400;1\nA;krill;Day;0;50;9\n" +
		"A;fish;Night;0;100;0\nA;fish;Night;100;400;NA\n"
	o := testkit.Must(parseObserved("tows.csv", []byte(text), Selection{
		Columns: map[string]string{"density": "n"}, Where: map[string]string{"taxon": "Fish"}, Species: "predator",
	}))(t)
	if p := o.Profiles[0]; len(o.Profiles) != 1 || p.String() != "predator by day" || p.Strata[0].Share != 0.25 || len(o.Warnings) != 3 {
		t.Errorf("got %+v and %q", p, o.Warnings)
	}
}

func TestObservationsBehindACoverSheet(t *testing.T) {
	book := excelize.NewFile()
	testkit.Must(book.NewSheet("Tows"))(t)
	err := book.SetSheetRow("Sheet1", "A1", &[]string{"density", "animals per cubic metre"})
	for i, row := range [][]any{{"phase", "top", "bottom", "density"}, {"day", 0, 50, 1}, {"day", 50, 100, 3}} {
		err = errors.Join(err, book.SetSheetRow("Tows", fmt.Sprint("A", i+1), &row))
	}
	if err != nil {
		t.Fatal(err)
	}
	o := testkit.Must(parseObserved("tows.xlsx", testkit.Must(book.WriteToBuffer())(t).Bytes(), Selection{}))(t)
	if o.Profiles[0].Strata[0].Share != 0.25 || len(o.Warnings) != 1 || !strings.Contains(o.Warnings[0], `sheet "Tows"`) {
		t.Errorf("got %+v and %q", o.Profiles[0], o.Warnings)
	}
}

func TestDecimalMarksOfObservations(t *testing.T) {
	read := func(upper, lower string) (*Observed, error) {
		return parseObserved("tows.csv", []byte("phase;top;bottom;density\nnight;0;20;"+upper+"\nnight;20;60;"+lower+"\n"), Selection{})
	}
	for _, densities := range [][2]string{{"2,500", "1,25"}, {"2.500", "1.25"}, {"2.500", "1.250"}} {
		if o := testkit.Must(read(densities[0], densities[1]))(t); o.Profiles[0].Strata[0].Share != 0.5 {
			t.Errorf("%s gave %+v", densities, o.Profiles[0].Strata)
		}
	}
	for densities, want := range map[[2]string]string{
		{"2.500", "40,5"}: `tows.csv:2: density: "2.500" has a point, and other numbers a decimal comma`,
		{"40", "2.500"}:   `tows.csv:3: density: "2.500" is ambiguous in a table with semicolons; write 2500, or 2.5000`,
		{"2,500", "40"}:   `tows.csv:2: density: "2,500" is ambiguous`,
	} {
		if _, err := read(densities[0], densities[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", densities, err, want)
		}
	}
}

func TestRowsThatNameNoSpeciesAreOfTheFirst(t *testing.T) {
	depth := &views.Output{Output: schema.Output{Name: "z"}}
	depth.Role = schema.Depth
	list := func(name string) *views.Output {
		return &views.Output{Output: schema.Output{Name: name}, Axes: []*views.Output{depth}}
	}
	for want, outputs := range map[string]views.Outputs{
		"krill":   {depth, list("krill_day"), list("cod_day"), list("whale_day")},
		"animals": {depth, list("day"), list("night")},
	} {
		if got := firstSpecies(outputs, predictors(outputs, func(string) bool { return true })); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}

	s := testkit.Parse(t, "{model: habitat}")
	mixed := "species," + header + "prey,day,0,9,1\nprey,day,9,20,1\n,day,20,90,1\n,day,90,200,1\n"
	observed := testkit.Must(parseObserved("tows.csv", []byte(mixed), Selection{}))(t)
	if _, err := New(s, testkit.Solve(t, s), observed, 0.05); err == nil || !strings.Contains(err.Error(), "tows.csv:4: is of prey by day, as line 2 is") {
		t.Errorf("got %v", err)
	}
}

func TestBadObservationsAreRefused(t *testing.T) {
	s := testkit.Parse(t, "{model: habitat, outputs: [scalars]}")
	d := testkit.Solve(t, s)
	for text, want := range map[string]string{
		"":                                   "has no rows",
		"phase,top,bottom,n\nday,0,9,1\n":    "--columns density=NAME",
		header + "day,0,9,x\n":               `tows.csv:2: density: "x" is not a number`,
		header + "day,9,0,1\n":               "top less than bottom",
		header + "day,0,9,-70\n":             "dB",
		header + "day,0,9,1\nday,5,20,1\n":   "tows.csv:3: 5 to 20 m overlaps the 0 to 9 m of line 2",
		header + "day,0,9,0\nday,9,20,0\n":   "nothing to fit",
		header + "dusk,0,9,1\ndusk,9,20,1\n": `has no phase "dusk"`,
		header + "day,0,9,1\nday,9,20,1\n":   "`outputs: [scalars, profiles]`",
		"species," + header + "cod,day,0,9,1\ncod,day,9,20,1\n": `has no species "cod"`,
	} {
		observed, err := parseObserved("tows.csv", []byte(text), Selection{Species: DefaultSpecies})
		if err == nil {
			_, err = New(s, d, observed, 0.05)
		}
		if _, bad := errors.AsType[*input.Error](err); !bad || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzObserved(f *testing.F) {
	f.Add([]byte(header + "day,0,9,1\nday,9,20,2\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		o, err := parseObserved("fuzz", data, Selection{})
		if err != nil {
			return
		}
		for _, p := range o.Profiles {
			total := 0.0
			for _, s := range p.Strata {
				total += s.Share
			}
			if !(math.Abs(total-1) < 1e-6) {
				t.Fatalf("the shares add up to %g", total)
			}
		}
	})
}
