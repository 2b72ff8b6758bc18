package sweep

import (
	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// reader builds a Sweep from a document. This file has the steps that all sections share.
type reader struct {
	*yamldoc.Document
	sweep *Sweep
	given map[schema.ParamID]input.Place
	// excludedAt has the place of each of the sweep's exclusions.
	excludedAt []input.Place
	// explained has the parameters whose lack of effect is down to the water, and needs no more words.
	explained map[schema.ParamID]bool
	// sealed says that the document may name no file; see [Restore].
	sealed bool
}

func newReader(doc *yamldoc.Document) *reader {
	r := &reader{Document: doc, given: map[schema.ParamID]input.Place{}, explained: map[schema.ParamID]bool{}}
	doc.CheckEntry = r.checkEntry
	return r
}

// setModel starts the sweep as the one point that has all of a model's defaults.
func (r *reader) setModel(m solvers.Model) {
	r.sweep = &Sweep{Model: m, Want: schema.Profiles, Base: m.Spec().Defaults(), Inputs: modelFiles(m)}
}

func (r *reader) warn(place input.Place, format string, args ...any) {
	r.sweep.Warnings = append(r.sweep.Warnings, place.Notef(format, args...))
}

func (r *reader) hasParam(name string) bool {
	if r.sweep == nil {
		return false
	}
	_, ok := input.FindParam(r.sweep.Spec(), name)
	return ok
}

// claim finds a parameter by name and makes sure that nothing else sets it.
func (r *reader) claim(name string, place input.Place) (schema.ParamID, *schema.Param, error) {
	spec := r.sweep.Spec()
	id, ok := input.FindParam(spec, name)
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

// checkEntry explains the key `zip`, which other sweep tools have for values that go together.
func (r *reader) checkEntry(e yamldoc.Entry) error {
	if e.Key.Value == "zip" && e.Value.Kind != yaml.ScalarNode && !r.hasParam("zip") {
		return r.zipError(e.Key, e.Value)
	}
	return nil
}

// number is [yamldoc.Document.Value], but points to `derive` if a parameter is given an expression.
func (r *reader) number(n *yaml.Node, p *schema.Param) (float64, error) {
	v, err := r.Value(n, p)
	if err != nil && r.hasParam(p.Name) && p.Kind != schema.Date {
		text := input.Trim(n.Value)
		if e, notOne := expression.Compile(text, r.sweep.paramScope, nil); notOne == nil && len(e.Slots) > 0 {
			return 0, r.At(n).Errorf("%s: %s is worked out from parameters, so it goes under `derive`, as in `derive: {%[1]s: %[3]s}`", p.Name, input.Quote(text), e.Text)
		}
	}
	return v, err
}
