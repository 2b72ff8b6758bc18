package sweep

import (
	"cmp"
	"math"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/sampling"
	"github.com/dielsweep/dielsweep/schema"
)

// maxLatinValues bounds a Latin hypercube, the one design that is held in memory.
const maxLatinValues = 20_000_000

func (r *reader) readSample(n *yaml.Node) error {
	keys, err := r.keys(n, "`sample: {design: sobol, n: 1024, vary: {sigma: {from: 0.3, to: 0.7}}}`", 3,
		"design", "n", "vary", "seed", "second_order", "levels")
	if err != nil {
		return err
	}
	s := &Sample{}
	var seed int
	var secondOrder string
	var errs [6]error
	s.Kind, errs[0] = r.option(keys["design"], "design", Sobol, Morris, Latin)
	s.N, errs[1] = r.count(keys["n"], "n", 0, 2, MaxPoints)
	seed, errs[2] = r.count(keys["seed"], "seed", 1, 0, 1<<53)
	s.Levels, errs[3] = r.count(keys["levels"], "levels", 4, 2, 1000)
	secondOrder, errs[4] = r.option(keys["second_order"], "second_order", "false", "true")
	s.Vary, errs[5] = r.readInputs(keys["vary"])
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	s.Seed, s.SecondOrder = uint64(seed), secondOrder == "true"

	switch {
	case s.SecondOrder && s.Kind != Sobol:
		return r.at(keys["second_order"]).Errorf("second_order belongs to `design: sobol`; remove it")
	case keys["levels"] != nil && s.Kind != Morris:
		return r.at(keys["levels"]).Errorf("levels belongs to `design: morris`; remove it")
	case s.Levels%2 != 0:
		return r.at(keys["levels"]).Errorf("levels must be even, so that every level is equally likely; use %d", s.Levels+1)
	case s.Kind == Latin && s.N*len(s.Vary) > maxLatinValues:
		return r.at(keys["n"]).Errorf("a Latin hypercube holds at most %d values (n × inputs); lower n, or use `design: sobol`", maxLatinValues)
	case s.Kind == Latin:
		s.Design = sampling.NewLatin(len(s.Vary), s.N, s.Seed)
	case s.Kind == Morris:
		s.Design = sampling.NewMorris(len(s.Vary), s.Levels, s.Seed)
	default:
		s.Design = sampling.NewSaltelli(len(s.Vary), s.SecondOrder, s.Seed)
		if s.N&(s.N-1) != 0 {
			r.warn(r.at(keys["n"]), "a Sobol sample is most even when n is a power of 2, which %d is not", s.N)
		}
	}
	r.sweep.Sample = s
	return nil
}

func (r *reader) readInputs(n *yaml.Node) ([]Input, error) {
	entries, err := r.entries(n, "`vary: {sigma: {from: 0.3, to: 0.7}}`")
	if err != nil {
		return nil, err
	}
	if len(entries) == 0 || len(entries) > sampling.MaxInputs {
		return nil, r.at(n).Errorf("vary needs from 1 to %d parameters, each with a range", sampling.MaxInputs)
	}
	var inputs []Input
	for _, e := range entries {
		id, p, err := r.claim(e.key.Value, r.at(e.key))
		if err != nil {
			return nil, err
		}
		keys, err := r.keys(e.value, "`{from: 0.3, to: 0.7}`", 2, "from", "to", "scale")
		if err != nil {
			return nil, err
		}
		span, err := r.readSpan(keys, p)
		if err != nil {
			return nil, err
		}
		if span.From >= span.To {
			return nil, r.at(e.value).Errorf("%s: `from` must be below `to`; a single value goes under `fixed`", p.Name)
		}
		inputs = append(inputs, Input{Param: id, Span: span, whole: p.Kind != schema.Float})
	}
	slices.SortFunc(inputs, func(a, b Input) int { return cmp.Compare(a.Param, b.Param) })
	return inputs, nil
}

var comparison = regexp.MustCompile(`^(.*?)\s*([<>]=?)\s*(.*)$`)

func (r *reader) readRefine(n *yaml.Node) error {
	keys, err := r.keys(n, "`refine: {along: b_max, where: regime}`", 1, "along", "where", "tolerance", "scale")
	if err != nil {
		return err
	}
	if r.sweep.Sample != nil {
		return r.at(n).Errorf("refine and sample cannot be combined; put them in two sweeps")
	}
	along, err := r.scalar(keys["along"], "along")
	if err != nil {
		return err
	}
	spec := r.sweep.Spec()
	id, known := FindParam(spec, along)
	refine := &Refine{Axis: slices.IndexFunc(r.sweep.Grid, func(a Axis) bool { return a.Param == id })}
	switch {
	case !known:
		return r.at(keys["along"]).Errorf("%s", unknownParam(spec, along))
	case refine.Axis < 0 || r.sweep.Grid[refine.Axis].Len() < 2 || spec.Params[id].Kind == schema.Choice:
		return r.at(keys["along"]).Errorf("cannot refine along %s; it must be a numeric axis of the grid with at least two values", spec.Params[id].Name)
	}
	axis := &r.sweep.Grid[refine.Axis]
	scale, err := r.option(keys["scale"], "scale", "linear", "log")
	if err != nil {
		return err
	}
	refine.Log = scale == "log" || keys["scale"] == nil && axis.Log
	if refine.Log && (axis.points > 0 && min(axis.From, axis.To) <= 0 || axis.points == 0 && slices.Min(axis.values) <= 0) {
		return r.at(n).Errorf("a log scale cannot reach or cross 0; use `scale: linear`")
	}
	refine.Tolerance, err = r.number(keys["tolerance"], &schema.Param{Name: "tolerance", Default: 1e-4, Range: schema.Between(1e-10, 1)})
	if err != nil {
		return err
	}
	where, place := "regime", r.at(n)
	if keys["where"] != nil {
		if where, err = r.scalar(keys["where"], "where"); err != nil {
			return err
		}
		place = r.at(keys["where"])
	}
	r.sweep.Refine = refine
	return refine.parseWhere(spec, where, place)
}

func (f *Refine) parseWhere(spec *schema.Spec, where string, place input.Place) (err error) {
	match := comparison.FindStringSubmatch(where)
	if match == nil {
		if id, ok := spec.Output(where); ok && spec.Outputs[id].Kind == schema.Float {
			return place.Errorf("%s is a number, so it needs a level; write for example `where: %[1]s > 0`", spec.Outputs[id].Name)
		}
		f.Output, err = FindOutput(spec, where, place, schema.Choice, schema.Int)
		return err
	}
	if f.Output, err = FindOutput(spec, match[1], place, schema.Float, schema.Int); err != nil {
		return err
	}
	f.Operator = match[2]
	if f.Level, err = input.Number(match[3]); err != nil {
		return place.Errorf("where: %v", err)
	}
	return nil
}

// Where writes the condition as a sweep file would.
func (f *Refine) Where(spec *schema.Spec) string {
	name := spec.Outputs[f.Output].Name
	if f.Operator == "" {
		return name
	}
	return name + " " + f.Operator + " " + schema.Format(schema.Float, nil, f.Level)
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
