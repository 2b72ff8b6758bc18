package sweep

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// maxDeclared bounds the parameters, the outputs and the choices of each, far above real use.
const maxDeclared = 500

var (
	modelName = regexp.MustCompile(`^[A-Za-z0-9][\w-]{0,62}$`)
	// columnName is valid in Python, R, MATLAB and SQL, and in a file's name.
	columnName = regexp.MustCompile(`^[A-Za-z]\w{0,62}$`)
)

// kind returns the one kind that the keys ask for.
func (f *fields) kind() (kind schema.Kind, choices []string) {
	var asked []string
	if f.flag("integer") {
		kind, asked = schema.Int, append(asked, "integer")
	}
	if f.flag("date") {
		kind, asked = schema.Date, append(asked, "date")
	}
	if f.has("choices") {
		kind, choices, asked = schema.Choice, f.choices(), append(asked, "choices")
	}
	if len(asked) > 1 {
		f.refuse(asked[1], "%s and %s do not go together; keep one", asked[0], asked[1])
	}
	return kind, choices
}

func (f *fields) choices() []string {
	choices := f.texts("choices")
	if len(choices) == 0 || len(choices) > maxDeclared || f.nodes["choices"].Kind != yaml.SequenceNode {
		f.refuse("choices", "choices is a list of 1 to %d words, as in [map, ricker]", maxDeclared)
		return nil
	}
	folded := make([]string, len(choices))
	for i, choice := range choices {
		folded[i] = strings.ToLower(choice)
		if choice == "" || slices.Contains(folded[:i], folded[i]) {
			f.refuse("choices", "the choice %s is empty or given twice (letter case does not make a new one)", input.Quote(choice))
		}
	}
	if modelfile.IsBoolean(folded) {
		return folded
	}
	return choices
}

// readDeclaration reads the keys of a model file that say what the model takes and gives.
func (r *reader) readDeclaration(keys map[string]*yaml.Node) (modelfile.Declaration, error) {
	f := &fields{reader: r, nodes: keys}
	d := modelfile.Declaration{Spec: schema.Spec{
		Name: f.text("name"), Title: f.text("title"), Source: f.text("source"), Advice: f.text("advice"), Version: 1,
	}}
	if !modelName.MatchString(d.Spec.Name) {
		f.refuse("name", "%s cannot name a model; use up to 63 letters, digits, - and _", input.Quote(d.Spec.Name))
	}
	for _, e := range f.declared("parameters", "`parameters: {r: {default: 2.5}}`") {
		f.note(r.readParam(&d, e))
	}
	outputs := f.declared("outputs", "`outputs: {x: {unit: m}}`")
	views := make([]schema.View, len(outputs))
	for i, e := range outputs {
		f.note(r.readOutput(&d.Spec, e, &views[i]))
	}
	if f.err != nil {
		return d, f.err
	}
	if f.has("certificate") {
		f.note(r.readCertificate(&d, keys["certificate"]))
	}
	f.readPresentation(&d.Spec, outputs, views)
	if f.err != nil {
		return d, f.err
	}
	var members object
	for _, key := range declaringKeys {
		if f.has(key) {
			members.add(key, r.nodeJSON(keys[key]))
		}
	}
	d.Members = strings.Join(members, ",")
	return d, nil
}

// declared lists the parameters or the outputs. A plain list of names will do.
func (f *fields) declared(key, example string) (entries []entry) {
	if n := f.nodes[key]; n.Kind == yaml.SequenceNode {
		for _, name := range n.Content {
			entries = append(entries, entry{name, &yaml.Node{Kind: yaml.MappingNode}})
		}
	} else {
		var err error
		entries, err = f.entries(n, example)
		f.note(err)
	}
	if len(entries) == 0 || len(entries) > maxDeclared {
		f.refuse(key, "a model needs from 1 to %d %s, as in %s", maxDeclared, key, example)
		return nil
	}
	return entries
}

// checkName refuses what cannot name one more column.
func (r *reader) checkName(spec *schema.Spec, key *yaml.Node) error {
	name := key.Value
	_, isParam := spec.Param(name)
	_, isOutput := spec.Output(name)
	switch {
	case !columnName.MatchString(name):
		return r.at(key).Errorf("%s cannot be a name; start with a letter, and use up to 63 plain letters, digits and _", input.Quote(name))
	case slices.Contains([]string{rows.PointID, rows.Status, rows.Error, rows.Warning}, strings.ToLower(name)):
		return r.at(key).Errorf("every result has a column %s already; choose another name", strings.ToLower(name))
	case isParam || isOutput:
		return r.at(key).Errorf("%s is declared twice; each parameter and output needs a name of its own (letter case does not make a new one)", name)
	}
	return nil
}

func (r *reader) readParam(d *modelfile.Declaration, e entry) error {
	if err := r.checkName(&d.Spec, e.key); err != nil {
		return err
	}
	f := &fields{reader: r, nodes: map[string]*yaml.Node{"default": e.value}}
	if e.value.Kind != yaml.ScalarNode || isNull(e.value) {
		f = r.fields(e.value, "`r: {default: 2.5, from: 0, to: 4}`", 0,
			"default", "from", "to", "above", "below", "unit", "doc", "integer", "date", "choices")
	}
	p := schema.Param{Name: e.key.Value, Unit: f.text("unit"), Doc: f.text("doc"), Default: schema.Null()}
	p.Kind, p.Choices = f.kind()
	p.Range = f.validRange(p.Kind)
	switch {
	case f.err != nil:
	case !f.has("default"):
		p.DefaultDoc = "must be given"
		d.Required = append(d.Required, schema.ParamID(len(d.Spec.Params)))
	case isNull(f.nodes["default"]):
		p.DefaultDoc = "none"
	case p.Kind == schema.Float && columnName.MatchString(f.nodes["default"].Value):
		f.refuse("default", "the default of %s is not a number; a parameter that takes words lists them, as in `choices: [false, true]`", p.Name)
	default:
		var err error
		p.Default, err = r.number(f.nodes["default"], &p)
		f.note(err)
	}
	d.Spec.AddParam(p)
	return f.err
}

func (f *fields) validRange(kind schema.Kind) schema.Range {
	end := func(closed, open string, fallback float64) (float64, bool) {
		key := closed
		if f.has(open) {
			key = open
		}
		switch {
		case f.has(key) && kind == schema.Choice:
			f.refuse(key, "choices and %s do not go together; keep one", key)
			return fallback, false
		case f.has(closed) && f.has(open):
			f.refuse(open, "%s and %s do not go together; keep one", closed, open)
		}
		return f.value(key, schema.Param{Kind: kind, Range: anyNumber}, fallback), key == open
	}
	var valid schema.Range
	valid.Min, valid.OpenMin = end("from", "above", math.Inf(-1))
	valid.Max, valid.OpenMax = end("to", "below", math.Inf(1))
	if f.err == nil && (valid.Min > valid.Max || valid.Min == valid.Max && (valid.OpenMin || valid.OpenMax)) {
		f.note(f.at(cmp.Or(f.nodes["to"], f.nodes["below"])).Errorf("no value lies in this range; its lower end must come first"))
	}
	return valid
}

// readOutput declares an output, and leaves its view for later, since that may name outputs yet to come.
func (r *reader) readOutput(spec *schema.Spec, e entry, view *schema.View) error {
	if err := r.checkName(spec, e.key); err != nil {
		return err
	}
	f := r.fields(e.value, "`x: {unit: m}`", 0, slices.Concat([]string{"unit", "doc", "integer", "choices", "list"}, viewKeys)...)
	o := schema.Output{Name: e.key.Value, Unit: f.text("unit"), Doc: f.text("doc")}
	o.Kind, o.Choices = f.kind()
	*view = f.view()
	if f.flag("list") || f.has("along") {
		switch o.Group = schema.Profiles; {
		case modelfile.IsBoolean(o.Choices):
			o.Kind, o.Choices = schema.BoolList, nil
		case o.Kind == schema.Choice:
			f.refuse("choices", "a list holds numbers, or booleans with `choices: [false, true]`")
		default:
			o.Kind = schema.FloatList
		}
	}
	spec.AddOutput(o)
	return f.err
}

func (r *reader) readCertificate(d *modelfile.Declaration, n *yaml.Node) error {
	f := r.fields(n, "`certificate: {output: residual, tolerance: 1e-8}`", 2, "output", "tolerance")
	name, limit := f.text("output"), f.text("tolerance")
	if f.err != nil {
		return f.err
	}
	id, err := FindOutput(&d.Spec, name, r.at(f.nodes["output"]), schema.Float)
	if err != nil {
		return err
	}
	d.Spec.Certificate = d.Spec.Outputs[id].Name
	if param, ok := d.Spec.Param(limit); ok && d.Spec.Params[param].Kind == schema.Float {
		d.Tolerance = func(p schema.Point) float64 { return p[param] }
		return nil
	}
	tolerance := f.value("tolerance", schema.Param{Range: schema.AtLeast(0)}, 0)
	d.Tolerance = func(schema.Point) float64 { return tolerance }
	return f.err
}
