package sweep

import (
	"math"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/schema"
)

// Refine asks for the places along an axis where a condition changes.
type Refine struct {
	Axis      int // in Grid
	Log       bool
	Where     *Formula // a condition, a choice or a whole-number output
	Tolerance float64
}

// Class names the class that a value of Where stands for.
func (f *Refine) Class(v float64) string {
	switch {
	case schema.IsNull(v):
		return "undefined"
	case f.Where.Kind == expression.Choice:
		return f.Where.Choices[int(v)]
	case f.Where.Kind != expression.Condition:
		return schema.Format(schema.Int, nil, v)
	case v == 1:
		return f.Where.Text
	}
	return f.Where.Negation()
}

// boundaryColumns follow the labels and the swept parameters in boundaries.parquet.
var boundaryColumns = []string{"along", "value", "lower", "upper", "regime_below", "regime_above"}

func (r *reader) readRefine(n *yaml.Node) error {
	keys, err := r.Keys(n, "`refine: {along: b_max, where: regime}`", 1, "along", "where", "tolerance", "scale")
	if err != nil {
		return err
	}
	if r.sweep.Sample != nil {
		return r.At(n).Errorf("refine and sample cannot be combined; put them in two sweeps")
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
		return r.At(keys["along"]).Errorf("cannot refine along %s; it must be a numeric axis of the grid with at least two values", spec.Params[id].Name)
	}
	for _, other := range r.sweep.CellParams() {
		if name := spec.Params[other].Name; other != id && slices.Contains(boundaryColumns, input.Fold(name)) {
			return r.given[other].Errorf("%s cannot be swept beside `refine`, because the table of boundaries has a column of that name; rename it in the model", name)
		}
	}
	axis := &r.sweep.Grid[refine.Axis]
	scale, err := r.OneOf(keys["scale"], "scale", "linear", "log")
	if err != nil {
		return err
	}
	refine.Log = scale == "log" || keys["scale"] == nil && axis.Log
	if refine.Log && (axis.points > 0 && min(axis.From, axis.To) <= 0 || axis.points == 0 && slices.Min(axis.values) <= 0) {
		return r.At(n).Errorf("a log scale cannot reach or cross 0; use `scale: linear`")
	}
	refine.Tolerance, err = r.number(keys["tolerance"], &schema.Param{Name: "tolerance", Default: 1e-4, Range: schema.Between(1e-10, 1)})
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
	r.sweep.Refine = refine
	refine.Where, err = parseWhere(spec, where, place)
	return err
}

func parseWhere(spec *schema.Spec, where string, place input.Place) (*Formula, error) {
	f, err := ParseFormula(spec, plainLevel(spec, where))
	if err != nil {
		return nil, place.Errorf("where: %v", err)
	}
	for _, id := range f.Outputs {
		if o := &spec.Outputs[id]; o.Kind.IsList() || o.Group != schema.Scalars {
			return nil, place.Errorf("where: %s is a %s, but a single value is needed here; choose a scalar output", o.Name, o.Kind)
		}
	}
	isCount := f.Bare && spec.Outputs[f.Outputs[0]].Kind == schema.Int
	if f.Kind != expression.Condition && f.Kind != expression.Choice && !isCount {
		return nil, place.Errorf("%s is %s, so it needs a level; write for example `where: %[1]s > 0`", f.Text, f.Kind)
	}
	return f, nil
}

var level = regexp.MustCompile(`^(.*?)\s*([<>]=?)\s*(.*)$`)

// plainLevel spells an output against a number in one way, since that becomes the name of a class.
func plainLevel(spec *schema.Spec, where string) string {
	match := level.FindStringSubmatch(where)
	if match == nil {
		return where
	}
	id, isOutput := spec.Output(match[1])
	v, err := input.Number(match[3])
	if !isOutput || err != nil {
		return where
	}
	return spec.Outputs[id].Name + " " + match[2] + " " + number(v)
}

// BisectionSteps estimates how many points it takes to narrow a boundary in the middle of the axis.
func (s *Sweep) BisectionSteps() int {
	axis := &s.Grid[s.Refine.Axis]
	a, b := axis.Value(axis.Len()/2-1), axis.Value(axis.Len()/2)
	width := math.Abs(b-a) / max(math.Abs(a), math.Abs(b))
	if s.Refine.Log {
		width = math.Abs(math.Log(b / a))
	}
	return int(max(0, math.Ceil(math.Log2(width/s.Refine.Tolerance))))
}
