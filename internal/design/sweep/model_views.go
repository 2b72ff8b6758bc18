package sweep

import (
	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/schema"
)

// viewKeys are the fields of a [schema.View].
var viewKeys = []string{"along", "role", "species", "phase", "label", "note", "column", "log", "ceiling", "extent", "colors", "meanings"}

func (f *fields) view() schema.View {
	v := schema.View{
		Along: f.texts("along"), Role: schema.Role(f.text("role")), Species: f.text("species"), Phase: f.text("phase"),
		Label: f.text("label"), Note: f.text("note"), Column: f.text("column"), Log: f.flag("log"),
		Ceiling: f.value("ceiling", schema.Param{Range: schema.Above(0)}, 0),
		Extent:  f.text("extent"), Colors: f.texts("colors"), Meanings: f.texts("meanings"),
	}
	if f.has("column") && !columnName.MatchString(v.Column) {
		f.refuse("column", "a column's name starts with a letter, and has up to 63 plain letters, digits and _")
	}
	return v
}

// readPresentation adds the views and the keys that arrange them. It checks after each, so that a
// mistake has its line.
func (f *fields) readPresentation(spec *schema.Spec, outputs []entry, views []schema.View) {
	check := func(n *yaml.Node) {
		if n == nil || f.err != nil {
			return
		}
		if err := spec.CheckViews(); err != nil {
			f.err = f.at(n).Errorf("%v", err)
		}
	}
	for i, view := range views {
		view.Along = spelt(spec, view.Along)
		spec.Outputs[i].View = view
		check(outputs[i].key)
	}
	spec.Headline = spelt(spec, f.texts("headline"))
	check(f.nodes["headline"])
	spec.Regime = f.text("regime")
	check(f.nodes["regime"])
	f.readResolution(spec)
	if !f.has("figures") {
		return
	}
	for _, n := range list(f.nodes["figures"]) {
		spec.Figures = append(spec.Figures, f.figure(spec, n))
		check(n)
	}
}

func (f *fields) figure(spec *schema.Spec, n *yaml.Node) schema.Figure {
	const example = "`figures: [{name: growth, panels: [{outputs: [prey, predators]}]}]`"
	own := f.fields(n, example, 2, "name", "panels", "title", "caption")
	figure := schema.Figure{Name: own.text("name"), Title: own.text("title"), Caption: own.text("caption")}
	if own.err != nil {
		f.note(own.err)
		return figure
	}
	for _, item := range list(own.nodes["panels"]) {
		panel := f.fields(item, example, 1, "outputs", "title", "label")
		figure.Panels = append(figure.Panels, schema.Panel{
			Title: panel.text("title"), Label: panel.text("label"), Outputs: spelt(spec, panel.texts("outputs")),
		})
		f.note(panel.err)
	}
	return figure
}

// spelt gives names of outputs the letter case of their columns.
func spelt(spec *schema.Spec, names []string) []string {
	for i, name := range names {
		if id, ok := spec.Output(name); ok {
			names[i] = spec.Outputs[id].Name
		}
	}
	return names
}
