package layered

import (
	"github.com/dielsweep/dielsweep/internal/game/replicator"
	"github.com/dielsweep/dielsweep/schema"
)

type traceOutputs struct{ step, prey, predator, gap schema.OutputID }

// DeclareTrace adds the outputs of the replicator's convergence trace, and the figure that draws them. They were added
// after the first release, so a model must call it after it has declared all its original outputs.
func (o *Outputs) DeclareTrace() {
	list := func(name, unit, doc string, view schema.View) schema.OutputID {
		return o.spec.AddOutput(schema.Output{
			Name: name, Unit: unit, Doc: doc, Kind: schema.FloatList, Group: schema.Convergence, Added: 1, View: view,
		})
	}
	along := []string{"trace_step"}
	o.trace = traceOutputs{
		step: list("trace_step", "", "Steps after which the replicator was recorded: about 5% apart, and the last",
			schema.View{Label: "Step", Log: true}),
		prey: list("trace_prey_fitness", "1/day", "Mean fitness of the prey in the state after those steps",
			schema.View{Along: along}),
		predator: list("trace_predator_fitness", "1/day", "Mean fitness of the predators in that state",
			schema.View{Along: along}),
		gap: list("trace_nash_gap", "", "nash_gap of that state, which is not the mean that a row reports by default",
			schema.View{Along: along, Log: true}),
	}
	o.spec.Figures = append(o.spec.Figures, schema.Figure{
		Name: "convergence", Title: "Convergence of the replicator",
		Caption: "The state after each step, not its running mean. A gap that swings about a level is cycling; one that drifts smoothly needs more steps.",
		Panels: []schema.Panel{
			{Title: "Prey", Label: "Mean fitness", Outputs: []string{"trace_prey_fitness"}},
			{Title: "Predators", Label: "Mean fitness", Outputs: []string{"trace_predator_fitness"}},
			{Title: "Distance from equilibrium", Label: "Nash gap", Outputs: []string{"trace_nash_gap"}},
		},
	})
}

func (o *traceOutputs) report(r *schema.Result, trace []replicator.Sample) {
	n := len(trace)
	step, prey, predator, gap := r.List(o.step, n), r.List(o.prey, n), r.List(o.predator, n), r.List(o.gap, n)
	for i, sample := range trace {
		step[i], prey[i], predator[i], gap[i] = float64(sample.Step), sample.PreyFitness, sample.PredatorFitness, sample.Gap
	}
}
