package solvers_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
	"github.com/dielsweep/dielsweep/solvers/internal/batch"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/foodchain"
	"github.com/dielsweep/dielsweep/solvers/internal/habitat"
	"github.com/dielsweep/dielsweep/solvers/internal/layered/layeredtest"
)

// mixture returns n ordinary points, of which every third has one of the oddities.
func mixture(t *testing.T, m solvers.Model, n int, oddities ...[]string) (points []schema.Point) {
	for i, settings := range layeredtest.Sample(1, n, layeredtest.Usual, "M=12") {
		if i%3 == 0 && len(oddities) > 0 {
			settings = append(settings, oddities[i/3%len(oddities)]...)
		}
		points = append(points, layeredtest.Point(t, m, settings...))
	}
	return points
}

// describe prints every bit of a point and its result.
func describe(p schema.Point, r *schema.Result) string {
	return fmt.Sprintf("%s %q %q %x %x %x", r.Status, r.Error, r.Warning, []float64(p), r.Scalars, r.Lists)
}

func solveAlone(t *testing.T, m solvers.Model, points []schema.Point) (rows []string) {
	s := solvers.New(m, schema.Profiles)
	for _, given := range points {
		p := slices.Clone(given)
		r, err := s.Solve(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		rows = append(rows, describe(p, r))
	}
	return rows
}

// checkEach requires these rows of SolveEach, in jobs of several sizes that are now and then cut short.
func checkEach(t *testing.T, m solvers.Model, points []schema.Point, want []string) {
	t.Helper()
	s := solvers.New(m, schema.Profiles)
	for _, job := range []struct{ size, used int }{{len(points), len(points)}, {3, 3}, {70, 9}} {
		for done := 0; done < len(points); {
			first := done
			fill := func(i int, p schema.Point) { copy(p, points[first+i]) }
			err := s.SolveEach(t.Context(), min(job.size, len(points)-first), fill, func(i int, p schema.Point, r *schema.Result) bool {
				if got := describe(p, r); first+i != done || i >= job.used || got != want[done] {
					t.Fatalf("jobs %v: point %d came as number %d with\n%s, want\n%s", job, first+i, done, got, want[done])
				}
				done++
				return i+1 < job.used
			})
			if err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestSolveEachGivesTheBitsOfSolve(t *testing.T) {
	shared := [][]string{
		{"M=2"}, {"M=40"}, {"method=replicator", "max_steps=50"}, {"tolerance=0"}, {"kappa=0"}, {"H=4000"},
		{"P_bar=7"}, // disagrees with P0
	}
	for m, own := range map[solvers.Model][][]string{
		habitat.Model{}: {{"c_N=0", "c_P=0"}, {"b_max=1e6", "N0=1e12", "eta=1e3"}},
		foodchain.Model{}: {
			{"variant=A"}, {"variant=A", "M=5"}, {"variant=B"}, {"variant=C"}, {"variant=C", "c=0"},
			{"variant=C", "mu=1e3"}, {"variant=C", "days=0.5"},
		},
	} {
		points := mixture(t, m, 150, slices.Concat(shared, own)...)
		points[20][0] = -1 // out of range
		checkEach(t, m, points, solveAlone(t, m, points))
	}
}

func TestSolveEachReadsLittleAheadAndStopsWithItsContext(t *testing.T) {
	var m habitat.Model
	for layers, limit := range map[string]int{"M=2": 64, "M=10000": 10} {
		ctx, cancel := context.WithCancel(t.Context())
		point, filled, used := layeredtest.Point(t, m, layers), 0, 0
		err := solvers.New(m, schema.Scalars).SolveEach(ctx, 1e9,
			func(_ int, p schema.Point) { filled++; copy(p, point) },
			func(int, schema.Point, *schema.Result) bool { used++; cancel(); return true })
		if !errors.Is(err, context.Canceled) || used != 1 || filled > limit {
			t.Errorf("%s: error %v after %d points were filled and %d used", layers, err, filled, used)
		}
	}
}

// overridden inherits the methods of a model that solves points together.
type overridden struct{ habitat.Model }

func (overridden) NewSolver() schema.SolveFunc {
	return func(context.Context, schema.Point, *schema.Result) error { return errors.New("my own solver") }
}

func TestAnEmbeddingModelKeepsItsOwnSolver(t *testing.T) {
	points := mixture(t, overridden{}, 10)
	checkEach(t, overridden{}, points, solveAlone(t, overridden{}, points))
}

// fragile panics at high voracity: in posing, in the lanes or in finishing.
type fragile struct{ habitat.Model }

func (fragile) Is(batch.Solvable) bool        { return true }
func (m fragile) NewSolver() schema.SolveFunc { return batch.Alone(m.NewWorkspace()) }

func (m fragile) NewWorkspace() batch.Workspace {
	return &fragileWorkspace{Workspace: m.Model.NewWorkspace()}
}

type fragileWorkspace struct {
	batch.Workspace
	broken bool
}

const panicsInPose, panicsInLanes, panicsInFinish = 2001, 2002, 2003

func (w *fragileWorkspace) Pose(p schema.Point) *chain.Task {
	if w.broken || p[0] == panicsInPose {
		w.broken = true
		panic("in Pose")
	}
	if p[0] == panicsInLanes {
		return new(chain.Task)
	}
	return w.Workspace.Pose(p)
}

func (w *fragileWorkspace) Finish(ctx context.Context, p schema.Point, r *schema.Result) error {
	if p[0] >= panicsInLanes {
		w.broken = true
		panic("in Finish")
	}
	return w.Workspace.Finish(ctx, p, r)
}

func TestAPanicHarmsNoOtherPoint(t *testing.T) {
	m := fragile{}
	points := mixture(t, m, 240)
	want := solveAlone(t, m.Model, points)
	for i, voracity := range map[int]float64{5: panicsInFinish, 90: panicsInPose, 170: panicsInLanes} {
		points[i][0] = voracity
		want[i] = solveAlone(t, m, points[i:i+1])[0]
		if want[i][:6] != "failed" {
			t.Fatalf("point %d did not fail: %s", i, want[i])
		}
	}
	checkEach(t, m, points, want)
}

func TestAWarmSolveEachDoesNotAllocate(t *testing.T) {
	var m habitat.Model
	s, point := solvers.New(m, schema.Profiles), layeredtest.Point(t, m)
	fill := func(_ int, p schema.Point) { copy(p, point) }
	use := func(int, schema.Point, *schema.Result) bool { return true }
	if n := testing.AllocsPerRun(5, func() { _ = s.SolveEach(t.Context(), 100, fill, use) }); n > 0 {
		t.Errorf("%g allocations for 100 points", n)
	}
}
