// Package foodchain holds the three models of Pinti et al. (2021), of a resource, the prey that graze it and their
// visual predators in a layered water column. docs/models/foodchain.md gives the equations.
//
//   - In variant A the animals choose their depths, and their numbers are fixed (behaviour.go).
//   - In variant B the populations change, and no animal moves between layers (localchain.go).
//   - In variant C both happen (behaviour.go for the steady state, and integrate_c.go).
//
// B and C find the steady state if the parameter days is 0. Otherwise they are integrated in time, which messages to
// users call a march; integrate.go holds what the two integrations share.
//
// Read workspace.go first, which chooses among these five cases and reports the result. spec.go declares the parameters
// and outputs, and ecosystem.go computes the flows of food and carbon.
package foodchain

import (
	"fmt"
	"math"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers/internal/batch"
	"github.com/dielsweep/dielsweep/solvers/internal/chain"
	"github.com/dielsweep/dielsweep/solvers/internal/layered"
)

// Model is the `foodchain` model.
type Model struct{ water *water.Binding }

// maxTimeSteps bounds days/dt.
const maxTimeSteps = 1e8

// Spec declares the parameters and outputs.
func (m Model) Spec() *schema.Spec { return m.water.Spec(spec) }

// WaterUse implements [water.Bindable].
func (Model) WaterUse() water.Use { return params.WaterUse() }

// InWater implements [water.Bindable].
func (Model) InWater(b *water.Binding) water.Model { return Model{b} }

// Resolve fills in P0, P_bar, carbon_resource, the tolerance and the defaults that a cast gives. It returns an error if
// a time integration would take too many steps.
func (m Model) Resolve(p schema.Point) error {
	if params.integratesInTime(p) && timeSteps(p) > maxTimeSteps {
		return fmt.Errorf("days = %g at dt = %g is more than %g steps; raise dt, or set days to 0 for the steady state",
			p[params.days], p[params.timeStep], float64(maxTimeSteps))
	}
	if err := params.ResolveWater(m.water, p); err != nil {
		return err
	}
	if schema.IsNull(p[params.resourceCarbon]) {
		p[params.resourceCarbon] = layered.RoundDecimal(p[params.massRatio] * p[params.preyCarbon])
	}
	return params.Resolve(p)
}

// timeSteps returns the number of equal steps, none longer than dt, that end exactly at `days`. The factor just below 1
// keeps rounding in the quotient from adding a step.
func timeSteps(p schema.Point) float64 {
	return max(1, math.Ceil(p[params.days]/p[params.timeStep]*(1-1e-12)))
}

// Cost estimates the solving time and the size of the output of a resolved point.
func (Model) Cost(p schema.Point, want schema.Groups) schema.Cost {
	layers := p[params.Layers]
	cost := schema.Cost{Time: params.GameTime(p), Values: params.ListValues(p, want)}
	if want.Has(schema.Profiles) {
		cost.Values += int(layers)
	}
	switch variant := p[params.variant]; {
	case variant == variantB:
		cost.Time = time.Duration(1000 + 80*layers)
	case variant == variantC && params.integratesInTime(p):
		cost.Time *= 4 // each game depends on the last, so they cannot be solved together in lanes
	case variant == variantC:
		cost.Time += cost.Time / 2
	}
	if params.integratesInTime(p) {
		steps := max(timeSteps(p), min(p[params.days]*p[params.renewal]/maxChange, maxTimeSteps))
		cost.Time *= time.Duration(steps + 1)
		if want.Has(schema.Profiles) {
			cost.Values += 4 * (int(min(timeSteps(p), trajectoryIntervals)) + 1)
		}
	}
	return cost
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
func (Model) Shape(p schema.Point) chain.Shape {
	switch {
	case params.isA(p):
		return params.Shape(p)
	case params.isB(p) || params.integratesInTime(p):
		return chain.Shape{}
	}
	return chain.SteadyShape(int(p[params.Layers]))
}
