package models

import (
	"context"

	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// lake stands in for a user's model in the tests of reports and exports. To expose code that assumes a built-in
// model, it shares no names with those, and its depths are unevenly spaced. Its outputs are constants or simple
// functions of the parameters a and b, so that a test can recognise each value.
type lake struct{ spec schema.Spec }

// Lakes returns two models with the same outputs. The model "lake" declares views, which say what the outputs stand
// for and how to draw them, and the model "pond" declares none.
func Lakes() solvers.Registry {
	m := newLake("lake")
	s := &m.spec
	s.Headline, s.Regime = []string{"harvest"}, "state"
	s.SetView("state", schema.View{
		Colors:   []string{"yellow", "purple"},
		Meanings: []string{"a is below 2", "a is 2 or more"},
		Note:     "States are made up.",
	})
	s.SetView("z", schema.View{Role: schema.Depth})
	distribution := func(species, phase, label string) schema.View {
		return schema.View{
			Role: schema.Distribution, Along: []string{"z"}, Species: species, Phase: phase, Label: label,
		}
	}
	s.SetView("mysid_dawn", distribution("mysid", "dawn", "Mysids"))
	s.SetView("mysid_dusk", distribution("mysid", "dusk", "Mysids"))
	s.SetView("smelt_dusk", distribution("smelt", "dusk", "Smelt"))
	s.SetView("mysid_centre", schema.View{Role: schema.Depth, Species: "mysid", Phase: "dusk"})
	s.SetView("t", schema.View{Label: "Step", Log: true})
	s.SetView("stock", schema.View{Along: []string{"t"}, Log: true})
	s.SetView("heat", schema.View{Along: []string{"t", "z"}})
	return solvers.Registry{m, newLake("pond")}
}

func newLake(name string) *lake {
	m := &lake{schema.Spec{Name: name, Title: "a user's model", Version: 1}}
	s := &m.spec
	for _, name := range []string{"a", "b"} {
		s.AddParam(schema.Param{Name: name, Default: 1, Range: schema.Between(0, 100)})
	}
	s.AddParam(schema.Param{
		Name: "warn_at", Default: -1, Range: schema.Between(-1, 100),
		Doc: "the value of a at which the row gets a warning",
	})
	s.AddParam(schema.Param{
		Name: "length", Kind: schema.Int, Default: 5, Range: schema.Between(1, 1e7),
		Doc: "the number of values in orbit",
	})
	s.AddParam(schema.Param{
		Name: "surplus", Kind: schema.Int, Range: schema.Between(0, 9),
		Doc: "how many more values stock has than its axis t",
	})
	s.AddOutput(schema.Output{Name: "ice", Kind: schema.Choice, Choices: []string{"open", "frozen"}})
	s.AddOutput(schema.Output{Name: "state", Kind: schema.Choice, Choices: []string{"clear", "turbid"}})
	s.AddOutput(schema.Output{Name: "mysid_centre", Unit: "m"})
	s.AddOutput(schema.Output{Name: "harvest", Unit: "kg"})
	for _, name := range []string{"z", "mysid_dawn", "mysid_dusk", "smelt_dusk", "t", "stock", "heat", "orbit"} {
		s.AddOutput(schema.Output{Name: name, Kind: schema.FloatList, Group: schema.Profiles})
	}
	return m
}

func (m *lake) Spec() *schema.Spec                           { return &m.spec }
func (m *lake) Resolve(schema.Point) error                   { return nil }
func (m *lake) Cost(schema.Point, schema.Groups) schema.Cost { return schema.Cost{Time: 1, Values: 30} }
func (m *lake) NewSolver() schema.SolveFunc                  { return m.solve }

func (m *lake) solve(_ context.Context, p schema.Point, r *schema.Result) error {
	a, b, warnAt, orbitLength, extraValues := p[0], p[1], p[2], int(p[3]), int(p[4])
	state := 0.0
	if a >= 2 {
		state = 1
	}
	copy(r.Scalars, []float64{0, state, 10 * a, a + b})
	if a == warnAt {
		r.Warn("told to warn", "mysid_centre", "harvest")
	}
	r.Status = schema.OK
	if !r.Want.Has(schema.Profiles) {
		return nil
	}
	orbit := make([]float64, orbitLength)
	for i := range orbit {
		orbit[i] = float64(i % 2)
	}
	stock := append([]float64{a, a / 1000}, make([]float64, extraValues)...)
	const firstList = 4 // the outputs before it are the scalars
	for i, values := range [][]float64{
		{5, 15, 65},              // z
		{1, 0, 0},                // mysid_dawn
		{0, 0, 1},                // mysid_dusk
		{0, 2, 0},                // smelt_dusk
		{1, 1000},                // t
		stock,                    // along t
		{11, 12, 13, 21, 22, 23}, // heat, along t and z
		orbit,                    // along no axis
	} {
		copy(r.List(schema.OutputID(firstList+i), len(values)), values)
	}
	return nil
}
