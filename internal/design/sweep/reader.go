package sweep

import (
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/schema"
)

// reader builds a Sweep from a document. This file has the steps that all sections share.
type reader struct {
	file  string
	sweep *Sweep
	given map[schema.ParamID]input.Place
	// excludedAt has the place of each of the sweep's exclusions.
	excludedAt []input.Place
	// explained has the parameters whose lack of effect is down to the water, and needs no more words.
	explained map[schema.ParamID]bool
	// sealed says that the document may name no file; see [Restore].
	sealed bool
}

func (r *reader) at(n *yaml.Node) input.Place { return input.Place{File: r.file, Line: n.Line} }

func (r *reader) warn(place input.Place, format string, args ...any) {
	r.sweep.Warnings = append(r.sweep.Warnings, place.Notef(format, args...))
}

// entry is one `key: value` of a mapping.
type entry struct{ key, value *yaml.Node }

// entries lists a mapping, with YAML's merge key (<<) applied. example shows what was expected.
func (r *reader) entries(n *yaml.Node, example string) ([]entry, error) {
	if isNull(n) {
		return nil, nil
	}
	switch {
	case n.Kind == yaml.SequenceNode:
		return nil, r.at(n).Errorf("expected names with values, as in %s, but found a list; remove its dashes or square brackets", example)
	case n.Kind == yaml.ScalarNode && strings.Contains(n.Value, ":"):
		return nil, r.at(n).Errorf("expected names with values, as in %s, with a space after each colon", example)
	case n.Kind == yaml.ScalarNode:
		return nil, r.at(n).Errorf("expected names with values, as in %s, but found %s", example, input.Quote(n.Value))
	}
	var own, merged []entry
	for i := 0; i+1 < len(n.Content); i += 2 {
		key, value := n.Content[i], n.Content[i+1]
		switch {
		case key.Tag == "!!merge":
			more, err := r.entries(value, example)
			if err != nil {
				return nil, err
			}
			merged = append(merged, more...)
		case i > 0 && isNull(value) && input.HasComma(n.Content[i-1].Value+","+key.Value):
			_, err := input.Number(n.Content[i-1].Value + "," + key.Value) // YAML split {a: 0,5} at the comma
			return nil, r.at(key).Errorf("%s: %v", n.Content[i-2].Value, err)
		case i > 0 && isNull(value) && strings.Count(n.Content[i-1].Value, "(") > strings.Count(n.Content[i-1].Value, ")"):
			return nil, r.at(key).Errorf("YAML ends %s at the comma; put the whole expression in quotes", input.Quote(n.Content[i-1].Value))
		case key.Value == "zip" && value.Kind != yaml.ScalarNode && !r.hasParam("zip"):
			return nil, r.zipError(key, value)
		case key.Kind != yaml.ScalarNode:
			return nil, r.at(key).Errorf("expected a name before the colon, as in %s; values that go together are rows of `cases`", example)
		case isNull(value) && strings.Contains(key.Value, ":"):
			return nil, r.at(key).Errorf("%s needs a space after the colon", input.Quote(key.Value))
		default:
			own = append(own, entry{key, value})
		}
	}
	merged = slices.DeleteFunc(merged, func(m entry) bool {
		return slices.ContainsFunc(own, func(o entry) bool { return o.key.Value == m.key.Value })
	})
	return append(merged, own...), nil
}

func (r *reader) hasParam(name string) bool {
	if r.sweep == nil {
		return false
	}
	_, ok := FindParam(r.sweep.Spec(), name)
	return ok
}

// keys reads a mapping that may have only the allowed keys, and must have the first required of them.
func (r *reader) keys(n *yaml.Node, example string, required int, allowed ...string) (map[string]*yaml.Node, error) {
	entries, err := r.entries(n, example)
	if err != nil {
		return nil, err
	}
	found := map[string]*yaml.Node{}
	for _, e := range entries {
		key := input.Fold(e.key.Value)
		if !slices.Contains(allowed, key) {
			return nil, r.at(e.key).Errorf("unknown key %s; %s", input.Quote(e.key.Value), input.Suggest(key, allowed))
		}
		if found[key] != nil {
			return nil, r.at(e.key).Errorf("%s is given twice; keep one", key)
		}
		found[key] = e.value
	}
	for _, key := range allowed[:required] {
		if found[key] == nil {
			return nil, r.at(n).Errorf("`%s` is missing; write for example %s", key, example)
		}
	}
	return found, nil
}

func (r *reader) scalar(n *yaml.Node, name string) (string, error) {
	switch {
	case isNull(n):
		return "", r.at(n).Errorf("%s has no value; give one or remove it", name)
	case n.Kind == yaml.SequenceNode:
		return "", r.at(n).Errorf("%s takes a single value here, not a list", name)
	case n.Kind != yaml.ScalarNode:
		return "", r.at(n).Errorf("%s takes a single value here, not names with values; if it is text with a colon in it, put it in quotes", name)
	}
	return input.Trim(n.Value), nil
}

// option reads a key that takes one of a few words. A missing key gives the first.
func (r *reader) option(n *yaml.Node, name string, words ...string) (string, error) {
	if n == nil {
		return words[0], nil
	}
	text, err := r.scalar(n, name)
	if err != nil {
		return "", err
	}
	if !slices.Contains(words, input.Fold(text)) {
		return "", r.at(n).Errorf("unknown %s %s; %s", name, input.Quote(text), input.Suggest(text, words))
	}
	return input.Fold(text), nil
}

// number reads a key that takes a number, checked as a parameter would be. A missing key gives
// the default.
func (r *reader) number(n *yaml.Node, p *schema.Param) (float64, error) {
	if n == nil {
		return p.Default, nil
	}
	text, err := r.scalar(n, p.Name)
	if err != nil {
		return 0, err
	}
	v, err := parseValue(p, text, input.UnknownOrder)
	if err != nil && r.hasParam(p.Name) && p.Kind != schema.Date {
		if e, notOne := expression.Compile(text, r.sweep.paramScope, nil); notOne == nil && len(e.Slots) > 0 {
			return 0, r.at(n).Errorf("%s: %s is worked out from parameters, so it goes under `derive`, as in `derive: {%[1]s: %[3]s}`", p.Name, input.Quote(text), e.Text)
		}
	}
	if err != nil {
		return 0, r.at(n).Errorf("%v", err)
	}
	return v, nil
}

func (r *reader) count(n *yaml.Node, name string, fallback, least, most float64) (int, error) {
	v, err := r.number(n, &schema.Param{Name: name, Kind: schema.Int, Default: fallback, Range: schema.Between(least, most)})
	return int(v), err
}

var anyNumber = schema.Between(math.Inf(-1), math.Inf(1))

// list returns the items of a sequence, or a lone value as one item.
func list(n *yaml.Node) []*yaml.Node {
	if n.Kind == yaml.SequenceNode {
		return n.Content
	}
	return []*yaml.Node{n}
}

// claim finds a parameter by name and makes sure that nothing else sets it.
func (r *reader) claim(name string, place input.Place) (schema.ParamID, *schema.Param, error) {
	spec := r.sweep.Spec()
	id, ok := FindParam(spec, name)
	if !ok {
		return 0, nil, place.Errorf("%s", unknownParam(spec, name))
	}
	p := &spec.Params[id]
	if earlier, twice := r.given[id]; twice {
		return 0, nil, place.Errorf("%s is given twice%s; keep one (letter case and symbols do not make a new name)", p.Name, alsoAt(earlier))
	}
	if other, ok := spec.Param(p.Excludes); ok {
		if earlier, both := r.given[other]; both {
			return 0, nil, place.Errorf("both %s and %s are given%s, but each follows from the other; keep one", p.Name, p.Excludes, alsoAt(earlier))
		}
	}
	r.given[id] = place
	return id, p, nil
}
