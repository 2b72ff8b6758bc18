package modelfile

import (
	"cmp"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
)

// viewKeys are the keys of an output that set the fields of its [schema.View], which says how the output is drawn.
var viewKeys = []string{
	"along", "role", "species", "phase", "label", "note", "column", "log", "ceiling", "extent", "colors", "meanings",
}

// view reads the viewKeys of an output.
func (f *fields) view() schema.View {
	v := schema.View{
		Along: f.Texts("along"), Role: schema.Role(f.Text("role")), Species: f.Text("species"), Phase: f.Text("phase"),
		Label: f.Text("label"), Note: f.Text("note"), Column: f.Text("column"), Log: f.Bool("log"),
		Ceiling: f.Number("ceiling", schema.Param{Range: schema.Above(0)}, 0),
		Extent:  f.Text("extent"), Colors: f.Texts("colors"), Meanings: f.Texts("meanings"),
	}
	if f.Has("column") && !columnNamePattern.MatchString(v.Column) {
		f.FailAt("column", "a column's name starts with a letter, and has up to 63 plain letters, digits and _")
	}
	return v
}

// readPresentation adds the outputs' views to spec, and reads the keys `headline`, `regime`, `resolution` and
// `figures`. It validates spec after each addition, so that a mistake is reported on its own line.
func (f *fields) readPresentation(spec *schema.Spec, outputs []yamldoc.Entry, views []schema.View) {
	check := func(n *yaml.Node) {
		if n == nil || f.Err != nil {
			return
		}
		if err := spec.CheckViews(); err != nil {
			f.Err = f.At(n).Errorf("%v", err)
		}
	}
	for i, view := range views {
		view.Along = withDeclaredCase(spec, view.Along)
		spec.Outputs[i].View = view
		check(outputs[i].Key)
	}
	if f.Has("headline") {
		spec.Headline = withDeclaredCase(spec, f.Texts("headline"))
	}
	check(f.Nodes["headline"])
	spec.Regime = cmp.Or(f.Text("regime"), spec.Regime)
	check(f.Nodes["regime"])
	f.readResolution(spec)
	if !f.Has("figures") {
		return
	}
	for _, n := range yamldoc.List(f.Nodes["figures"]) {
		spec.Figures = append(spec.Figures, f.figure(spec, n))
		check(n)
	}
}

// figure reads one entry of `figures`.
func (f *fields) figure(spec *schema.Spec, n *yaml.Node) schema.Figure {
	const example = "`figures: [{name: growth, panels: [{outputs: [prey, predators]}]}]`"
	nested := newFields(f.Document, n, example, 2, "name", "panels", "title", "caption")
	figure := schema.Figure{Name: nested.Text("name"), Title: nested.Text("title"), Caption: nested.Text("caption")}
	if nested.Err != nil {
		f.Fail(nested.Err)
		return figure
	}
	for _, item := range yamldoc.List(nested.Nodes["panels"]) {
		panel := newFields(f.Document, item, example, 1, "outputs", "title", "label")
		figure.Panels = append(figure.Panels, schema.Panel{
			Title: panel.Text("title"), Label: panel.Text("label"),
			Outputs: withDeclaredCase(spec, panel.Texts("outputs")),
		})
		f.Fail(panel.Err)
	}
	return figure
}

// withDeclaredCase changes names of outputs, in place, to the letter case in which they were declared. It leaves
// unknown names for the validation to report.
func withDeclaredCase(spec *schema.Spec, names []string) []string {
	for i, name := range names {
		if id, ok := spec.Output(name); ok {
			names[i] = spec.Outputs[id].Name
		}
	}
	return names
}

// readResolution reads the key `resolution`, which lists the parameters that `coordinator check` may make finer.
func (f *fields) readResolution(spec *schema.Spec) {
	if !f.Has("resolution") || f.Err != nil {
		return
	}
	nested := newFields(f.Document, f.Nodes["resolution"], "`resolution: {counts: [layers], steps: [dt]}`", 0,
		"counts", "steps", "ignore")
	spec.Resolution = schema.Resolution{
		Counts: nested.Texts("counts"), Steps: nested.Texts("steps"), Ignore: nested.Texts("ignore"),
	}
	f.Fail(nested.Err)
	if err := spec.CheckResolution(); err != nil {
		f.FailAt("resolution", "%v", err)
	}
}
