package sweep_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/design/water/watertest"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// cruise is a folder of casts. The folder's name has brackets, to check that it is not taken for a pattern.
type cruise struct {
	*testing.T
	dir string
}

// newCruise writes a different cast to each of the files.
func newCruise(t *testing.T, files ...string) cruise {
	c := cruise{t, filepath.Join(t.TempDir(), "leg [2]")}
	for i, file := range files {
		c.write(file, watertest.CSV(40+10*float64(i)))
	}
	return c
}

func (c cruise) write(file, text string) {
	path := filepath.Join(c.dir, file)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		c.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		c.Fatal(err)
	}
}

func (c cruise) parse(text string) (*sweep.Sweep, error) {
	return sweep.Parse(filepath.Join(c.dir, "s.yaml"), []byte(text), solvers.All())
}

func (c cruise) sweep(text string) *sweep.Sweep {
	c.Helper()
	s, err := c.parse(text)
	if err != nil {
		c.Fatal(err)
	}
	return s
}

// identities lists each point's labels and identity.
func identities(s *sweep.Sweep) (points []string) {
	p := s.NewPoint()
	for i := range s.Len() {
		points = append(points, fmt.Sprint(s.Point(i, p), " ", s.Identify(s, i, p)))
	}
	return points
}

func castLabels(s *sweep.Sweep) (labels []string) {
	for _, c := range s.Water.Casts {
		labels = append(labels, c.Label)
	}
	return labels
}

func castKeys(s *sweep.Sweep) (keys []sweep.CastKey) {
	for _, c := range s.Water.Casts {
		keys = append(keys, sweep.CastKey{Label: c.Label, ID: c.ID})
	}
	return keys
}

func TestWaterIsRestoredWithoutItsFiles(t *testing.T) {
	c := newCruise(t, "casts/st10.csv", "casts/st2.csv", "casts/\xff null.csv")
	c.write("casts/._st2.csv", "\x00\x05")
	c.write("seasons.csv", "month,sigma\nMay,0.6\nDec,0.3\n")
	c.write("floors.csv", "cast,H\nst2,200\nst10,400\nst10,500\n")
	sweeps := map[*sweep.Sweep]int{}
	for text, points := range map[string]int{
		"model: habitat\nwater: casts/*.csv": 3,
		"model: habitat\nwater: [casts/st2.csv, casts/st2*]\ngrid: {b_max: [0.1, 1]}\nrefine: {along: b_max}":                            2,
		"model: foodchain\nwater: {files: casts/st*, columns: {oxygen: none}}\ncases: {file: seasons.csv, labels: month}":                4,
		"model: habitat\nwater: casts/st*\nderive: {g_max: food_ref / 10}\nexclude: T_ref > 99\ncases: {file: floors.csv, labels: cast}": 3,
		"model: continuous\nwater: casts/st*\nfixed: {time_steps: 4}\nsample: {design: lhs, n: 2, vary: {cloud: {from: 1, to: 9}}}":      4,
	} {
		sweeps[c.sweep(text)] = points
	}
	if err := os.RemoveAll(c.dir); err != nil {
		t.Fatal(err)
	}
	for s, points := range sweeps {
		restored, err := sweep.Restore("stored", s.JSON(), solvers.All())
		if err != nil {
			t.Fatal(err)
		}
		if s.Len() != points || !slices.Equal(identities(s), identities(restored)) ||
			!bytes.Equal(s.JSON(), restored.JSON()) || restored.Warnings != nil {
			t.Errorf("want %d points: %v became %v, with the warnings %v",
				points, identities(s), identities(restored), restored.Warnings)
		}
		var results [2][]float64
		for k, s := range []*sweep.Sweep{s, restored} {
			p := s.NewPoint()
			s.Point(points-1, p)
			r, _ := solvers.New(s.Model, schema.Scalars).Solve(t.Context(), p)
			if results[k] = slices.DeleteFunc(r.Scalars, math.IsNaN); r.Status != schema.OK {
				t.Errorf("%s: %s", s.Describe(s, points-1), r.Error)
			}
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("the restored sweep gives %v, not %v", results[1], results[0])
		}
	}
}

func TestCastsKeepTheirIdentitiesUntilTheyAreEdited(t *testing.T) {
	const text = "model: habitat\nwater: '*/*.csv'"
	c := newCruise(t, "b/st10.csv", "b/st2.csv")
	first := c.sweep(text)
	if got := castLabels(first); !slices.Equal(got, []string{"st2", "st10"}) || len(first.Inputs) != 2 {
		t.Fatalf("labels %v, from the files %v", got, first.Inputs)
	}

	c.write("a/st2.csv", watertest.CSV(90))
	c.write("c/st2.csv", watertest.CSV(50)) // a copy of b/st2.csv
	grown := c.sweep(text)
	grown.KeepLabels(castKeys(first))
	if got := castLabels(grown); !slices.Equal(got, []string{"a/st2", "st2", "st10", "c/st2"}) ||
		!slices.Equal(identities(grown)[1:3], identities(first)) {
		t.Errorf("labels %v; %v became %v", got, identities(first), identities(grown))
	}

	c.write("b/st10.csv", watertest.CSV(41))
	edited := c.sweep(text)
	edited.KeepLabels(castKeys(grown))
	for i, point := range identities(edited) {
		if same := point == identities(grown)[i]; same == (i == 2) {
			t.Errorf("%s became %s", identities(grown)[i], point)
		}
	}
}

func TestCastGivesTheDateAndPlaceUnlessTheSweepDoes(t *testing.T) {
	c := newCruise(t, "a.csv")
	c.write("b.csv", "depth,temperature\n0,20\n50,19\n100,15\n200,12\n400,10\n")
	s := c.sweep("model: continuous\nwater: [a.csv, b.csv]\nfixed: {longitude: 5}")
	for i, want := range []string{"date=2021-05-14 latitude=49 longitude=5",
		"date=2017-05-03 latitude=-20 longitude=5"} {
		p := s.NewPoint()
		s.Point(i, p)
		var got []string
		for _, name := range []string{"date", "latitude", "longitude"} {
			id, _ := s.Spec().Param(name)
			got = append(got, s.Setting(id, p[id]))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("cast %d has %v, want %s", i, got, want)
		}
	}
	if got, want := s.Water.Summary(), `2 casts: temperature measured; light measured in 1, and idealised in "b"`; !strings.HasPrefix(got, want) {
		t.Errorf("the summary is %q", got)
	}
}

func TestWaterWarnings(t *testing.T) {
	c := newCruise(t, "a.csv")
	c.write("b.csv", "depth,temperature\n0,20\n50,19\n100,15\n200,12\n400,10\n")
	for text, want := range map[string]string{
		"model: habitat\nwater: a.csv\nfixed: {O2_half: 40, Q10: 2, H: 500}":       "",
		"model: habitat\nwater: b.csv\nfixed: {kappa: 0.1, z0: 20}":                "",
		"model: continuous\nwater: [a.csv, b.csv]\nfixed: {light: daylength}":      "",
		"model: habitat\nwater: a.csv\nfixed: {kappa: 0.07}":                       `s.yaml:3: kappa has no effect in "a", where the measured light`,
		"model: foodchain\nwater: [a.csv, b.csv]\ngrid: {z0: [10, 20]}":            `z0 has no effect in "a", where the measured food`,
		"model: habitat\nwater: [a.csv, b.csv]\nfixed: {O2_half: 40}":              `O2_half has no effect in "b"`,
		"model: habitat\ngrid: {Q10: [1, 2]}":                                      "Q10 has no effect without measured temperature",
		"model: continuous\nwater: a.csv\nfixed: {z_clin: 50}":                     "z_clin only divides the regimes",
		"model: continuous\nwater: b.csv\nfixed: {latitude: 10, date: 2020-01-01}": `there is no longitude in "b"`,
	} {
		got := c.sweep(text).Warnings
		if len(got) != min(len(want), 1) || want != "" && !strings.Contains(got[0], want) {
			t.Errorf("%s\nwarns %q, want %q", text, got, want)
		}
	}
}

func TestWaterMistakes(t *testing.T) {
	c := newCruise(t, "casts/a.csv")
	c.write("casts/b.csv", "no,cast\n1,2\n")
	c.write("floors.csv", "cast,H\nz,200\n")
	for text, want := range map[string]string{
		"model: twolayer\nwater: casts/a.csv":                                         "s.yaml:2: model twolayer cannot be solved in measured water",
		"model: habitat\nwater: casts/*.cnv":                                          "s.yaml:2: there is no cast file",
		"model: habitat\nwater: casts":                                                "is a folder",
		"model: habitat\nwater: *.csv":                                                "s.yaml:2: has a pattern that starts with *",
		"model: habitat\nwater: []":                                                   "0 casts",
		"model: habitat\nwater: casts/*.csv":                                          "1 of 2 cast files cannot be used",
		"model: habitat\nwater: {columns: {food: chl}}":                               "needs `files`",
		"model: habitat\nwater: {files: casts/a.csv, columns: {fod: chl}}":            "food",
		"model: habitat\nwater: casts/a.csv\nfixed: {cast_id: 1}":                     "no parameter",
		"model: habitat\nwater: casts/a.csv\ncases: {file: floors.csv, labels: cast}": "which `water` lacks",
	} {
		if _, err := c.parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %q", text, err, want)
		}
	}

	stored := string(c.sweep("model: habitat\nwater: casts/a.csv").JSON())
	for damaged, want := range map[string]string{
		fmt.Sprintf(`{"model": "habitat", "water": %q}`, filepath.Join(c.dir, "casts/a.csv")): "cannot name a file",
		strings.Replace(stored, `"depth":"0 `, `"depth":"0 0.0001 `, 1):                       "is damaged",
		strings.Replace(stored, `"values":"1 `, `"values":"-1 `, 1):                           "is damaged",
		strings.Replace(stored, `"values":"1 `, `"values":"NaN `, 1):                          "is not a number",
	} {
		if _, err := sweep.Restore("stored", []byte(damaged), solvers.All()); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWarningsAboutCastFilesAreForwarded(t *testing.T) {
	c := newCruise(t, "sound.csv")
	const rows = "0,9\n10,8\n20,7\n30,6\n"
	for i := range 5 {
		c.write(fmt.Sprint("twice", i, ".csv"), "depth,temp\n"+rows+rows)
	}
	warnings := c.sweep(`{model: habitat, water: "*.csv"}`).Warnings
	if len(warnings) != 4 || !strings.Contains(warnings[0], `twice0.csv: cast "twice0 #1": one of 2 casts`) ||
		!strings.Contains(warnings[3], "2 more cast files") {
		t.Errorf("got %q", warnings)
	}
}
