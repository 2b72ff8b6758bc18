// Package habitat is the model of Pinti and Visser (2019): prey and visual predators of fixed abundance each choose a
// layer for the night and a layer for the day.
//
// It is the simplest model built on package layered, and habitat.go holds nearly all of it. docs/models/habitat.md
// describes it for users.
package habitat

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/numeric"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/batch"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// Model is the `habitat` model.
type Model struct{ water *water.Binding }

var spec, params, outputs = declare()

type paramIDs struct {
	*layered.Params
	maxGrowth, crowding, preyCost, predatorCost schema.ParamID
}

func declare() (*schema.Spec, paramIDs, *layered.Outputs) {
	s := &schema.Spec{
		Name:        "habitat",
		Title:       "Prey and visual predators choose night and day depths in a layered water column",
		Source:      "Pinti & Visser 2019, The American Naturalist 193(3)",
		Version:     1,
		Certificate: layered.Certificate,
		Advice:      layered.Advice,
	}
	ids := paramIDs{
		Params: layered.DeclareParams(s, layered.Usage{
			DefaultClearance: 0.2, DefaultPrey: 5000,
			HasDepthChoice: layered.Always, HasGivenAbundance: layered.Always, HasMethodChoice: layered.Always,
		}),
		maxGrowth: s.AddParam(schema.Param{
			Name: "g_max", Unit: "1/day", Doc: "Growth rate of prey where food is richest",
			Default: 0.1, Range: schema.Between(0, 1e6),
		}),
		crowding: s.AddParam(schema.Param{
			Name: "mu", Unit: "m³/day", Doc: "Mortality of predators per concentration of predators",
			Default: 1e-3, Range: schema.Between(0, 1e3), Symbols: []string{"μ"},
		}),
		preyCost: s.AddParam(schema.Param{
			Name: "c_N", Unit: "1/(m·day)", Doc: "Cost to prey of each metre between their night and day depths",
			Default: 1e-5, Range: schema.Between(0, 10),
		}),
		predatorCost: s.AddParam(schema.Param{
			Name: "c_P", Unit: "1/(m·day)", Doc: "Cost to predators of each metre between their night and day depths",
			Default: 1e-5, Range: schema.Between(0, 10),
		}),
	}
	ids.DeclareMethod()
	ids.DeclareWater()
	s.Resolution = ids.Resolution()
	outputs := layered.DeclareOutputs(s, false)
	outputs.DeclareTrace()
	return s, ids, outputs
}

// Spec declares the parameters and outputs.
func (m Model) Spec() *schema.Spec { return m.water.Spec(spec) }

// WaterUse implements [water.Bindable].
func (Model) WaterUse() water.Use { return params.WaterUse() }

// InWater implements [water.Bindable].
func (Model) InWater(b *water.Binding) water.Model { return Model{b} }

// Resolve fills in P0, P_bar, the tolerance and the defaults that a cast gives.
func (m Model) Resolve(p schema.Point) error {
	if err := params.ResolveWater(m.water, p); err != nil {
		return err
	}
	return params.Resolve(p)
}

// Cost estimates the solving time and the size of the output of a resolved point.
func (Model) Cost(p schema.Point, want schema.Groups) schema.Cost {
	return schema.Cost{Time: params.GameTime(p), Values: params.ListValues(p, want)}
}

// NewSolver returns a function with a workspace of its own.
func (m Model) NewSolver() schema.SolveFunc { return batch.Alone(m.NewWorkspace()) }

// NewWorkspace implements [batch.Model].
func (m Model) NewWorkspace() batch.Workspace { return &workspace{water: m.water} }

// Is implements [batch.Model].
func (Model) Is(m batch.Solvable) bool {
	_, ok := m.(Model)
	return ok
}

// Shape implements [batch.Model].
func (Model) Shape(p schema.Point) chain.Shape { return params.Shape(p) }

// workspace holds the point that is being solved. Its lists are reused for the next point.
type workspace struct {
	water      *water.Binding
	column     layered.Column
	growth     []float64
	game       nash.Game
	solver     layered.Solver
	degeneracy layered.DegeneracyCheck
}

// Pose implements [batch.Workspace].
func (w *workspace) Pose(p schema.Point) *chain.Task {
	w.setUp(p)
	return w.solver.Pose(&w.game, &params.Method, p)
}

// Finish implements [batch.Workspace].
func (w *workspace) Finish(ctx context.Context, p schema.Point, r *schema.Result) error {
	return w.degeneracy.FinishWithRetry(ctx, &params.Method, p, r, w.Pose, w.finish)
}

func (w *workspace) finish(ctx context.Context, p schema.Point, r *schema.Result) error {
	solution, err := w.solver.Finish(ctx, &params.Method, p, r.Want)
	if err != nil {
		return err
	}
	w.report(p, r, &solution)
	return nil
}

// setUp sets up the column and the game of a point.
func (w *workspace) setUp(p schema.Point) {
	c := &w.column
	c.Fill(params.Params, p, w.water.Station(p))
	w.growth = floats.ScaleTo(numeric.Resized(w.growth, len(c.Depth)), p[params.maxGrowth], c.Food)
	layered.Scale(w.growth, c.TemperatureFactor)
	w.game = c.Game(w.growth, p[params.Prey], p[params.Predators], p[params.Conversion], p[params.crowding])
	w.game.PreyStep = p[params.preyCost] * c.Thickness
	w.game.PredatorStep = p[params.predatorCost] * c.Thickness
}

// report writes the solution of the game that was posed, with its warnings.
func (w *workspace) report(p schema.Point, r *schema.Result, solution *layered.Solution) {
	tolerance := p[params.Method.Tolerance]
	tied := params.Method.UsesExact(p) && w.degeneracy.FindTiesInGame(&w.game, solution, tolerance)
	outputs.Report(r, &w.column, solution, tolerance)
	w.column.WarnOfExtrapolation(r, solution)
	outputs.WarnOfMissingPhase(r, &w.column)
	if tied {
		w.degeneracy.WarnOfTies(r, outputs, &w.column, solution, nil)
	}
	if solution.Exact != nil {
		w.degeneracy.WarnOfUnsettled(r, outputs, &w.column, &w.game, solution, nil)
	}
}
