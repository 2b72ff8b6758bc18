package sweep

import (
	"encoding/csv"
	"encoding/json"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
	"github.com/dielsweep/dielsweep/schema"
)

// numberJSON returns a number as JSON text that reads back exactly.
func numberJSON[T int | uint64 | float64](v T) string {
	return schema.Format(schema.Float, nil, float64(v))
}

// valueJSON returns a value of p as JSON text. A choice or a date is a string.
func valueJSON(p *schema.Param, v float64) string {
	if p.Kind == schema.Choice || p.Kind == schema.Date {
		return orderedjson.Quote(p.Format(v))
	}
	return p.Format(v)
}

func scaleJSON(log bool) string {
	return orderedjson.Quote(map[bool]string{false: "linear", true: "log"}[log])
}

func spanJSON(p *schema.Param, s Span) orderedjson.Object {
	var o orderedjson.Object
	o.Add("from", valueJSON(p, s.From))
	o.Add("to", valueJSON(p, s.To))
	o.Add("scale", scaleJSON(s.Log))
	return o
}

// JSON returns the stored form of the sweep: a self-contained sweep file that [Restore] reads back as the same points
// in the same order. It spells out every default, and holds the table of cases and the casts themselves. The text is
// hashed, so what is written for a given sweep must not change between releases.
func (s *Sweep) JSON() json.RawMessage {
	spec := s.Spec()
	var root, fixed, grid orderedjson.Object
	root.Add("model", modelfile.JSON(s.Model))

	swept := map[schema.ParamID]bool{}
	for _, id := range s.Varying() {
		swept[id] = true
	}
	for id, v := range s.Base {
		// A parameter that a later release added to the model is left out while it has its default. The addition then
		// changes the text of no existing sweep.
		unused := spec.Params[id].Added > 0 && v == spec.Params[id].Default
		if !swept[schema.ParamID(id)] && !schema.IsNull(v) && !unused {
			fixed.Add(spec.Params[id].Name, valueJSON(&spec.Params[id], v))
		}
	}
	root.Add("fixed", fixed.String())

	if len(s.Table().Params) > 0 {
		root.Add("cases", s.casesJSON())
	}
	if s.Water != nil {
		root.Add("water", s.Water.json())
	}
	for _, axis := range s.Grid {
		p := &spec.Params[axis.Param]
		if axis.points == 0 {
			grid.Add(p.Name, orderedjson.Array(axis.values, func(v float64) string { return valueJSON(p, v) }))
			continue
		}
		o := spanJSON(p, axis.Span)
		o.Add("points", numberJSON(axis.points))
		grid.Add(p.Name, o.String())
	}
	root.Add("grid", grid.String())
	if s.Sample != nil {
		root.Add("sample", s.sampleJSON())
	}
	if len(s.Derived) > 0 {
		var o orderedjson.Object
		for _, d := range s.Derived {
			o.Add(spec.Params[d.Param].Name, orderedjson.Quote(d.Text))
		}
		root.Add("derive", o.String())
	}
	if s.Excludes() {
		root.Add("exclude", orderedjson.Array(s.Exclusions(), orderedjson.Quote))
	}
	if s.Refine != nil {
		var o orderedjson.Object
		o.Add("along", orderedjson.Quote(spec.Params[s.RefinedParam()].Name))
		o.Add("where", orderedjson.Quote(s.Refine.Where.Text))
		o.Add("tolerance", numberJSON(s.Refine.Tolerance))
		o.Add("scale", scaleJSON(s.Refine.Log))
		root.Add("refine", o.String())
	}
	root.Add("outputs", orderedjson.Array(s.Want.Names(), orderedjson.Quote))
	return json.RawMessage(root.String())
}

// casesJSON returns the section `cases`, with the table as CSV text.
func (s *Sweep) casesJSON() string {
	params := s.Spec().Params
	lines := make([][]string, 1+s.Table().Len())
	for _, id := range s.Table().Params {
		lines[0] = append(lines[0], params[id].Name)
	}
	lines[0] = append(lines[0], s.Table().Labels...)
	for row := range s.Table().Len() {
		values, labels := s.Table().Row(row)
		for k, id := range s.Table().Params {
			lines[1+row] = append(lines[1+row], params[id].Format(values[k]))
		}
		lines[1+row] = append(lines[1+row], labels...)
	}
	var text strings.Builder
	w := csv.NewWriter(&text)
	for _, cells := range lines {
		// A row that starts with # would be read back as a comment, and the CSV writer does not quote it.
		if strings.HasPrefix(cells[0], "#") {
			text.WriteString(`"` + strings.ReplaceAll(cells[0], `"`, `""`) + `"`)
			cells[0] = ""
		}
		_ = w.Write(cells) // writing to memory cannot fail
		w.Flush()
	}
	var o orderedjson.Object
	o.Add("table", orderedjson.Quote(text.String()))
	o.Add("labels", orderedjson.Array(s.Table().Labels, orderedjson.Quote))
	return o.String()
}

// sampleJSON returns the section `sample`.
func (s *Sweep) sampleJSON() string {
	var o, vary orderedjson.Object
	o.Add("design", orderedjson.Quote(s.Sample.Kind))
	o.Add("n", numberJSON(s.Sample.N))
	o.Add("seed", numberJSON(s.Sample.Seed))
	if s.Sample.SecondOrder {
		o.Add("second_order", "true")
	}
	if s.Sample.Kind == Morris {
		o.Add("levels", numberJSON(s.Sample.Levels))
	}
	for _, in := range s.Sample.Vary {
		p := &s.Spec().Params[in.Param]
		vary.Add(p.Name, in.json(p))
	}
	o.Add("vary", vary.String())
	return o.String()
}

// json returns the input's entry under `vary`.
func (in *Input) json(p *schema.Param) string {
	var o orderedjson.Object
	switch {
	case in.Choices != nil:
		o.Add("choices", orderedjson.Array(in.Choices, func(v float64) string { return valueJSON(p, v) }))
	case in.distribution != nil:
		for _, s := range in.storedMembers {
			o.Add(s.key, s.value)
		}
	default:
		o = spanJSON(p, in.Span)
	}
	if in.group != "" {
		o.Add("group", orderedjson.Quote(in.group))
	}
	return o.String()
}
