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

// mixedPoints returns n random points. Every third one also has the settings of one of the special cases.
func mixedPoints(t *testing.T, m solvers.Model, n int, specialCases ...[]string) (points []schema.Point) {
	for i, settings := range layeredtest.Sample(1, n, layeredtest.Usual, "M=12") {
		if i%3 == 0 && len(specialCases) > 0 {
			settings = append(settings, specialCases[i/3%len(specialCases)]...)
		}
		points = append(points, layeredtest.Point(t, m, settings...))
	}
	return points
}

// describe formats a point and its result without rounding, so that equal texts mean equal bits.
func describe(p schema.Point, r *schema.Result) string {
	return fmt.Sprintf("%s %q %q %x %x %x", r.Status, r.Error, r.Warning, []float64(p), r.Scalars, r.Lists)
}

// solveAlone solves the points one at a time with Solve, and describes the rows.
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

// checkSolveEach checks that SolveEach gives the wanted rows. It divides the points into jobs in three ways: one
// job, many small jobs, and large jobs that the caller stops after a few rows.
func checkSolveEach(t *testing.T, m solvers.Model, points []schema.Point, want []string) {
	t.Helper()
	s := solvers.New(m, schema.Profiles)
	for _, job := range []struct{ size, used int }{{len(points), len(points)}, {3, 3}, {70, 9}} {
		for done := 0; done < len(points); {
			first := done
			fill := func(i int, p schema.Point) { copy(p, points[first+i]) }
			n := min(job.size, len(points)-first)
			err := s.SolveEach(t.Context(), n, fill, func(i int, p schema.Point, r *schema.Result) bool {
				if got := describe(p, r); first+i != done || i >= job.used || got != want[done] {
					t.Fatalf("jobs %v: point %d came as number %d with\n%s, want\n%s",
						job, first+i, done, got, want[done])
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
		points := mixedPoints(t, m, 150, slices.Concat(shared, own)...)
		points[20][0] = -1 // out of range
		checkSolveEach(t, m, points, solveAlone(t, m, points))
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

// embeddingModel inherits the methods with which habitat solves points together, but has a solver of its own.
// SolveEach must use that solver.
type embeddingModel struct{ habitat.Model }

func (embeddingModel) NewSolver() schema.SolveFunc {
	return func(context.Context, schema.Point, *schema.Result) error { return errors.New("my own solver") }
}

func TestAnEmbeddingModelKeepsItsOwnSolver(t *testing.T) {
	points := mixedPoints(t, embeddingModel{}, 10)
	checkSolveEach(t, embeddingModel{}, points, solveAlone(t, embeddingModel{}, points))
}

// panickingModel is habitat, except that it panics at three values of its first parameter, b_max.
type panickingModel struct{ habitat.Model }

func (panickingModel) Is(batch.Solvable) bool        { return true }
func (m panickingModel) NewSolver() schema.SolveFunc { return batch.Alone(m.NewWorkspace()) }

func (m panickingModel) NewWorkspace() batch.Workspace {
	return &panickingWorkspace{Workspace: m.Model.NewWorkspace()}
}

// panickingWorkspace keeps panicking after its first panic, so the test fails if the solver uses it again.
type panickingWorkspace struct {
	batch.Workspace
	broken bool
}

// These values of b_max choose the stage at which a point panics.
const panicsInPose, panicsInLanes, panicsInFinish = 2001, 2002, 2003

func (w *panickingWorkspace) Pose(p schema.Point) *chain.Task {
	if w.broken || p[0] == panicsInPose {
		w.broken = true
		panic("in Pose")
	}
	if p[0] == panicsInLanes {
		return new(chain.Task)
	}
	return w.Workspace.Pose(p)
}

func (w *panickingWorkspace) Finish(ctx context.Context, p schema.Point, r *schema.Result) error {
	if p[0] >= panicsInLanes {
		w.broken = true
		panic("in Finish")
	}
	return w.Workspace.Finish(ctx, p, r)
}

func TestAPanicHarmsNoOtherPoint(t *testing.T) {
	m := panickingModel{}
	points := mixedPoints(t, m, 240)
	want := solveAlone(t, m.Model, points)
	for i, bMax := range map[int]float64{5: panicsInFinish, 90: panicsInPose, 170: panicsInLanes} {
		points[i][0] = bMax
		want[i] = solveAlone(t, m, points[i:i+1])[0]
		if want[i][:6] != "failed" {
			t.Fatalf("point %d did not fail: %s", i, want[i])
		}
	}
	checkSolveEach(t, m, points, want)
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
