// Package yamldoc reads the YAML and JSON files that users write: sweep files and model files. Read document.go first.
//
// A file is kept as a tree of [yaml.Node], because decoding it into maps would lose the letter case, the order, the
// line and the spelling of what was written. A node is a mapping (keys with values), a sequence (a list) or a scalar (a
// single value). Scalars stay text until the caller says what they should be, so YAML's own guesses at their types do
// not matter, except for null.
//
// Every error is an [input.Error] that names the file and the line. Many functions take an example, which is a short
// piece of correct text that their errors show to the user.
package yamldoc

import (
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// Document is a parsed file, with its aliases expanded.
type Document struct {
	File string
	Root *yaml.Node
	// EncodingWarning is set if the file is not Unicode and has a value that is not ASCII. The code page then had to be
	// guessed, so that value may be wrong.
	EncodingWarning *input.Error
	// CheckEntry, if it is set, is called for each entry that [Document.Entries] reads, and may refuse it. It lets the
	// reader of one kind of file explain a mistake that is typical of that kind.
	CheckEntry func(Entry) error
}

// Parse parses the contents of a file. If the file is empty, the error shows example.
func Parse(file string, data []byte, example string) (*Document, error) {
	text, guessed, err := input.Decode(file, data, nil)
	if err != nil {
		return nil, err
	}
	d := &Document{File: file}
	if d.Root, err = parseTree(file, text, example); err != nil {
		return nil, err
	}
	if n := firstNonASCII(d.Root); guessed && n != nil {
		d.EncodingWarning = &input.Error{
			Place:   d.At(n),
			Message: "the file is not UTF-8, so " + input.Quote(n.Value) + " may be misread; save it as UTF-8",
		}
	}
	return d, nil
}

// firstNonASCII returns the first node under n whose text is not ASCII, or nil.
func firstNonASCII(n *yaml.Node) *yaml.Node {
	if !input.IsASCII(n.Value) {
		return n
	}
	for _, child := range n.Content {
		if found := firstNonASCII(child); found != nil {
			return found
		}
	}
	return nil
}

// At returns the place where a node was written.
func (d *Document) At(n *yaml.Node) input.Place { return input.Place{File: d.File, Line: n.Line} }

// Entry is one `key: value` of a mapping.
type Entry struct{ Key, Value *yaml.Node }

// Entries returns the entries of a mapping in the order in which they were written. Entries that YAML's merge key (<<)
// brings in come first, unless the mapping overrides them. A null node is an empty mapping.
//
// It also recognises mistakes that YAML accepts with another meaning than was intended, such as a decimal comma or a
// missing space after a colon.
func (d *Document) Entries(n *yaml.Node, example string) ([]Entry, error) {
	if IsNull(n) {
		return nil, nil
	}
	switch {
	case n.Kind == yaml.SequenceNode:
		return nil, d.At(n).Errorf("expected names with values, as in %s, but found a list; "+
			"remove its dashes or square brackets", example)
	case n.Kind == yaml.ScalarNode && strings.Contains(n.Value, ":"):
		return nil, d.At(n).Errorf("expected names with values, as in %s, with a space after each colon", example)
	case n.Kind == yaml.ScalarNode:
		return nil, d.At(n).Errorf("expected names with values, as in %s, but found %s", example, input.Quote(n.Value))
	}
	var own, merged []Entry
	for i := 0; i+1 < len(n.Content); i += 2 {
		key, value := n.Content[i], n.Content[i+1]
		switch {
		case key.Tag == "!!merge":
			more, err := d.Entries(value, example)
			if err != nil {
				return nil, err
			}
			merged = append(merged, more...)
		case i > 0 && IsNull(value) && input.HasComma(n.Content[i-1].Value+","+key.Value):
			// YAML has read {a: 0,5} as {a: 0, 5: null}. Parsing the rejoined number gives the right advice.
			_, err := input.Number(n.Content[i-1].Value + "," + key.Value)
			return nil, d.At(key).Errorf("%s: %v", n.Content[i-2].Value, err)
		case i > 0 && IsNull(value) && hasOpenBracket(n.Content[i-1].Value):
			return nil, d.At(key).Errorf("YAML ends %s at the comma; put the whole expression in quotes",
				input.Quote(n.Content[i-1].Value))
		case key.Kind != yaml.ScalarNode:
			return nil, d.At(key).Errorf("expected a name before the colon, as in %s; "+
				"values that go together are rows of `cases`", example)
		case IsNull(value) && strings.Contains(key.Value, ":"):
			return nil, d.At(key).Errorf("%s needs a space after the colon", input.Quote(key.Value))
		default:
			if d.CheckEntry != nil {
				if err := d.CheckEntry(Entry{key, value}); err != nil {
					return nil, err
				}
			}
			own = append(own, Entry{key, value})
		}
	}
	merged = slices.DeleteFunc(merged, func(m Entry) bool {
		return slices.ContainsFunc(own, func(o Entry) bool { return o.Key.Value == m.Key.Value })
	})
	return append(merged, own...), nil
}

// hasOpenBracket reports whether text opens more round brackets than it closes.
func hasOpenBracket(text string) bool { return strings.Count(text, "(") > strings.Count(text, ")") }

// Keys reads a mapping with a fixed set of keys, and returns the value of each key that is present. The keys must be
// among allowed, which are in lower case, but may be written in any case. The first `required` keys of allowed must be
// present.
func (d *Document) Keys(n *yaml.Node, example string, required int, allowed ...string) (map[string]*yaml.Node, error) {
	entries, err := d.Entries(n, example)
	if err != nil {
		return nil, err
	}
	found := map[string]*yaml.Node{}
	for _, e := range entries {
		key := input.Fold(e.Key.Value)
		if !slices.Contains(allowed, key) {
			return nil, d.At(e.Key).Errorf("unknown key %s; %s", input.Quote(e.Key.Value), input.Suggest(key, allowed))
		}
		if found[key] != nil {
			if e.Value.Kind == yaml.MappingNode {
				return nil, d.At(e.Key).Errorf("%s is given twice; put the entries of both under one", key)
			}
			return nil, d.At(e.Key).Errorf("%s is given twice; keep one", key)
		}
		found[key] = e.Value
	}
	for _, key := range allowed[:required] {
		if found[key] == nil {
			return nil, d.At(n).Errorf("`%s` is missing; write for example %s", key, example)
		}
	}
	return found, nil
}

// Scalar returns the text of a single value, without surrounding space. Errors refer to the value by name.
func (d *Document) Scalar(n *yaml.Node, name string) (string, error) {
	switch {
	case IsNull(n):
		return "", d.At(n).Errorf("%s has no value; give one or remove it", name)
	case n.Kind == yaml.SequenceNode:
		return "", d.At(n).Errorf("%s takes a single value here, not a list", name)
	case n.Kind != yaml.ScalarNode:
		return "", d.At(n).Errorf("%s takes a single value here, not names with values; "+
			"if it is text with a colon in it, put it in quotes", name)
	}
	return input.Trim(n.Value), nil
}

// OneOf reads a value that must be one of the words, in any letter case. If n is nil, as for a missing key, it returns
// the first word.
func (d *Document) OneOf(n *yaml.Node, name string, words ...string) (string, error) {
	if n == nil {
		return words[0], nil
	}
	text, err := d.Scalar(n, name)
	if err != nil {
		return "", err
	}
	if !slices.Contains(words, input.Fold(text)) {
		return "", d.At(n).Errorf("unknown %s %s; %s", name, input.Quote(text), input.Suggest(text, words))
	}
	return input.Fold(text), nil
}

// Value reads a number, a date or a choice, and validates it as a value of p. If n is nil, it returns p's default.
func (d *Document) Value(n *yaml.Node, p *schema.Param) (float64, error) {
	if n == nil {
		return p.Default, nil
	}
	text, err := d.Scalar(n, p.Name)
	if err != nil {
		return 0, err
	}
	v, err := input.ParamValue(p, text, input.UnknownOrder)
	if err != nil {
		return 0, d.At(n).Errorf("%v", err)
	}
	return v, nil
}

// Int reads a whole number from lowest to highest. If n is nil, it returns fallback.
func (d *Document) Int(n *yaml.Node, name string, fallback, lowest, highest float64) (int, error) {
	p := &schema.Param{Name: name, Kind: schema.Int, Default: fallback, Range: schema.Between(lowest, highest)}
	v, err := d.Value(n, p)
	return int(v), err
}

// AnyNumber is the range of a value that has no bounds.
var AnyNumber = schema.Between(math.Inf(-1), math.Inf(1))

// List returns the items of a sequence. Any other node is taken as a list of one item.
func List(n *yaml.Node) []*yaml.Node {
	if n.Kind == yaml.SequenceNode {
		return n.Content
	}
	return []*yaml.Node{n}
}

// FindKey returns the node of a mapping's key, not of its value, or nil if there is no such key. name is in lower case.
func FindKey(n *yaml.Node, name string) *yaml.Node {
	for i := 0; n.Kind == yaml.MappingNode && i < len(n.Content); i += 2 {
		if input.Fold(n.Content[i].Value) == name {
			return n.Content[i]
		}
	}
	return nil
}

// IsNull reports whether a value is null, as when a key is followed by nothing.
func IsNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }
