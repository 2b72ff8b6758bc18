// Command outside is both programs, with a model of its own, as another module would write them.
package main

import (
	"context"
	"math"
	"os"

	"github.com/dielsweep/dielsweep"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

func main() {
	models := append(solvers.All(), lake{})
	if os.Getenv("ROLE") == "worker" {
		os.Exit(dielsweep.Worker(models))
	}
	os.Exit(dielsweep.Coordinator(models))
}

var (
	spec = &schema.Spec{Name: "lake", Title: "Light in a lake", Version: 1}

	turbidity = spec.AddParam(schema.Param{Name: "turbidity", Unit: "1/m", Default: 0.1, Range: schema.Above(0)})
	floor     = spec.AddParam(schema.Param{Name: "floor", Unit: "m", Default: 20, Range: schema.Above(0)})

	bed      = spec.AddOutput(schema.Output{Name: "bed", Kind: schema.Choice, Choices: []string{"lit", "dark"}})
	euphotic = spec.AddOutput(schema.Output{Name: "euphotic", Unit: "m", Doc: "where 1% of the light is left"})
	level    = spec.AddOutput(schema.Output{
		Name: "level", Unit: "m", Kind: schema.FloatList, Group: schema.Profiles, View: schema.View{Role: schema.Depth},
	})
	light = spec.AddOutput(schema.Output{
		Name: "light", Kind: schema.FloatList, Group: schema.Profiles, View: schema.View{Along: []string{"level"}},
	})
)

const layers = 10

type lake struct{}

func (lake) Spec() *schema.Spec                           { return spec }
func (lake) Resolve(schema.Point) error                   { return nil }
func (lake) Cost(schema.Point, schema.Groups) schema.Cost { return schema.Cost{Values: 2 * layers} }

func (lake) NewSolver() schema.SolveFunc {
	return func(_ context.Context, p schema.Point, r *schema.Result) error {
		r.Scalars[euphotic] = math.Log(100) / p[turbidity]
		r.Scalars[bed] = 0
		if r.Scalars[euphotic] < p[floor] {
			r.Scalars[bed] = 1
		}
		if r.Want.Has(schema.Profiles) {
			levels, lights := r.List(level, layers), r.List(light, layers)
			for i := range layers {
				levels[i] = (float64(i) + 0.5) * p[floor] / layers
				lights[i] = math.Exp(-p[turbidity] * levels[i])
			}
		}
		r.Certify("error of the depth", math.Abs(math.Exp(-p[turbidity]*r.Scalars[euphotic])-0.01), 1e-12)
		return nil
	}
}
