package equations

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game/formula"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/schema"
)

// maxTerms limits the distinct names, numbers and operations in all the formulas of a game together, and so the time
// and memory of a step. A web of six species has about 250.
const maxTerms = 5000

// compiled is a formula with its value.
type compiled struct {
	Formula
	value formula.Value
	kind  expression.Type
	uses  []*compiled // the named formulas that its text has
}

// compiler compiles the formulas of a definition. A named formula is compiled when it is first used, so the order of
// the file does not matter.
type compiler struct {
	*Game
	names map[string]func() (*compiled, error)
	done  map[*Formula]*compiled
	open  []*Formula // the formulas that are being compiled, each of which uses the next
}

// Compile compiles a definition, which must not be changed afterwards. A mistake is returned as an [input.Error].
func Compile(d *Definition) (*Game, error) {
	g := &Game{Definition: d, graph: formula.NewGraph(), species: make([]compiledSpecies, len(d.Species))}
	c := &compiler{Game: g, names: map[string]func() (*compiled, error){}, done: map[*Formula]*compiled{}}
	c.declareNames()
	for i := range d.Let {
		let, err := c.names[d.Let[i].Name]()
		if err != nil {
			return nil, err
		}
		g.let = append(g.let, let)
	}
	for s := range d.Species {
		if err := c.compileSpecies(s); err != nil {
			return nil, err
		}
	}
	for i := range d.Outputs {
		output, err := c.number(&d.Outputs[i])
		if err != nil {
			return nil, err
		}
		g.outputs = append(g.outputs, output)
	}
	g.buildPrograms()
	return g, nil
}

func (c *compiler) declareNames() {
	declare := func(name string, varies formula.Varies, kind expression.Type) formula.Value {
		v := c.graph.Input(name, varies)
		c.names[name] = func() (*compiled, error) { return &compiled{value: v, kind: kind}, nil }
		return v
	}
	for _, p := range c.Params {
		kind := map[schema.Kind]expression.Kind{schema.Date: expression.Date, schema.Choice: expression.Choice}[p.Kind]
		c.params = append(c.params, declare(p.Name, 0, expression.Type{Kind: kind, Choices: p.Choices}))
	}
	c.depth = declare(PatchNames[0], formula.ByLayer, expression.Type{})
	for phase, name := range PatchNames[1:] {
		c.isPhase[phase] = declare(name, formula.ByPhase, expression.Type{Kind: expression.Condition})
	}
	for i := range c.Let {
		c.names[c.Let[i].Name] = func() (*compiled, error) { return c.compile(&c.Let[i]) }
	}
	for s := range c.Species {
		c.species[s].amount = c.graph.Input(c.Species[s].Name, formula.ByLayer|formula.ByPhase|formula.BySpecies)
		c.names[c.Species[s].Name] = func() (*compiled, error) { return c.concentration(s) }
	}
}

// concentration returns what the name of a species stands for.
func (c *compiler) concentration(s int) (*compiled, error) {
	for i := range c.Species {
		if f := &c.Species[i].Abundance; slices.Contains(c.open, f) {
			return nil, adjustingAbundanceError(f)
		}
	}
	abundance, err := c.number(&c.Species[s].Abundance)
	if err != nil {
		return nil, err
	}
	unit := abundance.value
	if c.Species[s].Kind != Resource {
		unit = c.graph.Apply("*", unit, c.params[c.param(LayersParam)])
	}
	return &compiled{value: c.graph.Apply("*", c.species[s].amount, unit)}, nil
}

func adjustingAbundanceError(f *Formula) error {
	return f.Place.Errorf("%s depends on a species; give it a value from the parameters. "+
		"That of a resource, or of a species with `fitness: steady`, is only a scale, and the solver adjusts it", f.Name)
}

// compile compiles a formula, unless that has been done.
func (c *compiler) compile(f *Formula) (*compiled, error) {
	if result := c.done[f]; result != nil {
		return result, nil
	}
	if i := slices.Index(c.open, f); i >= 0 {
		return nil, cycleError(c.open[i:])
	}
	result := &compiled{Formula: *f}
	if f.Text == "" {
		return result, nil
	}
	c.open = append(c.open, f)
	var nested error // an error in a formula that this one uses, which has its own place
	e, err := expression.Compile(f.Text, func(name string) (int, expression.Type, error) {
		find := c.names[name]
		if find == nil {
			return 0, expression.Type{}, c.unknownName(name)
		}
		used, err := find()
		if err != nil {
			nested = err
			return 0, expression.Type{}, err
		}
		if used.Name != "" {
			result.uses = append(result.uses, used)
		}
		return int(used.value), used.kind, nil
	}, nil)
	c.open = c.open[:len(c.open)-1]
	switch {
	case nested != nil:
		return nil, nested
	case err != nil:
		return nil, f.Place.Errorf("%s: %v", f.Name, err)
	}
	result.value, result.kind = c.graph.Add(e.Root), e.Type
	if c.graph.Len() > maxTerms {
		return nil, f.Place.Errorf("with %s the formulas pass the limit of %d terms in all; shorten them", f.Name, maxTerms)
	}
	c.allowMeasured(result)
	c.done[f] = result
	return result, nil
}

func cycleError(cycle []*Formula) error {
	var steps []string
	for i := range cycle {
		steps = append(steps, cycle[i].Name+" uses "+cycle[(i+1)%len(cycle)].Name)
	}
	return cycle[0].Place.Errorf("`let` has a cycle: %s; remove one of these uses", strings.Join(steps, ", "))
}

// unknownName returns the error for a name that is not declared. Letter case matters in a formula, so that a handling
// time h which was never declared is not taken for the depth H.
func (c *compiler) unknownName(name string) error {
	advice := "declare it under `parameters`, `let` or `species`"
	usual := map[string]string{"e": "exp(…)", "depth": "z"} // what people write for what formulas do have
	if near := cmp.Or(usual[name], input.Nearest(name, slices.Sorted(maps.Keys(c.names)))); near != "" {
		advice = "did you mean " + near + "? If not, " + advice
	}
	return fmt.Errorf("unknown name %s; %s", input.Quote(name), advice)
}

// allowMeasured lets a cast replace a formula that has the name of a measured quantity.
func (c *compiler) allowMeasured(f *compiled) {
	for _, q := range water.Quantities {
		if f.Name != q.String() {
			continue
		}
		p := &c.profiles[q]
		p.formula, p.idealised = f, f.value
		p.isMeasured, p.values = c.graph.Input("is measured "+f.Name, 0), c.graph.Input("measured "+f.Name, formula.ByLayer)
		f.value = c.graph.Apply(expression.OpChoose, p.isMeasured, p.values, f.value)
	}
}

// number compiles a formula that must give a number.
func (c *compiler) number(f *Formula) (*compiled, error) {
	result, err := c.compile(f)
	if err == nil && result.kind.Kind != expression.Number && result.kind.Kind != expression.Condition {
		return nil, f.Place.Errorf("%s is %s; it must be a number", f.Name, result.kind.Kind)
	}
	return result, err
}

func (c *compiler) compileSpecies(s int) (err error) {
	d, species := &c.Species[s], &c.species[s]
	const sameEverywhere, sameAllDay = "write it with parameters only", "write it without `day` and `night`"
	abundanceMay, abundanceAdvice := formula.Varies(0),
		"it is a mean over the column, so "+sameEverywhere+", or add `moves: false` if this is a resource"
	if d.Kind == Resource {
		abundanceMay, abundanceAdvice = formula.ByLayer, sameAllDay
	}
	for _, part := range []struct {
		from    *Formula
		to      **compiled
		mayVary formula.Varies
		advice  string
	}{
		{&d.Abundance, &species.abundance, abundanceMay, abundanceAdvice},
		{&d.Migration, &species.migration, 0, sameEverywhere},
		{&d.Gain, &species.gain, ^formula.Varies(0), ""},
		{&d.Loss, &species.loss, ^formula.Varies(0), ""},
	} {
		if *part.to, err = c.number(part.from); err != nil {
			return err
		}
		switch varies := c.graph.Varies((*part.to).value) &^ part.mayVary; {
		case varies&formula.BySpecies != 0 && part.from == &d.Abundance:
			return adjustingAbundanceError(part.from)
		case varies != 0:
			return part.from.Place.Errorf("%s depends on %s; %s", part.from.Name, describe(varies), part.advice)
		}
	}
	return nil
}

// describe names one of the things in a set that is not empty.
func describe(varies formula.Varies) string {
	switch {
	case varies&formula.BySpecies != 0:
		return "a species"
	case varies&formula.ByPhase != 0:
		return "the time of day"
	}
	return "depth"
}
