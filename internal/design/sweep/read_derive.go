package sweep

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
)

const maxExclusions = 1000

// compile reads an expression of the parameters, all of which must have been claimed.
func (r *reader) compile(text, name string, place input.Place, choices []string) (pointExpr, error) {
	e, err := expression.Compile(text, r.sweep.paramScope, choices)
	if err != nil {
		return pointExpr{}, place.Errorf("%s: %v", name, err)
	}
	resolves := slices.ContainsFunc(e.Slots, func(slot int) bool {
		_, given := r.given[schema.ParamID(slot)]
		return !given && schema.IsNull(r.sweep.Base[slot])
	})
	return pointExpr{e, resolves}, nil
}

func (r *reader) readDerive(n *yaml.Node) error {
	entries, err := r.Entries(n, "`derive: {c_P: 2 * c_N}`")
	if err != nil {
		return err
	}
	derived := make([]Derivation, len(entries))
	for i, e := range entries {
		if derived[i].Param, _, err = r.claim(e.Key.Value, r.At(e.Key)); err != nil {
			return err
		}
	}
	for i, e := range entries {
		p := &r.sweep.Spec().Params[derived[i].Param]
		if derived[i].pointExpr, err = r.readDerivation(e.Value, p); err != nil {
			return err
		}
		if derived[i].resolves {
			r.sweep.repasses++
		}
	}
	// The file's order changes nothing, and the model is asked for its values as late as can be.
	slices.SortFunc(derived, func(a, b Derivation) int {
		switch {
		case a.resolves == b.resolves:
			return int(a.Param - b.Param)
		case a.resolves:
			return 1
		}
		return -1
	})
	for _, d := range derived {
		if err := r.schedule(d, derived, nil); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) readDerivation(n *yaml.Node, p *schema.Param) (pointExpr, error) {
	text, err := r.Scalar(n, p.Name)
	if err != nil {
		return pointExpr{}, err
	}
	e, err := r.compile(text, p.Name, r.At(n), p.Choices)
	if err != nil {
		return e, err
	}
	want := typeOf(p.Kind, p.Choices)
	countsAsNumber := e.Kind == expression.Condition && want.Kind == expression.Number
	if !countsAsNumber && (e.Kind != want.Kind || !slices.Equal(e.Choices, want.Choices)) {
		return e, r.At(n).Errorf("%s gives %s that %s cannot take; it must be %s", input.Quote(e.Text), e.Kind, p.Name, p.Valid())
	}
	return e, nil
}

// schedule adds d to the sweep after the derivations that it reads. waiting names those that wait for it.
func (r *reader) schedule(d Derivation, all []Derivation, waiting []string) error {
	s, name := r.sweep, r.sweep.Spec().Params[d.Param].Name
	if first := slices.Index(waiting, name); first >= 0 {
		return r.given[d.Param].Errorf("derive has a cycle, %s needs %s; give one of these a value under `fixed` or `grid`",
			strings.Join(waiting[first:], " needs "), name)
	}
	if slices.ContainsFunc(s.Derived, func(done Derivation) bool { return done.Param == d.Param }) {
		return nil
	}
	for _, other := range all {
		if slices.Contains(d.Slots, int(other.Param)) {
			if err := r.schedule(other, all, append(waiting, name)); err != nil {
				return err
			}
		}
	}
	s.Derived = append(s.Derived, d)
	return nil
}

func (r *reader) readExclude(n *yaml.Node) error {
	items := yamldoc.List(n)
	if len(items) > maxExclusions {
		return r.At(n).Errorf("exclude has more than the limit of %d entries; list the points that you want under `cases`", maxExclusions)
	}
	if sample := r.sweep.Sample; sample != nil && sample.Kind != Latin && len(items) > 0 {
		return r.At(n).Errorf("exclude cannot be combined with a %s sample, whose indices need every point of each group and independent inputs; "+
			"narrow the ranges, `derive` one parameter from another, or use `design: lhs`", sample.Kind)
	}
	for _, item := range items {
		text, err := r.exclusionText(item)
		if err != nil {
			return err
		}
		e, err := r.compile(text, "exclude", r.At(item), nil)
		if err != nil {
			return err
		}
		if e.Kind != expression.Condition {
			return r.At(item).Errorf("exclude needs a condition, and %s is %s; write for example `exclude: z0 > H`", input.Quote(e.Text), e.Kind)
		}
		r.sweep.exclusions, r.excludedAt = append(r.sweep.exclusions, e), append(r.excludedAt, r.At(item))
	}
	return nil
}

// exclusionText takes a condition as it is, and writes {H: 50, z0: [80, 100]} as one.
func (r *reader) exclusionText(n *yaml.Node) (string, error) {
	if n.Kind != yaml.MappingNode {
		return r.Scalar(n, "an entry of exclude")
	}
	entries, err := r.Entries(n, "`exclude: [{H: 50, z0: 100}]`")
	if err != nil {
		return "", err
	}
	spec := r.sweep.Spec()
	var conditions []string
	for _, e := range entries {
		id, ok := input.FindParam(spec, e.Key.Value)
		if !ok {
			_, _, problem := r.sweep.paramScope(e.Key.Value)
			return "", r.At(e.Key).Errorf("exclude: %v", problem)
		}
		p := &spec.Params[id]
		var values []string
		for _, item := range yamldoc.List(e.Value) {
			v, err := r.number(item, p)
			if err != nil {
				return "", err
			}
			values = append(values, value(p, v))
		}
		if len(values) == 1 {
			conditions = append(conditions, p.Name+" == "+values[0])
		} else {
			conditions = append(conditions, p.Name+" in ["+strings.Join(values, ", ")+"]")
		}
	}
	return strings.Join(conditions, " and "), nil
}

// checkDerivedAt explains a derived value that is invalid at point i, or that never settles.
func (r *reader) checkDerivedAt(i int, p schema.Point) error {
	s := r.sweep
	if d, err := s.checkDerived(p); err != nil {
		advice := "change the expression, or `exclude` such points"
		if param := &s.Spec().Params[d.Param]; param.Kind != schema.Float && param.Check(float64(int64(p[d.Param]))) == nil {
			advice = "put round(…) around what is not whole"
		}
		return r.given[d.Param].Errorf("%v, but is derived as %s (at %s); %s", err, input.Quote(d.Text), s.Describe(s, i), advice)
	}
	if s.repasses > 0 && s.derivePass(slices.Clone(p)) {
		d := s.Derived[slices.IndexFunc(s.Derived, func(d Derivation) bool { return d.resolves })]
		return r.given[d.Param].Errorf("derive has a cycle: %s uses a parameter that the model works out from a derived one; give that parameter a value", input.Quote(d.Text))
	}
	return nil
}

// maxSearched is how many points are looked through for one that is not excluded.
const maxSearched = 2_000_000

// checkSomethingIsLeft is for a sweep whose probes were all excluded.
func (r *reader) checkSomethingIsLeft() error {
	s, p := r.sweep, r.sweep.NewPoint()
	if r.sealed && s.Len() > maxProbes {
		return nil // it was searched when it was first read
	}
	for i := range min(s.Len(), maxSearched) {
		if s.Includes(s, i, p) {
			return nil
		}
	}
	if s.Len() > maxSearched {
		r.warn(r.excludedAt[0], "exclude leaves out all of the first %d points, and every other that was tried", maxSearched)
		return nil
	}
	return r.excludedAt[0].Errorf("exclude leaves out every point; it names the points to leave out, not those to keep")
}

// warnOfUndefined warns of conditions that are neither true nor false at some point.
func (r *reader) warnOfUndefined() {
	s, p := r.sweep, r.sweep.NewPoint()
	if !s.Excludes() || r.sealed {
		return
	}
	for i := range s.probes() {
		if !s.Includes(s, i, p) {
			continue
		}
		for k, e := range s.exclusions {
			if schema.IsNull(s.evaluate(e, p)) {
				r.warn(r.excludedAt[k], "%s is undefined at %s, so such points are kept", input.Quote(e.Text), s.Describe(s, i))
				return
			}
		}
	}
}
