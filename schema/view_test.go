package schema_test

import (
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/schema"
)

func viewedSpec() *schema.Spec {
	s := &schema.Spec{Name: "m"}
	s.AddOutput(schema.Output{Name: "y", Unit: "km"})
	s.AddOutput(schema.Output{Name: "first", Kind: schema.Choice, Choices: []string{"a", "b"}})
	s.AddOutput(schema.Output{Name: "z", Kind: schema.FloatList})
	s.AddOutput(schema.Output{Name: "n", Kind: schema.FloatList, View: schema.View{Along: []string{"z"}}})
	return s
}

func TestRegimeOutput(t *testing.T) {
	s := viewedSpec()
	want := func(name string) {
		t.Helper()
		if id, ok := s.RegimeOutput(); !ok || s.Outputs[id].Name != name {
			t.Errorf("got %s, %t, want %s", s.Outputs[id].Name, ok, name)
		}
	}
	want("first")
	s.AddOutput(schema.Output{Name: "Regime", Kind: schema.Choice})
	want("Regime")
	s.Regime = "first"
	want("first")
	if _, ok := new(schema.Spec).RegimeOutput(); ok {
		t.Error("a model without choices has a regime")
	}
}

func TestCheckViewsNamesTheMistake(t *testing.T) {
	view := func(output string, v schema.View) func(*schema.Spec) {
		return func(s *schema.Spec) { s.SetView(output, v) }
	}
	figure := func(name string, outputs ...string) func(*schema.Spec) {
		return func(s *schema.Spec) {
			s.Figures = []schema.Figure{{Name: name, Panels: []schema.Panel{{Outputs: outputs}}}}
		}
	}
	if err := viewedSpec().CheckViews(); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*schema.Spec){
		"headline: z is not a number":      func(s *schema.Spec) { s.Headline = []string{"z"} },
		"regime: y is not a choice":        func(s *schema.Spec) { s.Regime = "y" },
		`along: there is no output "zz"`:   view("n", schema.View{Along: []string{"zz"}}),
		"n cannot be an axis":              view("n", schema.View{Along: []string{"n"}}),
		"along names 3 axes":               view("n", schema.View{Along: []string{"z", "z", "z"}}),
		"only a list runs along an axis":   view("y", schema.View{Along: []string{"z"}}),
		`there is no role "deep"`:          view("y", schema.View{Role: "deep"}),
		"a depth is in m, not in km":       view("y", schema.View{Role: schema.Depth}),
		"a distribution needs `along`":     view("n", schema.View{Role: schema.Distribution}),
		"names the list of depths twice":   view("n", schema.View{Role: schema.Strategy, Along: []string{"z"}}),
		"a fitness is a number":            view("n", schema.View{Role: schema.Fitness}),
		`no numeric parameter "H"`:         view("z", schema.View{Extent: "H"}),
		`there is no color "red"`:          view("first", schema.View{Colors: []string{"sky", "red"}}),
		"one entry for each of its 2":      view("first", schema.View{Meanings: []string{"only one"}}),
		`figure "../up": its name must`:    figure("../up", "n"),
		`figure "curves": y is not a list`: figure("curves", "y"),
		"names no outputs":                 figure("curves"),
	} {
		s := viewedSpec()
		spoil(s)
		if err := s.CheckViews(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
