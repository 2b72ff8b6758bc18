package sweep

import (
	"fmt"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/modelfile"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// reader builds a [Sweep] from a document. This file has the steps that all sections share, and the files read_*.go
// have the sections.
type reader struct {
	*yamldoc.Document
	sweep *Sweep
	// givenAt holds the place at which the document sets each parameter.
	givenAt map[schema.ParamID]input.Place
	// excludedAt holds the place of each of the sweep's exclusions.
	excludedAt []input.Place
	// explainedByWater holds the parameters that the casts set, or that have had a warning about measured water. They
	// get no second warning that they have no effect.
	explainedByWater map[schema.ParamID]bool
	// restoring is set while a stored sweep is read; see [Restore]. The document may then name no file. Slow checks and
	// most warnings are skipped, because they were dealt with when the sweep file was first read.
	restoring bool
}

func newReader(doc *yamldoc.Document) *reader {
	r := &reader{Document: doc, givenAt: map[schema.ParamID]input.Place{}, explainedByWater: map[schema.ParamID]bool{}}
	doc.CheckEntry = r.checkEntry
	return r
}

// setModel starts the sweep as the single point that has all the model's defaults.
func (r *reader) setModel(m solvers.Model) {
	r.sweep = &Sweep{Model: m, Want: schema.Profiles, Base: m.Spec().Defaults(), Inputs: modelfile.Files(m)}
}

// warn adds a warning to the sweep.
func (r *reader) warn(place input.Place, format string, args ...any) {
	r.sweep.Warnings = append(r.sweep.Warnings, place.Warningf(format, args...))
}

// hasParam reports whether the model has a parameter of that name. It reports false until the model has been read.
func (r *reader) hasParam(name string) bool {
	if r.sweep == nil {
		return false
	}
	_, ok := input.FindParam(r.sweep.Spec(), name)
	return ok
}

// claimParam finds a parameter by name, and records that the document sets it at place. It returns an error if the
// parameter is set elsewhere too, or if one that it excludes is set.
func (r *reader) claimParam(name string, place input.Place) (schema.ParamID, *schema.Param, error) {
	spec := r.sweep.Spec()
	id, ok := input.FindParam(spec, name)
	if !ok {
		return 0, nil, place.Errorf("%s", unknownParam(spec, name))
	}
	p := &spec.Params[id]
	if earlier, twice := r.givenAt[id]; twice {
		return 0, nil, place.Errorf("%s is given twice%s; keep one (letter case and symbols do not make a new name)",
			p.Name, alsoAt(earlier))
	}
	if other, ok := spec.Param(p.Excludes); ok {
		if earlier, both := r.givenAt[other]; both {
			return 0, nil, place.Errorf("both %s and %s are given%s, but each follows from the other; keep one",
				p.Name, p.Excludes, alsoAt(earlier))
		}
	}
	r.givenAt[id] = place
	return id, p, nil
}

// checkEntry refuses the key `zip` with advice. Other sweep tools have that key for values that go together.
func (r *reader) checkEntry(e yamldoc.Entry) error {
	if e.Key.Value == "zip" && e.Value.Kind != yaml.ScalarNode && !r.hasParam("zip") {
		return r.zipError(e.Key, e.Value)
	}
	return nil
}

// readValue is [yamldoc.Document.Value]. If a parameter is given an expression in place of a value, its error tells the
// user to move it under `derive`.
func (r *reader) readValue(n *yaml.Node, p *schema.Param) (float64, error) {
	v, err := r.Value(n, p)
	if err != nil && r.hasParam(p.Name) && p.Kind != schema.Date {
		text := input.Trim(n.Value)
		if e, compileErr := expression.Compile(text, r.sweep.paramScope, nil); compileErr == nil && len(e.Slots) > 0 {
			return 0, r.At(n).Errorf("%s: %s is worked out from parameters, so it goes under `derive`, "+
				"as in `derive: {%[1]s: %[3]s}`", p.Name, input.Quote(text), e.Text)
		}
	}
	return v, err
}

// unknownParam returns the message for a name that is not a parameter, with a suggestion.
func unknownParam(spec *schema.Spec, name string) string {
	names := make([]string, len(spec.Params))
	for i := range spec.Params {
		names[i] = spec.Params[i].Name
	}
	return fmt.Sprintf("model %s has no parameter %s; %s", spec.Name, input.Quote(name), input.Suggest(name, names))
}

// alsoAt returns a remark that points to a second place, or nothing if that place is not in a file.
func alsoAt(place input.Place) string {
	if place.File == "" {
		return ""
	}
	return fmt.Sprintf(" (see also %s:%d)", place.File, place.Line)
}
