package modelfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/game"
	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// These limits on a game are above real use. A step of its solver takes time in proportion to the cube of the species.
const (
	maxSpecies     = 16
	maxLet         = 200
	maxGameOutputs = 100
)

// gameKeys are the keys of a game file. The first two are required. None can name a file or a program, so a stored
// sweep holds them all.
var gameKeys = []string{"name", "species", "parameters", "let", "outputs", "title", "source", "advice", "headline", "figures"}

const (
	speciesExample = "`prey: {abundance: 100, gain: 0.1 * food, loss: 0.001 * prey}`"
	gameExample    = "`{name: alone, species: {prey: {abundance: 100, gain: exp(-z / 50), loss: 0.001 * prey}}}`"
)

// isGame reports whether the mapping of a model is that of a game. One with `let` alone is, so that a misspelt
// `species` is reported as such.
func isGame(n *yaml.Node) bool {
	return yamldoc.FindKey(n, "species") != nil || yamldoc.FindKey(n, "let") != nil
}

// gameReader reads a game. Like the [fields] that it extends, it keeps the first error in Err.
type gameReader struct {
	*fields
	reader *reader
	file   game.File
	names  gameNames
}

// readGame reads and compiles a game. path is that of its file, or empty if it is part of a sweep.
func (r *reader) readGame(root *yaml.Node, models solvers.Registry, path string) (solvers.Model, error) {
	for _, key := range programKeys {
		if n := yamldoc.FindKey(root, key); n != nil {
			return nil, r.At(n).Errorf("a game, which has `species`, is solved from its formulas alone; remove `%s`", key)
		}
	}
	g := &gameReader{fields: newFields(r.Document, root, gameExample, 2, gameKeys...), reader: r, names: newGameNames()}
	for _, read := range []func(){g.readHeading, g.readParams, g.readLet, g.readAllSpecies, g.readOutputs} {
		if g.Err == nil {
			read()
		}
	}
	if g.Err != nil {
		return nil, g.Err
	}
	if err := r.checkNotBuiltIn(models, g.file.Heading.Name, g.Nodes["name"]); err != nil {
		return nil, err
	}
	m, err := game.New(&g.file)
	if err != nil {
		return nil, err
	}
	if g.readPresentation(m.Spec(), nil, nil); g.Err != nil {
		return nil, g.Err
	}
	m.Path, m.JSON = path, r.JSON(root)
	return m, nil
}

func (g *gameReader) readHeading() { g.file.Heading = g.heading() }

// entries returns the entries under a key, which may be missing. There may be at most limit of them.
func (g *gameReader) entries(key, example string, limit int) []yamldoc.Entry {
	if !g.Has(key) {
		return nil
	}
	entries, err := g.Entries(g.Nodes[key], example)
	if g.Fail(err); len(entries) > limit {
		g.Fail(g.At(entries[limit].Key).Errorf("`%s` has %d entries, and the limit is %d; merge or remove some", key, len(entries), limit))
		return nil
	}
	return entries
}

// readParams reads `parameters`. The file's own come first, and then those of the column, whether or not the file
// changes their defaults.
func (g *gameReader) readParams() {
	var own Declaration
	column, changed := game.ColumnParams(), map[string]bool{}
	for _, e := range g.entries("parameters", "`parameters: {b_max: 0.2}`", maxDeclared) {
		i := slices.IndexFunc(column, func(p schema.Param) bool { return p.Name == e.Key.Value })
		if i >= 0 && !changed[e.Key.Value] {
			changed[e.Key.Value] = true
			g.changeDefault(&column[i], e)
			continue
		}
		if g.Fail(g.names.claim(g.Document, e.Key, "a parameter", true, e.Key.Value)); g.Err != nil {
			return
		}
		g.Fail(g.reader.readParam(&own, e))
	}
	g.file.Params, g.file.Required = slices.Concat(own.Spec.Params, column), own.Required
}

// changeDefault reads the file's entry for a parameter of the column. The entry can narrow the range, but not widen it.
func (g *gameReader) changeDefault(p *schema.Param, e yamldoc.Entry) {
	var d Declaration
	if g.Fail(g.reader.readParam(&d, e)); g.Err != nil {
		return
	}
	given := d.Spec.Params[0]
	if given.Kind != schema.Float && given.Kind != p.Kind || given.Unit != "" && given.Unit != p.Unit {
		g.Fail(g.At(e.Key).Errorf("every game has %s (%s), and a file can change only its default and its range; "+
			"if this is something else, choose another name", p.Name, strings.ToLower(p.Doc)))
	}
	if given.Range.Min >= p.Range.Min {
		p.Range.Min, p.Range.OpenMin = given.Range.Min, given.Range.OpenMin
	}
	if given.Range.Max <= p.Range.Max {
		p.Range.Max, p.Range.OpenMax = given.Range.Max, given.Range.OpenMax
	}
	if !schema.IsNull(given.Default) {
		p.Default = given.Default
	}
	if err := p.Check(p.Default); err != nil {
		g.Fail(g.At(e.Key).Errorf("%v", err))
	}
}

// formula reads the text of a formula. A nil node gives the formula 0.
func (g *gameReader) formula(n *yaml.Node, name string) equations.Formula {
	if n == nil {
		return equations.Formula{Name: name}
	}
	text, err := g.Scalar(n, name)
	g.Fail(err)
	switch {
	case n.Style&yaml.TaggedStyle != 0:
		g.Fail(g.At(n).Errorf("%s: YAML drops a ! at the start of a value; write `not (…)`", name))
	case text == "":
		g.Fail(g.At(n).Errorf("%s is empty; give it a formula or remove it", name))
	case decimalComma.MatchString(text):
		g.Fail(g.At(n).Errorf("%s: write numbers with a decimal point, or put a space after a comma between two", name))
	}
	return equations.Formula{Name: name, Text: text, Place: g.At(n)}
}

// decimalComma matches what may be a decimal comma. In max(x, 0,5) the parser would take it for a separator.
var decimalComma = regexp.MustCompile(`(^|[^\w.])\d+,\d+($|[^\w.])`)

func (g *gameReader) readLet() {
	for _, e := range g.entries("let", "`let: {light: exp(-0.07 * z)}`", maxLet) {
		g.Fail(g.names.claim(g.Document, e.Key, "a formula under `let`", true))
		g.file.Let = append(g.file.Let, g.formula(e.Value, e.Key.Value))
	}
}

func (g *gameReader) readAllSpecies() {
	entries := g.entries("species", speciesExample, maxSpecies)
	if len(entries) == 0 {
		g.FailAt("species", "a game needs at least one species, as in %s", speciesExample)
	}
	for _, e := range entries {
		g.readSpecies(e)
	}
}

func (g *gameReader) readSpecies(e yamldoc.Entry) {
	name := e.Key.Value
	f := newFields(g.Document, e.Value, speciesExample, 1, "abundance", "gain", "loss", "migration", "fitness", "moves", "unit")
	fitness, err := f.OneOf(f.Nodes["fitness"], "fitness", string(equations.Difference), string(equations.Ratio), string(equations.Steady))
	if err != nil {
		f.Fail(fmt.Errorf("%w (for a resource, write `moves: false` in its place)", err))
	}
	kind := equations.Kind(fitness)
	if f.Has("moves") && !f.Bool("moves") {
		kind = equations.Resource
	}
	switch {
	case kind == equations.Resource && f.Has("migration"):
		f.FailAt("migration", "%s does not move, so it has no cost of migration; remove one of the two keys", name)
	case kind == equations.Resource && f.Has("fitness") && fitness != string(equations.Steady):
		f.FailAt("fitness", "%s does not move, so its gain balances its loss in each layer; remove `fitness`", name)
	case kind == equations.Ratio && !f.Has("loss"):
		f.FailAt("fitness", "the fitness of %s is a ratio, so it needs a `loss` to divide by", name)
	}
	unit := f.Text("unit")
	g.Fail(f.Err)
	g.Fail(g.names.claim(g.Document, e.Key, "a species", true, append(columnNames(game.SpeciesColumns(name, kind, "")), name)...))
	part := func(key string) equations.Formula { return g.formula(f.Nodes[key], "the "+key+" of "+name) }
	g.file.Units = append(g.file.Units, unit)
	g.file.Species = append(g.file.Species, equations.SpeciesDefinition{
		Name: name, Kind: kind, Abundance: part("abundance"), Migration: part("migration"), Gain: part("gain"), Loss: part("loss"),
	})
}

func (g *gameReader) readOutputs() {
	const example = "`eaten: {integral: attack * prey * predator}`"
	if g.Has("outputs") && g.Nodes["outputs"].Kind == yaml.SequenceNode {
		g.FailAt("outputs", "a game's outputs are formulas, as in %s; a list such as [strategies] goes in the sweep file", example)
	}
	for _, e := range g.entries("outputs", example, maxGameOutputs) {
		f := newFields(g.Document, e.Value, example, 0, "integral", "profile", "unit", "doc", "label", "log")
		o := game.Output{
			Output:    schema.Output{Name: e.Key.Value, Unit: f.Text("unit"), Doc: f.Text("doc"), View: f.view()},
			IsProfile: f.Has("profile"),
		}
		n := f.Nodes[map[bool]string{false: "integral", true: "profile"}[o.IsProfile]]
		if f.Has("integral") == f.Has("profile") {
			f.Fail(g.At(e.Key).Errorf("%s needs either `integral` or `profile`, as in %s", input.Quote(o.Name), example))
		}
		g.Fail(f.Err)
		g.Fail(g.names.claim(g.Document, e.Key, "an output", false, append(columnNames(o.Columns()), o.Name)...))
		g.file.Own, g.file.Outputs = append(g.file.Own, o), append(g.file.Outputs, g.formula(n, "the output "+o.Name))
	}
}

func columnNames(outputs []schema.Output) (names []string) {
	for _, o := range outputs {
		names = append(names, o.Name)
	}
	return names
}
