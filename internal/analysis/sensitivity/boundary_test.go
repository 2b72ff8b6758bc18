package sensitivity_test

import (
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
)

// refined samples y, and claim, which has no effect, and searches along x. The probe's sum is x + y.
func refined(design, axis, where string) string {
	return probe(design, "y: {from: 0, to: 1}, claim: {from: 0, to: 1}") +
		"grid: {x: " + axis + ", width: [1, 2]}\nrefine: {along: x, where: " + where + "}\n"
}

func TestIndicesOfABoundary(t *testing.T) {
	// The boundary is at x = 3 − width·y. Over the whole range of y it moves by −width, whatever claim is.
	r := solve(t, refined("morris, n: 20", "[0, 2, 4]", "sum + (width - 1) * y > 3"))
	a := r.analyse("boundary")
	if len(a.Cells) != 2 || a.Cells[1].Name() != "width=2" || a.Caveats() != nil {
		t.Fatalf("the cells are %+v, with the caveats %q", a.Cells, a.Caveats())
	}
	expect(t, a, 0, 0, 1e-3, -1, 0)
	expect(t, a, 1, 0, 1e-3, -2, 0)
	expect(t, r.analyse("boundary + 5 * y"), 1, 0, 1e-3, 3, 0)
	for text, want := range map[string]string{"boundary + sum": "not with outputs", "boundary / x": "cannot use both"} {
		if _, err := sensitivity.Analyse(r.s, r.d, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}

func TestLinesWithoutExactlyOneBoundaryHaveNoValue(t *testing.T) {
	// A Latin hypercube has one point in each fortieth of the range of y, so the counts are exact.
	for _, c := range []struct{ axis, where, more, want string }{
		{"[0, 1.75]", "sum > 2", "", "10 point(s) have no boundary"},
		{"[0, 2, 3.25]", "sum > 1.5 and sum < 4", "", "10 point(s) have several boundaries"},
		{"[0, 4, 5]", "sum > 2", "derive: {to: 'y > 0.75 ? 5 : 0'}\nfixed: {fault: fail, from: 5}", "10 point(s) have a bracket that was left open"},
	} {
		a := solve(t, refined("lhs, n: 40", c.axis, c.where)+c.more).analyse("boundary")
		if cell := a.Cells[0]; cell.Groups != 30 || cell.Dropped != 10 || !strings.Contains(a.Caveats()[0], c.want) {
			t.Errorf("%s: %d groups, %d dropped: %q", c.where, cell.Groups, cell.Dropped, a.Caveats())
		}
	}
}

func TestBoundariesOfDifferentKindsGetACaveat(t *testing.T) {
	a := solve(t, refined("lhs, n: 40", "[0, 4]", "(sum > 2) == (y > 0.5)")).analyse("boundary")
	if caveats := strings.Join(a.Caveats(), "\n"); !strings.Contains(caveats, "mix different boundaries") {
		t.Errorf("the caveats are %q", caveats)
	}
}
