package rows_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// identity is everything that [rows.Identify] takes.
type identity struct {
	spec   schema.Spec
	values schema.Point
	labels []string
}

// newIdentity returns a point of a model with two original parameters and two added ones, which are at their defaults.
func newIdentity() *identity {
	return &identity{
		spec: schema.Spec{Name: "lake", Version: 3, Params: []schema.Param{
			{Name: "a"}, {Name: "b"},
			{Name: "gain", Default: 1.5, Added: 1}, {Name: "floor", Default: schema.Null(), Added: 2},
		}},
		values: schema.Point{0, schema.Null(), 1.5, schema.Null()},
		labels: []string{"ab", "c"},
	}
}

func (p *identity) id() rows.ID { return rows.Identify(&p.spec, p.values, p.labels) }

// The released code gave this ID, for a point that uses every part of the hash. Never change it: if this test fails, no
// existing result directory can be resumed.
func TestTheHashIsThatOfTheRelease(t *testing.T) {
	p := newIdentity()
	p.spec.Digest, p.values = "5eed", schema.Point{0.25, schema.Null(), 2, 0}
	if got, want := p.id().String(), "71fc4202023b8fb88535dc95"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// The released coordinator stored these IDs. They also depend on each model's defaults, on the order of its parameters,
// and on how it resolves them. A model's IDs may be replaced here only when its solver version is raised.
func TestPointsKeepTheirReleasedIDs(t *testing.T) {
	dir := t.TempDir()
	const cast = "depth,chlorophyll\n0,0.2\n20,1\n50,0.5\n100,0.1\n300,0.01\n"
	if err := os.WriteFile(filepath.Join(dir, "st1.csv"), []byte(cast), 0o666); err != nil {
		t.Fatal(err)
	}
	for want, text := range map[string]string{
		"6821085ef1517ade75d228df": "model: habitat",
		"9aa846e336c568526d2129ea": "model: foodchain",
		"131fa16a1ce6216c12afeb28": "model: twolayer",
		"80e54a5fc33193ced62fc215": "model: continuous",
		"08d5e2150ae71f6bd794a9f8": "model: habitat\nfixed: {b_max: 0.35, M: 20}",
		"cc96dd7366a612f19756a3cd": "model: habitat\nfixed: {Q10: 2.5}",
		"34ca1e55d8b77a276ec7fd9e": "model: habitat\ncases: {rows: [{b_max: 2, site: Ærø}], labels: [site]}",
		"272c96db4614d447c86ab1f9": "model: continuous\nfixed: {date: 2020-02-29, latitude: -60, light: daylength}",
		"2fb96cda591b2262637d0bd5": "model: habitat\nwater: st1.csv",
	} {
		s, err := sweep.Parse(filepath.Join(dir, "sweep.yaml"), []byte(text), solvers.All())
		if err != nil {
			t.Fatal(err)
		}
		if got := s.Identify(s, 0, s.NewPoint()).String(); got != want {
			t.Errorf("%q has the ID %s, want %s", text, got, want)
		}
	}
}

func TestWhatChangesAnID(t *testing.T) {
	seen := map[rows.ID]string{newIdentity().id(): "no change"}
	for name, change := range map[string]func(*identity){
		"the model's name":         func(p *identity) { p.spec.Name = "pond" },
		"the solver version":       func(p *identity) { p.spec.Version++ },
		"a model file's digest":    func(p *identity) { p.spec.Digest = "5eed" },
		"the last bit of a value":  func(p *identity) { p.values[0] = math.SmallestNonzeroFloat64 },
		"zero in place of null":    func(p *identity) { p.values[1] = 0 },
		"the order of values":      func(p *identity) { p.values[0], p.values[1] = p.values[1], p.values[0] },
		"an added parameter":       func(p *identity) { p.values[2] = 2 },
		"another added parameter":  func(p *identity) { p.values[3] = 2 },
		"a label's letter case":    func(p *identity) { p.labels[1] = "C" },
		"the order of labels":      func(p *identity) { p.labels = []string{"c", "ab"} },
		"the split between labels": func(p *identity) { p.labels = []string{"a", "bc"} },
		"an empty label":           func(p *identity) { p.labels = append(p.labels, "") },
		"a long label":             func(p *identity) { p.labels[0] = strings.Repeat("x", 600) + "1" },
		"the end of a long label":  func(p *identity) { p.labels[0] = strings.Repeat("x", 600) + "2" },
	} {
		p := newIdentity()
		change(p)
		if other, same := seen[p.id()]; same {
			t.Errorf("%s gives the same ID as %s", name, other)
		}
		seen[p.id()] = name
	}
}

func TestWhatKeepsAnID(t *testing.T) {
	otherNaN := math.Float64frombits(0xfff8_0000_0000_0abc)
	for name, change := range map[string]func(*identity){
		"the sign of zero":           func(p *identity) { p.values[0] = math.Copysign(0, -1) },
		"the bits of a null":         func(p *identity) { p.values[1] = otherNaN },
		"the bits of a null default": func(p *identity) { p.values[3] = otherNaN },
		"a description":              func(p *identity) { p.spec.Title, p.spec.Params[0].Doc = "A lake", "depth" },
		"an original default":        func(p *identity) { p.spec.Params[0].Default = 7 },
		"a new output":               func(p *identity) { p.spec.Outputs = []schema.Output{{Name: "catch"}} },
		"the release before the additions": func(p *identity) {
			p.spec.Params, p.values = p.spec.Params[:2], p.values[:2]
		},
	} {
		p := newIdentity()
		if change(p); p.id() != newIdentity().id() {
			t.Errorf("%s changes the ID", name)
		}
	}
}

func TestParseIDTakesOnlyAWholeID(t *testing.T) {
	id := newIdentity().id()
	if got, err := rows.ParseID(id.String()); got != id || err != nil {
		t.Errorf("%s is read as %s, %v", id, got, err)
	}
	for _, text := range []string{"", id.String()[2:], id.String() + "00", "g" + id.String()[1:]} {
		if _, err := rows.ParseID(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}
