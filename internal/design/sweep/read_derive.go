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

// maxExclusions is the most conditions that the section `exclude` may have.
const maxExclusions = 1000

// compile compiles an expression of the parameters. Errors start with name. Every parameter that the sweep sets must
// have been claimed by now, because any other that has no default is taken to be worked out by the model.
func (r *reader) compile(text, name string, place input.Place, choices []string) (pointExpr, error) {
	e, err := expression.Compile(text, r.sweep.paramScope, choices)
	if err != nil {
		return pointExpr{}, place.Errorf("%s: %v", name, err)
	}
	needsResolve := slices.ContainsFunc(e.Slots, func(slot int) bool {
		_, given := r.givenAt[schema.ParamID(slot)]
		return !given && schema.IsNull(r.sweep.Base[slot])
	})
	return pointExpr{e, needsResolve}, nil
}

// readDerive reads the section `derive`, and puts the derivations in the order in which they can be evaluated.
func (r *reader) readDerive(n *yaml.Node) error {
	entries, err := r.Entries(n, "`derive: {c_P: 2 * c_N}`")
	if err != nil {
		return err
	}
	derived := make([]Derivation, len(entries))
	for i, e := range entries {
		if derived[i].Param, _, err = r.claimParam(e.Key.Value, r.At(e.Key)); err != nil {
			return err
		}
	}
	for i, e := range entries {
		p := &r.sweep.Spec().Params[derived[i].Param]
		if derived[i].pointExpr, err = r.readDerivation(e.Value, p); err != nil {
			return err
		}
		if derived[i].needsResolve {
			r.sweep.maxExtraPasses++
		}
	}
	// Sorting makes the result independent of the order in the file. Derivations that need the model to resolve the
	// point go last, so that it has as many of the derived values as possible.
	slices.SortFunc(derived, func(a, b Derivation) int {
		switch {
		case a.needsResolve == b.needsResolve:
			return int(a.Param - b.Param)
		case a.needsResolve:
			return 1
		}
		return -1
	})
	for _, d := range derived {
		if err := r.addInDependencyOrder(d, derived, nil); err != nil {
			return err
		}
	}
	return nil
}

// readDerivation compiles the expression for parameter p, and checks that it gives a value of p's type.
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
		return e, r.At(n).Errorf("%s gives %s that %s cannot take; it must be %s",
			input.Quote(e.Text), e.Kind, p.Name, p.Valid())
	}
	return e, nil
}

// addInDependencyOrder adds d to the sweep after the derivations that it reads, by a depth-first search of all. waiting
// holds the names on the path of the search, so finding d among them means that there is a cycle.
func (r *reader) addInDependencyOrder(d Derivation, all []Derivation, waiting []string) error {
	s, name := r.sweep, r.sweep.Spec().Params[d.Param].Name
	if first := slices.Index(waiting, name); first >= 0 {
		return r.givenAt[d.Param].Errorf("derive has a cycle, %s needs %s; "+
			"give one of these a value under `fixed` or `grid`",
			strings.Join(waiting[first:], " needs "), name)
	}
	if slices.ContainsFunc(s.Derived, func(done Derivation) bool { return done.Param == d.Param }) {
		return nil
	}
	for _, other := range all {
		if slices.Contains(d.Slots, int(other.Param)) {
			if err := r.addInDependencyOrder(other, all, append(waiting, name)); err != nil {
				return err
			}
		}
	}
	s.Derived = append(s.Derived, d)
	return nil
}

// readExclude reads the section `exclude`.
func (r *reader) readExclude(n *yaml.Node) error {
	items := yamldoc.List(n)
	if len(items) > maxExclusions {
		return r.At(n).Errorf("exclude has more than the limit of %d entries; "+
			"list the points that you want under `cases`", maxExclusions)
	}
	if sample := r.sweep.Sample; sample != nil && sample.Kind != Latin && len(items) > 0 {
		return r.At(n).Errorf("exclude cannot be combined with a %s sample, "+
			"whose indices need every point of each group and independent inputs; "+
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
			return r.At(item).Errorf("exclude needs a condition, and %s is %s; write for example `exclude: z0 > H`",
				input.Quote(e.Text), e.Kind)
		}
		r.sweep.exclusions, r.excludedAt = append(r.sweep.exclusions, e), append(r.excludedAt, r.At(item))
	}
	return nil
}

// exclusionText returns an entry of `exclude` as the text of a condition. A mapping such as {H: 50, z0: [80, 100]}
// becomes `H == 50 and z0 in [80, 100]`.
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
			v, err := r.readValue(item, p)
			if err != nil {
				return "", err
			}
			values = append(values, valueJSON(p, v))
		}
		if len(values) == 1 {
			conditions = append(conditions, p.Name+" == "+values[0])
		} else {
			conditions = append(conditions, p.Name+" in ["+strings.Join(values, ", ")+"]")
		}
	}
	return strings.Join(conditions, " and "), nil
}
