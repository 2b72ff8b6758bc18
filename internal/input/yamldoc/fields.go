package yamldoc

import (
	"cmp"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/schema"
)

// Fields reads the values of a mapping by key. Its methods return no errors. The first error is kept in Err, so that
// the caller can read many keys and check once.
type Fields struct {
	*Document
	Nodes map[string]*yaml.Node // the value of each key that is present
	Err   error
}

// Fields calls [Document.Keys], and returns its result and its error as a [Fields].
func (d *Document) Fields(n *yaml.Node, example string, required int, allowed ...string) *Fields {
	nodes, err := d.Keys(n, example, required, allowed...)
	return &Fields{d, nodes, err}
}

// Has reports whether the mapping has a key.
func (f *Fields) Has(key string) bool { return f.Nodes[key] != nil }

// Fail records err, unless it is nil or there is an earlier error.
func (f *Fields) Fail(err error) { f.Err = cmp.Or(f.Err, err) }

// FailAt records an error at the place of a key's value. The key must be present.
func (f *Fields) FailAt(key, format string, args ...any) {
	f.Fail(f.At(f.Nodes[key]).Errorf(format, args...))
}

// printableLine reads a value as one line, with each run of spaces and control characters replaced by one space. The
// text may come from anybody's result directory and will be printed, so it must not be able to control a terminal.
func (f *Fields) printableLine(n *yaml.Node, name string) string {
	text, err := f.Scalar(n, name)
	f.Fail(err)
	return strings.Join(strings.FieldsFunc(text, func(c rune) bool { return c == ' ' || unicode.IsControl(c) }), " ")
}

// Text reads a key as one line of text. A missing key gives the empty string.
func (f *Fields) Text(key string) string {
	if !f.Has(key) {
		return ""
	}
	return f.printableLine(f.Nodes[key], key)
}

// Texts reads a key as a list of texts. A single value is a list of one.
func (f *Fields) Texts(key string) (texts []string) {
	if !f.Has(key) {
		return nil
	}
	for _, item := range List(f.Nodes[key]) {
		texts = append(texts, f.printableLine(item, "an entry of "+key))
	}
	return texts
}

// Bool reads a key as true or false. A missing key is false.
func (f *Fields) Bool(key string) bool {
	word, err := f.OneOf(f.Nodes[key], key, "false", "true")
	f.Fail(err)
	return word == "true"
}

// Number reads a key as a value of p's kind and range. A missing key gives fallback.
func (f *Fields) Number(key string, p schema.Param, fallback float64) float64 {
	p.Name, p.Default = key, fallback
	v, err := f.Value(f.Nodes[key], &p)
	f.Fail(err)
	return v
}
