package modelfile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// maxDeclared limits the number of parameters, of outputs, and of the choices of each. It is far above real use.
const maxDeclared = 500

var (
	// modelNamePattern matches the names that a model may have.
	modelNamePattern = regexp.MustCompile(`^[A-Za-z0-9][\w-]{0,62}$`)
	// columnNamePattern matches the names that a parameter or an output may have. Such a name is valid in Python, R,
	// MATLAB and SQL, and as part of a file name.
	columnNamePattern = regexp.MustCompile(`^[A-Za-z]\w{0,62}$`)
)

// fields reads one mapping of a model file. Like the [yamldoc.Fields] that it extends, it keeps the first error in Err,
// and its methods return no errors of their own.
type fields struct{ *yamldoc.Fields }

// newFields reads the mapping n. The arguments are those of [yamldoc.Document.Keys].
func newFields(doc *yamldoc.Document, n *yaml.Node, example string, required int, allowed ...string) *fields {
	return &fields{doc.Fields(n, example, required, allowed...)}
}

// kind returns the kind of a parameter or an output. At most one of the keys `integer`, `date` and `choices` may be
// given, and without them the kind is [schema.Float].
func (f *fields) kind() (kind schema.Kind, choices []string) {
	var asked []string
	if f.Bool("integer") {
		kind, asked = schema.Int, append(asked, "integer")
	}
	if f.Bool("date") {
		kind, asked = schema.Date, append(asked, "date")
	}
	if f.Has("choices") {
		kind, choices, asked = schema.Choice, f.choices(), append(asked, "choices")
	}
	if len(asked) > 1 {
		f.FailAt(asked[1], "%s and %s do not go together; keep one", asked[0], asked[1])
	}
	return kind, choices
}

// choices reads the key `choices`. The words false and true are put in lower case, if they are the only two.
func (f *fields) choices() []string {
	choices := f.Texts("choices")
	if len(choices) == 0 || len(choices) > maxDeclared || f.Nodes["choices"].Kind != yaml.SequenceNode {
		f.FailAt("choices", "choices is a list of 1 to %d words, as in [map, ricker]", maxDeclared)
		return nil
	}
	folded := make([]string, len(choices))
	for i, choice := range choices {
		folded[i] = strings.ToLower(choice)
		if choice == "" || slices.Contains(folded[:i], folded[i]) {
			f.FailAt("choices", "the choice %s is empty or given twice (letter case does not make a new one)",
				input.Quote(choice))
		}
	}
	if isBoolean(folded) {
		return folded
	}
	return choices
}

// heading reads the keys `name`, `title`, `source` and `advice`.
func (f *fields) heading() schema.Spec {
	spec := schema.Spec{
		Name: f.Text("name"), Title: f.Text("title"), Source: f.Text("source"), Advice: f.Text("advice"), Version: 1,
	}
	if !modelNamePattern.MatchString(spec.Name) {
		f.FailAt("name", "%s cannot name a model; use up to 63 letters, digits, - and _", input.Quote(spec.Name))
	}
	return spec
}

// readDeclaration reads the [declarationKeys] of a model file, or of a stored sweep's copy of them.
func (r *reader) readDeclaration(keys map[string]*yaml.Node) (Declaration, error) {
	f := &fields{&yamldoc.Fields{Document: r.Document, Nodes: keys}}
	d := Declaration{Spec: f.heading()}
	for _, e := range f.declaredEntries("parameters", "`parameters: {r: {default: 2.5}}`") {
		f.Fail(r.readParam(&d, e))
	}
	outputs := f.declaredEntries("outputs", "`outputs: {x: {unit: m}}`")
	views := make([]schema.View, len(outputs))
	for i, e := range outputs {
		f.Fail(r.readOutput(&d.Spec, e, &views[i]))
	}
	if f.Err != nil {
		return d, f.Err
	}
	if f.Has("certificate") {
		f.Fail(r.readCertificate(&d, keys["certificate"]))
	}
	f.readPresentation(&d.Spec, outputs, views)
	if f.Err != nil {
		return d, f.Err
	}
	var members orderedjson.Object
	for _, key := range declarationKeys {
		if f.Has(key) {
			members.Add(key, r.JSON(keys[key]))
		}
	}
	d.JSONMembers = strings.Join(members, ",")
	return d, nil
}

// declaredEntries returns the entries under `parameters` or `outputs`. A plain list of names is read as if each name
// had an empty mapping.
func (f *fields) declaredEntries(key, example string) (entries []yamldoc.Entry) {
	if n := f.Nodes[key]; n.Kind == yaml.SequenceNode {
		for _, name := range n.Content {
			entries = append(entries, yamldoc.Entry{Key: name, Value: &yaml.Node{Kind: yaml.MappingNode}})
		}
	} else {
		var err error
		entries, err = f.Entries(n, example)
		f.Fail(err)
	}
	if len(entries) == 0 || len(entries) > maxDeclared {
		f.FailAt(key, "a model needs from 1 to %d %s, as in %s", maxDeclared, key, example)
		return nil
	}
	return entries
}

// checkName returns an error unless key can name a new parameter or output, and so a new column of the results.
func (r *reader) checkName(spec *schema.Spec, key *yaml.Node) error {
	name := key.Value
	_, isParam := spec.Param(name)
	_, isOutput := spec.Output(name)
	switch {
	case slices.Contains([]string{rows.PointID, rows.Status, rows.Error, rows.Warning}, strings.ToLower(name)):
		return r.At(key).Errorf("every result has a column %s already; choose another name", strings.ToLower(name))
	case isParam || isOutput:
		return r.At(key).Errorf("%s is declared twice; each parameter and output needs a name of its own "+
			"(letter case does not make a new one)", name)
	}
	return checkNamePattern(r.Document, key)
}

func checkNamePattern(doc *yamldoc.Document, key *yaml.Node) error {
	if !columnNamePattern.MatchString(key.Value) {
		return doc.At(key).Errorf("%s cannot be a name; start with a letter, and use up to 63 plain letters, "+
			"digits and _", input.Quote(key.Value))
	}
	return nil
}

// readParam adds one parameter to d. The entry `r: 2.5` is short for `r: {default: 2.5}`.
func (r *reader) readParam(d *Declaration, e yamldoc.Entry) error {
	if err := r.checkName(&d.Spec, e.Key); err != nil {
		return err
	}
	f := &fields{&yamldoc.Fields{Document: r.Document, Nodes: map[string]*yaml.Node{"default": e.Value}}}
	if e.Value.Kind != yaml.ScalarNode || yamldoc.IsNull(e.Value) {
		f = newFields(r.Document, e.Value, "`r: {default: 2.5, from: 0, to: 4}`", 0,
			"default", "from", "to", "above", "below", "unit", "doc", "integer", "date", "choices")
	}
	p := schema.Param{Name: e.Key.Value, Unit: f.Text("unit"), Doc: f.Text("doc"), Default: schema.Null()}
	p.Kind, p.Choices = f.kind()
	p.Range = f.validRange(p.Kind)
	switch {
	case f.Err != nil:
	case !f.Has("default"):
		p.DefaultDoc = "must be given"
		d.Required = append(d.Required, schema.ParamID(len(d.Spec.Params)))
	case yamldoc.IsNull(f.Nodes["default"]):
		p.DefaultDoc = "none"
	case p.Kind == schema.Float && columnNamePattern.MatchString(f.Nodes["default"].Value):
		f.FailAt("default", "the default of %s is not a number; "+
			"a parameter that takes words lists them, as in `choices: [false, true]`", p.Name)
	default:
		var err error
		p.Default, err = r.Value(f.Nodes["default"], &p)
		f.Fail(err)
	}
	d.Spec.AddParam(p)
	return f.Err
}

// validRange reads the range of a parameter's values. The keys `from` and `to` include their limits, and `above` and
// `below` exclude them.
func (f *fields) validRange(kind schema.Kind) schema.Range {
	readBound := func(closed, open string, fallback float64) (float64, bool) {
		key := closed
		if f.Has(open) {
			key = open
		}
		switch {
		case f.Has(key) && kind == schema.Choice:
			f.FailAt(key, "choices and %s do not go together; keep one", key)
			return fallback, false
		case f.Has(closed) && f.Has(open):
			f.FailAt(open, "%s and %s do not go together; keep one", closed, open)
		}
		return f.Number(key, schema.Param{Kind: kind, Range: yamldoc.AnyNumber}, fallback), key == open
	}
	var valid schema.Range
	valid.Min, valid.OpenMin = readBound("from", "above", math.Inf(-1))
	valid.Max, valid.OpenMax = readBound("to", "below", math.Inf(1))
	if f.Err == nil && (valid.Min > valid.Max || valid.Min == valid.Max && (valid.OpenMin || valid.OpenMax)) {
		upperEnd := cmp.Or(f.Nodes["to"], f.Nodes["below"])
		f.Fail(f.At(upperEnd).Errorf("no value lies in this range; its lower end must come first"))
	}
	return valid
}

// readOutput adds one output to spec, and stores its view in view. The view is added to spec later, by
// [fields.readPresentation], because it may name outputs that have not been read yet.
func (r *reader) readOutput(spec *schema.Spec, e yamldoc.Entry, view *schema.View) error {
	if err := r.checkName(spec, e.Key); err != nil {
		return err
	}
	f := newFields(r.Document, e.Value, "`x: {unit: m}`", 0,
		slices.Concat([]string{"unit", "doc", "integer", "choices", "list"}, viewKeys)...)
	o := schema.Output{Name: e.Key.Value, Unit: f.Text("unit"), Doc: f.Text("doc")}
	o.Kind, o.Choices = f.kind()
	*view = f.view()
	if f.Bool("list") || f.Has("along") {
		switch o.Group = schema.Profiles; {
		case isBoolean(o.Choices):
			o.Kind, o.Choices = schema.BoolList, nil
		case o.Kind == schema.Choice:
			f.FailAt("choices", "a list holds numbers, or booleans with `choices: [false, true]`")
		default:
			o.Kind = schema.FloatList
		}
	}
	spec.AddOutput(o)
	return f.Err
}

// readCertificate reads the key `certificate`. Its tolerance is a number or the name of a parameter.
func (r *reader) readCertificate(d *Declaration, n *yaml.Node) error {
	f := newFields(r.Document, n, "`certificate: {output: residual, tolerance: 1e-8}`", 2, "output", "tolerance")
	name, limit := f.Text("output"), f.Text("tolerance")
	if f.Err != nil {
		return f.Err
	}
	id, err := input.FindOutput(&d.Spec, name, r.At(f.Nodes["output"]), schema.Float)
	if err != nil {
		return err
	}
	d.Spec.Certificate = d.Spec.Outputs[id].Name
	if param, ok := d.Spec.Param(limit); ok && d.Spec.Params[param].Kind == schema.Float {
		d.Tolerance = func(p schema.Point) float64 { return p[param] }
		return nil
	}
	tolerance := f.Number("tolerance", schema.Param{Range: schema.AtLeast(0)}, 0)
	d.Tolerance = func(schema.Point) float64 { return tolerance }
	return f.Err
}
