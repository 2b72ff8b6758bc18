package sweep

import (
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/schema"
)

// boundaryColumns are the columns of boundaries.parquet that follow the labels and the swept parameters. No label or
// swept parameter may have one of these names.
var boundaryColumns = []string{"along", "value", "lower", "upper", "regime_below", "regime_above"}

// readRefine reads the section `refine`.
func (r *reader) readRefine(n *yaml.Node) error {
	keys, err := r.Keys(n, "`refine: {along: b_max, where: regime}`", 1, "along", "where", "tolerance", "scale")
	if err != nil {
		return err
	}
	along, err := r.Scalar(keys["along"], "along")
	if err != nil {
		return err
	}
	spec := r.sweep.Spec()
	id, known := input.FindParam(spec, along)
	refine := &Refine{Axis: slices.IndexFunc(r.sweep.Grid, func(a Axis) bool { return a.Param == id })}
	switch {
	case !known:
		return r.At(keys["along"]).Errorf("%s", unknownParam(spec, along))
	case refine.Axis < 0 || r.sweep.Grid[refine.Axis].Len() < 2 || spec.Params[id].Kind == schema.Choice:
		return r.At(keys["along"]).Errorf("cannot refine along %s; "+
			"it must be a numeric axis of the grid with at least two values", spec.Params[id].Name)
	}
	r.sweep.Refine = refine
	for _, other := range r.sweep.LineParams() {
		if name := spec.Params[other].Name; slices.Contains(boundaryColumns, input.Fold(name)) {
			return r.givenAt[other].Errorf("%s cannot be swept beside `refine`, "+
				"because the table of boundaries has a column of that name; rename it in the model", name)
		}
	}
	axis := &r.sweep.Grid[refine.Axis]
	scale, err := r.OneOf(keys["scale"], "scale", "linear", "log")
	if err != nil {
		return err
	}
	refine.Log = scale == "log" || keys["scale"] == nil && axis.Log
	if refine.Log && (axis.points > 0 && min(axis.From, axis.To) <= 0 ||
		axis.points == 0 && slices.Min(axis.values) <= 0) {
		return r.At(n).Errorf("a log scale cannot reach or cross 0; use `scale: linear`")
	}
	refine.Tolerance, err = r.readValue(keys["tolerance"],
		&schema.Param{Name: "tolerance", Default: 1e-4, Range: schema.Between(1e-10, 1)})
	if err != nil {
		return err
	}
	where, place := schema.DefaultRegime, r.At(n)
	if id, ok := spec.RegimeOutput(); ok {
		where = spec.Outputs[id].Name
	}
	if keys["where"] != nil {
		if where, err = r.Scalar(keys["where"], "where"); err != nil {
			return err
		}
		place = r.At(keys["where"])
	}
	refine.Where, err = parseWhere(spec, where, place)
	return err
}

// parseWhere compiles the key `where`, which must sort rows into classes by their scalar outputs.
func parseWhere(spec *schema.Spec, where string, place input.Place) (*Formula, error) {
	f, err := ParseFormula(spec, normaliseThreshold(spec, where))
	if err != nil {
		return nil, place.Errorf("where: %v", err)
	}
	for _, id := range f.Outputs {
		if o := &spec.Outputs[id]; o.Kind.IsList() || o.Group != schema.Scalars {
			return nil, place.Errorf("where: %s is a %s, but a single value is needed here; choose a scalar output",
				o.Name, o.Kind)
		}
	}
	isCount := f.Bare && spec.Outputs[f.Outputs[0]].Kind == schema.Int
	if f.Kind != expression.Condition && f.Kind != expression.Choice && !isCount {
		return nil, place.Errorf("%s is %s, so it needs a level; write for example `where: %[1]s > 0`", f.Text, f.Kind)
	}
	return f, nil
}

// thresholdPattern splits an inequality into its left side, its operator and its right side.
var thresholdPattern = regexp.MustCompile(`^(.*?)\s*([<>]=?)\s*(.*)$`)

// normaliseThreshold rewrites a comparison of an output with a number in one standard form, and returns any other text
// unchanged. The text becomes the name of a class, which should not depend on how the user spelt it.
func normaliseThreshold(spec *schema.Spec, where string) string {
	match := thresholdPattern.FindStringSubmatch(where)
	if match == nil {
		return where
	}
	id, isOutput := spec.Output(match[1])
	v, err := input.Number(match[3])
	if !isOutput || err != nil {
		return where
	}
	return spec.Outputs[id].Name + " " + match[2] + " " + numberJSON(v)
}
