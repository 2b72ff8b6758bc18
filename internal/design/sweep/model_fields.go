package sweep

import (
	"cmp"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/schema"
)

// fields reads the values of a mapping, and keeps the first mistake.
type fields struct {
	*reader
	nodes map[string]*yaml.Node
	err   error
}

func (r *reader) fields(n *yaml.Node, example string, required int, allowed ...string) *fields {
	nodes, err := r.keys(n, example, required, allowed...)
	return &fields{r, nodes, err}
}

func (f *fields) has(key string) bool { return f.nodes[key] != nil }

func (f *fields) note(err error) { f.err = cmp.Or(f.err, err) }

func (f *fields) refuse(key, format string, args ...any) {
	f.note(f.at(f.nodes[key]).Errorf(format, args...))
}

// line reads a text. It may come from anybody's result directory and is printed, so it loses any
// character that could steer a terminal.
func (f *fields) line(n *yaml.Node, name string) string {
	text, err := f.scalar(n, name)
	f.note(err)
	return strings.Join(strings.FieldsFunc(text, func(c rune) bool { return c == ' ' || unicode.IsControl(c) }), " ")
}

func (f *fields) text(key string) string {
	if !f.has(key) {
		return ""
	}
	return f.line(f.nodes[key], key)
}

func (f *fields) texts(key string) (texts []string) {
	if !f.has(key) {
		return nil
	}
	for _, item := range list(f.nodes[key]) {
		texts = append(texts, f.line(item, "an entry of "+key))
	}
	return texts
}

func (f *fields) flag(key string) bool {
	word, err := f.option(f.nodes[key], key, "false", "true")
	f.note(err)
	return word == "true"
}

// value reads a key as a value of p's kind and range, or gives fallback.
func (f *fields) value(key string, p schema.Param, fallback float64) float64 {
	p.Name, p.Default = key, fallback
	v, err := f.number(f.nodes[key], &p)
	f.note(err)
	return v
}
