package sweep

import (
	"crypto/sha256"
	"encoding/csv"
	"encoding/hex"
	"encoding/json"
	"strings"

	"github.com/dielsweep/dielsweep/schema"
)

// object is a JSON object that keeps its keys in order, which for a grid is the design's order.
type object []string

func (o *object) add(key, value string) { *o = append(*o, quote(key)+":"+value) }

func (o object) String() string { return "{" + strings.Join(o, ",") + "}" }

func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always has a JSON form
	return string(quoted)
}

func array[T any](items []T, format func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = format(item)
	}
	return "[" + strings.Join(texts, ",") + "]"
}

func number[T int | uint64 | float64](v T) string {
	return schema.Format(schema.Float, nil, float64(v))
}

func value(p *schema.Param, v float64) string {
	if p.Kind == schema.Choice || p.Kind == schema.Date {
		return quote(p.Format(v))
	}
	return p.Format(v)
}

func scale(log bool) string { return quote(map[bool]string{false: "linear", true: "log"}[log]) }

func span(p *schema.Param, s Span) object {
	var o object
	o.add("from", value(p, s.From))
	o.add("to", value(p, s.To))
	o.add("scale", scale(s.Log))
	return o
}

// JSON returns a self-contained sweep file that [Restore] reads back as the same points in the same
// order. It spells out every default and holds the cases table and the casts inline.
func (s *Sweep) JSON() json.RawMessage {
	spec := s.Spec()
	var root, fixed, grid object
	root.add("model", modelJSON(s.Model))

	swept := map[schema.ParamID]bool{}
	for _, id := range s.Varying() {
		swept[id] = true
	}
	for id, v := range s.Base {
		// Left out, an added parameter at its default changes no sweep's text.
		unused := spec.Params[id].Added > 0 && v == spec.Params[id].Default
		if !swept[schema.ParamID(id)] && !schema.IsNull(v) && !unused {
			fixed.add(spec.Params[id].Name, value(&spec.Params[id], v))
		}
	}
	root.add("fixed", fixed.String())

	if len(s.Table().Params) > 0 {
		root.add("cases", s.casesJSON())
	}
	if s.Water != nil {
		root.add("water", s.Water.json())
	}
	for _, axis := range s.Grid {
		p := &spec.Params[axis.Param]
		if axis.points == 0 {
			grid.add(p.Name, array(axis.values, func(v float64) string { return value(p, v) }))
			continue
		}
		o := span(p, axis.Span)
		o.add("points", number(axis.points))
		grid.add(p.Name, o.String())
	}
	root.add("grid", grid.String())
	if s.Sample != nil {
		root.add("sample", s.sampleJSON())
	}
	if len(s.Derived) > 0 {
		var o object
		for _, d := range s.Derived {
			o.add(spec.Params[d.Param].Name, quote(d.Text))
		}
		root.add("derive", o.String())
	}
	if s.Excludes() {
		root.add("exclude", array(s.Exclusions(), quote))
	}
	if s.Refine != nil {
		var o object
		o.add("along", quote(spec.Params[s.Grid[s.Refine.Axis].Param].Name))
		o.add("where", quote(s.Refine.Where.Text))
		o.add("tolerance", number(s.Refine.Tolerance))
		o.add("scale", scale(s.Refine.Log))
		root.add("refine", o.String())
	}
	root.add("outputs", array(s.Want.Names(), quote))
	return json.RawMessage(root.String())
}

// Digest names the design: the SHA-256 of [Sweep.JSON], in hexadecimal.
func (s *Sweep) Digest() string {
	sum := sha256.Sum256(s.JSON())
	return hex.EncodeToString(sum[:])
}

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
		if strings.HasPrefix(cells[0], "#") { // a choice, which must not be read as a comment
			text.WriteString(`"` + strings.ReplaceAll(cells[0], `"`, `""`) + `"`)
			cells[0] = ""
		}
		_ = w.Write(cells) // writing to memory cannot fail
		w.Flush()
	}
	var o object
	o.add("table", quote(text.String()))
	o.add("labels", array(s.Table().Labels, quote))
	return o.String()
}

func (s *Sweep) sampleJSON() string {
	var o, vary object
	o.add("design", quote(s.Sample.Kind))
	o.add("n", number(s.Sample.N))
	o.add("seed", number(s.Sample.Seed))
	if s.Sample.SecondOrder {
		o.add("second_order", "true")
	}
	if s.Sample.Kind == Morris {
		o.add("levels", number(s.Sample.Levels))
	}
	for _, in := range s.Sample.Vary {
		p := &s.Spec().Params[in.Param]
		vary.add(p.Name, in.json(p))
	}
	o.add("vary", vary.String())
	return o.String()
}

func (in *Input) json(p *schema.Param) string {
	var o object
	switch {
	case in.Choices != nil:
		o.add("choices", array(in.Choices, func(v float64) string { return value(p, v) }))
	case in.distribution != nil:
		for _, s := range in.written {
			o.add(s.key, s.value)
		}
	default:
		o = span(p, in.Span)
	}
	if in.group != "" {
		o.add("group", quote(in.group))
	}
	return o.String()
}
