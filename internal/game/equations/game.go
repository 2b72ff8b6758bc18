package equations

import (
	"fmt"
	"io"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/game/formula"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// Game is a compiled definition. It is safe for concurrent use.
type Game struct {
	*Definition
	graph *formula.Graph

	params   []formula.Value // the inputs, with depth, isPhase, and those of species and profiles
	depth    formula.Value
	isPhase  [2]formula.Value
	profiles [len(water.Quantities)]profile

	let, outputs []*compiled
	species      []compiledSpecies
	slopes       []compiledSlope

	program   *formula.Program // has the stages below
	constants *formula.Program // computes only the abundances and the costs of migration
}

// These are the stages of a game's program.
const (
	stageRates = iota
	stageRatesAndSlopes
	stageOutputs
)

type compiledSpecies struct {
	amount                           formula.Value
	abundance, migration, gain, loss *compiled
}

type compiledSlope struct {
	of, by     int
	gain, loss formula.Value
}

// profile is a named formula that a cast can replace.
type profile struct {
	formula            *compiled // nil if the game has none of that name
	idealised          formula.Value
	isMeasured, values formula.Value // inputs
}

func (g *Game) buildPrograms() {
	var constants, rates, slopes, outputs []formula.Value
	for of, species := range g.species {
		constants = append(constants, species.abundance.value, species.migration.value)
		rates = append(rates, species.gain.value, species.loss.value)
		for by, other := range g.species {
			gain, loss := g.graph.Derivative(species.gain.value, other.amount), g.graph.Derivative(species.loss.value, other.amount)
			if gain != formula.Zero || loss != formula.Zero {
				g.slopes, slopes = append(g.slopes, compiledSlope{of, by, gain, loss}), append(slopes, gain, loss)
			}
		}
	}
	for _, output := range g.outputs {
		outputs = append(outputs, output.value)
	}
	always := slices.Concat(constants, []formula.Value{g.depth}) // a column has all these lists, even if unused
	for _, species := range g.species {
		always = append(always, species.amount)
	}
	g.program = g.graph.Compile(slices.Concat(rates, always), slices.Concat(rates, slopes), outputs)
	g.constants = g.graph.Compile(constants)
}

// param returns the position of a parameter that the game is known to have.
func (g *Game) param(name string) int {
	return slices.IndexFunc(g.Params, func(p schema.Param) bool { return p.Name == name })
}

// results returns the values of all the formulas of the species and the outputs.
func (g *Game) results() (values []formula.Value) {
	for _, s := range g.species {
		values = append(values, s.abundance.value, s.migration.value, s.gain.value, s.loss.value)
	}
	for _, output := range g.outputs {
		values = append(values, output.value)
	}
	return values
}

// WriteIdentity writes a text that is the same for two games only if they have the same equations. It does not depend
// on how the formulas are spaced, or on the order and the names under `let`. Stored rows are identified by it, so it
// must never change.
func (g *Game) WriteIdentity(w io.Writer) {
	for _, p := range g.Params {
		fmt.Fprintf(w, "%s %s %q\n", p.Name, p.Kind, p.Choices)
	}
	for _, s := range g.Species {
		fmt.Fprintln(w, s.Name, s.Kind)
	}
	hashes := g.graph.Hashes()
	for _, v := range g.results() {
		fmt.Fprintf(w, "%x\n", hashes[v])
	}
}

// UnusedParams lists the parameters that no species or output depends on, if the given quantities are measured.
func (g *Game) UnusedParams(measured ...water.Quantity) (unused []schema.ParamID) {
	var replaced []formula.Value
	for _, q := range measured {
		replaced = append(replaced, g.profiles[q].formula.value)
	}
	needed := g.graph.Needs(g.results(), replaced...)
	for id, v := range g.params {
		if name := g.Params[id].Name; !needed[v] && name != DepthParam && name != LayersParam && name != DaylightParam {
			unused = append(unused, schema.ParamID(id))
		}
	}
	return unused
}

// Takes reports whether the game uses a formula that a cast's profile of q would replace.
func (g *Game) Takes(q water.Quantity) bool {
	return g.profiles[q].formula != nil && g.graph.Needs(g.results())[g.profiles[q].values]
}

// CheckReplaceable returns an error if a cast's profile of q would replace more than a profile. The game must take q.
func (g *Game) CheckReplaceable(q water.Quantity) error {
	if varies := g.graph.Varies(g.profiles[q].idealised) &^ formula.ByLayer; varies != 0 {
		return fmt.Errorf("a cast replaces the formula %s, which would then no longer depend on %s; "+
			"in the game, move that part to another formula", q, describe(varies))
	}
	return nil
}

// NegativeError says that an abundance or a cost of migration is negative.
type NegativeError struct {
	Formula
	Value float64
}

func (e *NegativeError) Error() string {
	value := schema.Format(schema.Float, nil, e.Value)
	if _, err := input.Number(e.Text); err != nil {
		value = e.Text + " = " + value
	}
	return fmt.Sprintf("%s is %s, but it must be 0 or more", e.Name, value)
}

// CheckSigns returns a [NegativeError] if an abundance or a cost of migration is negative at a point. To be quick, it
// looks only at the top layer, in idealised water. [Column.Reset] looks at all.
func (g *Game) CheckSigns(p schema.Point) error {
	var m formula.Machine
	g.runStatic(&m, g.constants, 1, p, &Measured{})
	return g.checkSigns(&m)
}

func (g *Game) checkSigns(m *formula.Machine) error {
	for _, s := range g.species {
		for _, f := range [...]*compiled{s.abundance, s.migration} {
			for _, v := range m.List(f.value) {
				if v < 0 {
					return &NegativeError{f.Formula, v}
				}
			}
		}
	}
	return nil
}

// FillDepths writes the centres of the top layers of a point's column to depths, repeating them if the list is longer.
func (g *Game) FillDepths(depths []float64, layers int, p schema.Point) {
	thickness := p[g.param(DepthParam)] / p[g.param(LayersParam)]
	for i := range depths {
		depths[i] = (float64(i%layers) + 0.5) * thickness
	}
}

// runStatic prepares m to run a program on the top layers of a point's column.
func (g *Game) runStatic(m *formula.Machine, program *formula.Program, layers int, p schema.Point, measured *Measured) {
	m.Reset(program, layers)
	for id, v := range g.params {
		m.Fill(v, p[id])
	}
	g.FillDepths(m.List(g.depth), layers, p)
	for phase, v := range g.isPhase {
		m.Fill(v, 0)
		if list := m.List(v); list != nil {
			for i := range layers {
				list[phase*layers+i] = 1
			}
		}
	}
	for q, profile := range g.profiles {
		if profile.formula == nil {
			continue
		}
		m.Fill(profile.isMeasured, 0)
		if list := m.List(profile.values); list != nil && len(measured[q]) > 0 {
			m.Fill(profile.isMeasured, 1)
			copy(list, measured[q])
			copy(list[layers:], measured[q])
		}
	}
	m.RunStatic()
}
