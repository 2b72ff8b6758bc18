package foodchain

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game/nash"
	"github.com/dielsweep/dielsweep/internal/numeric"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// workspace holds the point being solved. Each variant leaves its final state in community.
type workspace struct {
	water     *water.Binding
	column    layered.Column
	foodChain nash.FoodChain
	community nash.Community

	growth       []float64
	game         nash.Game
	solver       layered.Solver
	steady       chain.SteadyTask
	predatorFree predatorFreeChain
	degeneracy   layered.DegeneracyCheck

	grazing   chain.GrazingSolver // for the time integration of C
	depletion []float64

	localChains       []localChain // the layers of B
	predatorClearance []float64    // m0 in each layer of B
}

// Pose implements [batch.Workspace].
func (w *workspace) Pose(p schema.Point) *chain.Task {
	w.setUp(p)
	switch {
	case params.isA(p):
		return w.poseA(p)
	case params.isB(p) || params.integratesInTime(p):
		return nil
	}
	return w.steady.Pose(w.predatorFree.toSolve(&w.foodChain), p[params.Method.Tolerance])
}

// Finish implements [batch.Workspace].
func (w *workspace) Finish(ctx context.Context, p schema.Point, r *schema.Result) error {
	return w.degeneracy.FinishWithRetry(ctx, &params.Method, p, r, w.Pose, w.finish)
}

func (w *workspace) finish(ctx context.Context, p schema.Point, r *schema.Result) error {
	var solution layered.Solution
	var err error
	switch integrated := params.integratesInTime(p); {
	case params.isA(p):
		solution, err = w.finishA(ctx, p, r.Want)
	case params.isB(p) && integrated:
		solution, err = w.integrateB(ctx, p, r)
	case params.isB(p):
		solution = w.solveSteadyB(p)
	case integrated:
		solution, err = w.integrateC(ctx, p, r)
	default:
		solution, err = w.finishSteadyC(ctx)
	}
	if errors.Is(err, errTooFast) {
		// The result keeps the trajectory so far, which shows the user what happened.
		r.Status, r.Error = schema.NotConverged, err.Error()
		return nil
	}
	if err != nil {
		return err
	}
	w.report(p, r, &solution)
	return nil
}

// report writes the solution of the point that was posed, the community's outputs, and the warnings.
func (w *workspace) report(p schema.Point, r *schema.Result, solution *layered.Solution) {
	if w.community.Prey == 0 {
		solution.Prey = layered.Population{}
	}
	if w.community.Predators == 0 {
		solution.Predator = layered.Population{}
	}
	if !params.isA(p) && !params.integratesInTime(p) && solution.Gap <= p[params.Method.Tolerance] {
		// Fitness is 0 at a steady state, and the gap already reports the solver's error in it. If that error were
		// reported as the fitness, a sensitivity analysis or a search for a contour would take it for a signal.
		solution.Prey.Fitness, solution.Predator.Fitness = 0, 0
	}
	tied := w.findTies(p, solution)
	outputs.Report(r, &w.column, solution, p[params.Method.Tolerance])
	w.column.WarnOfExtrapolation(r, solution)
	w.reportEcosystem(p, r, solution)
	if params.isB(p) {
		w.reportThresholds(p, r)
		return
	}
	outputs.WarnOfMissingPhase(r, &w.column)
	if tied {
		w.degeneracy.WarnOfTies(r, outputs.Outputs, &w.column, solution, w.reportAlternative(p))
	}
	if solution.Exact != nil {
		w.degeneracy.WarnOfUnsettled(r, outputs.Outputs, &w.column, &w.game, solution, w.reportAlternative(p))
	}
}

// setUp sets up the food chain of a point, and its community at N0, P0 and φ = K.
func (w *workspace) setUp(p schema.Point) {
	c := &w.column
	c.Fill(params.Params, p, w.water.Station(p))
	m := len(c.Depth)
	grazing := p[params.massRatio] * p[params.preyClearance]
	step := 2 * p[params.migrationCost] * c.Thickness
	w.foodChain = nash.FoodChain{
		Sigma:               c.Daylight,
		Capacity:            floats.ScaleTo(numeric.Resized(w.foodChain.Capacity, m), p[params.capacity], c.Food),
		Renewal:             floats.ScaleTo(numeric.Resized(w.foodChain.Renewal, m), p[params.renewal], c.Transmission),
		ClearanceNight:      c.ClearanceNight,
		ClearanceDay:        c.ClearanceDay,
		Grazing:             grazing,
		FoodValue:           p[params.preyAssimilation] * grazing,
		TemperatureFactor:   c.TemperatureFactor,
		Conversion:          p[params.Conversion],
		CrowdingCoefficient: p[params.crowding],
		PreyStep:            step,
		PredatorStep:        step,
		PreyMortality:       p[params.preyMortality],
	}
	if params.isB(p) {
		// B has no night, and its predators clear m0 = b_max e^(−κz) at all hours.
		w.predatorClearance = floats.ScaleTo(numeric.Resized(w.predatorClearance, m), p[params.MaxClearance], c.Transmission)
		layered.Scale(w.predatorClearance, c.OxygenFactor)
		c.Daylight = 1
		w.foodChain.Sigma, w.foodChain.ClearanceNight, w.foodChain.ClearanceDay = 1, w.predatorClearance, w.predatorClearance
	}
	w.growth = numeric.Resized(w.growth, m)
	w.community.Resize(m)
	w.community.Prey, w.community.Predators = p[params.Prey], p[params.Predators]
	copy(w.community.Resource, w.foodChain.Capacity)
}
