package export

import (
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit"
	"github.com/dielsweep/dielsweep/solvers"
)

func tidyAlong(axis string) Options { return Options{Tidy: true, Along: axis, Columns: []string{"a"}} }

func TestTidyFollowsAnyModelsDeclarations(t *testing.T) {
	d := solve(t, "model: lake\nfixed: {a: 3, length: 2}")
	wantLines(t, d, tidyAlong("z"), `a,z,phase,mysid,smelt
		3,5,dawn,1, 3,15,dawn,0, 3,65,dawn,0,
		3,5,dusk,0,0 3,15,dusk,0,2 3,65,dusk,1,0`)
	wantLines(t, d, tidyAlong("T"), "a,t,stock 3,1,3 3,1000,0.003")
	wantLines(t, d, tidyAlong("position"), "a,position,orbit 3,1,0 3,2,1")
	for _, axes := range []string{"", "t,z"} {
		wantLines(t, d, tidyAlong(axes), `a,t,z,heat
			3,1,5,11 3,1,15,12 3,1,65,13
			3,1000,5,21 3,1000,15,22 3,1000,65,23`)
	}
	_, err := write(t, d, tidyAlong("depth"))
	wantRefusal(t, err, "choose from z or t or t,z or position")
	_, err = write(t, d, Options{Along: "z"})
	wantRefusal(t, err, "give both")
	_, err = write(t, solve(t, "model: lake\noutputs: [scalars]"), tidyAlong(""))
	wantRefusal(t, err, "have none")
}

func TestTidyFindsUndeclaredAxesByNameAndLength(t *testing.T) {
	d := solve(t, "model: pond\nfixed: {a: 3}")
	wantLines(t, d, tidyAlong("z"), "a,z,mysid_dawn,mysid_dusk,smelt_dusk 3,5,1,0,0 3,15,0,0,2 3,65,0,1,0")
	wantLines(t, d, tidyAlong("t"), "a,t,stock 3,1,3 3,1000,0.003")
	// Nothing says which way round heat is stored, so it is not taken for a matrix.
	wantLines(t, d, tidyAlong("position"), "a,position,heat,orbit 3,1,11,0 3,2,12,1 3,3,13,0 3,4,21,1 3,5,22,0 3,6,23,")
}

func TestTidyRefusesAListThatDoesNotFitItsAxis(t *testing.T) {
	d := solve(t, "model: lake\nfixed: {surplus: 1}")
	_, err := write(t, d, tidyAlong("t"))
	if err == nil || !strings.Contains(err.Error(), "stock has 3 values for the 2 places") {
		t.Errorf("got %v", err)
	}
	wantLines(t, d, Options{Tidy: true, Along: "t", Columns: []string{"t"}}, "t 1 1000")
}

func TestTidyCarriesTheWarning(t *testing.T) {
	got := testkit.Must(write(t, solve(t, "model: lake\nfixed: {warn_at: 1}"), Options{Tidy: true, Along: "t"}))(t)
	if !strings.Contains(got, "harvest,t,stock,warning\n") ||
		strings.Count(got, `,"mysid_centre, harvest: told to warn"`+"\n") != 2 {
		t.Errorf("got\n%s", got)
	}
}

// A script that counts columns must keep working when a model gains some.
func TestAddedColumnsFollowTheUnfoldedOnes(t *testing.T) {
	for model, last := range map[string]string{
		"habitat": "depth,phase,prey,predator", "foodchain": "depth,phase,prey,predator,resource",
		"continuous": "prey_log_light,predator_log_light", "twolayer": "x,delta_s",
	} {
		header, _, _ := strings.Cut(testkit.Must(write(t, solve(t, "model: "+model), Options{Tidy: true}))(t), "\n")
		released, _, found := strings.Cut(header, ","+last+",warning")
		if !found {
			t.Errorf("%s has the columns %s, want %s and then the warning", model, header, last)
		}
		m, _ := solvers.All().Find(model)
		for _, p := range m.Spec().Params {
			if first := slices.Contains(strings.Split(released, ","), p.Name); first != (p.Added == 0) {
				t.Errorf("%s has %s on the wrong side of the warning", model, p.Name)
			}
		}
	}
}

func TestALabelIsNotTakenForTheWarning(t *testing.T) {
	d := solve(t, "model: lake\ncases: {rows: [{a: 1, warning: gale}], labels: [warning]}")
	got := testkit.Must(write(t, d, Options{Tidy: true, Along: "t"}))(t)
	if !strings.HasPrefix(got, "point_id,status,error,warning,") ||
		!strings.Contains(got, "harvest,t,stock,warning_\n") {
		t.Errorf("got\n%s", got)
	}
}
