package sweep_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
	"github.com/dielsweep/dielsweep/sweep"
)

func TestPointsAreThoseOfARun(t *testing.T) {
	const text = `model: twolayer
cases: {table: "lake,N\nclear,1\nturbid,2", labels: [lake]}
grid: {tau_s: [1, 2, 3]}
derive: {tau_v: 2 * tau_s}
exclude: N * tau_s > 3`
	s, err := sweep.Parse("s.yaml", []byte(text), solvers.All())
	if err != nil {
		t.Fatal(err)
	}
	var points []schema.Point
	var labels [][]string
	for point, own := range s.Points() {
		points, labels = append(points, point), append(labels, own)
	}
	derived, _ := s.Model().Spec().Param("tau_v")
	var got []string
	for i := range points {
		got = append(got, fmt.Sprint(labels[i], points[i][derived]))
	}
	want := []string{"[clear] 2", "[clear] 4", "[clear] 6", "[turbid] 2"}
	if !slices.Equal(got, want) || s.Len() != len(want) || !slices.Equal(s.Labels(), []string{"lake"}) {
		t.Errorf("%d points with labels %q: %q", s.Len(), s.Labels(), got)
	}
}
