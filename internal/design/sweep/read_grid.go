package sweep

import (
	"math"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
	"github.com/dielsweep/dielsweep/schema"
)

func (r *reader) readGrid(n *yaml.Node) error {
	entries, err := r.Entries(n, "`grid: {sigma: [0.3, 0.5]}`")
	if err != nil {
		return err
	}
	for _, e := range entries {
		id, p, err := r.claim(e.Key.Value, r.At(e.Key))
		if err != nil {
			return err
		}
		read := r.readList
		if e.Value.Kind == yaml.MappingNode {
			read = r.readRange
		}
		axis, err := read(e.Value, id, p)
		if err != nil {
			return err
		}
		r.sweep.Grid = append(r.sweep.Grid, axis)
	}
	return nil
}

func (r *reader) readList(n *yaml.Node, id schema.ParamID, p *schema.Param) (Axis, error) {
	axis := Axis{Param: id}
	if len(yamldoc.List(n)) == 0 {
		return axis, r.At(n).Errorf("%s has an empty list; give at least one value", p.Name)
	}
	if err := r.checkCommas(yamldoc.List(n), p); err != nil {
		return axis, err
	}
	typed, warned := map[float64]bool{}, false // of each value so far, whether it stood alone
	for _, item := range yamldoc.List(n) {
		values, err := r.readListItem(item, id, p, maxListed-len(axis.values))
		if err != nil {
			return axis, err
		}
		alone := item.Kind == yaml.ScalarNode
		for _, v := range values {
			wasAlone, seen := typed[v]
			if !seen {
				typed[v], axis.values = alone, append(axis.values, v)
			} else if alone && wasAlone && !warned { // whereas ranges are meant to meet
				r.warn(r.At(item), "%s lists %s more than once; each value is solved once", p.Name, p.Format(v))
				warned = true
			}
		}
	}
	r.warnOfTwinValues(axis.values, p, r.At(n))
	return axis, nil
}

// maxListed bounds a range that has to be spelt out: one in a list, or one that is rounded.
const maxListed = 100_000

// readListItem reads a value, or a range of at most room values.
func (r *reader) readListItem(n *yaml.Node, id schema.ParamID, p *schema.Param, room int) ([]float64, error) {
	switch n.Kind {
	case yaml.SequenceNode:
		return nil, r.At(n).Errorf("%s has a list inside its list; write values and ranges side by side, as in [0, {from: 1, to: 9, step: 2}]", p.Name)
	case yaml.MappingNode:
		axis, err := r.readRange(n, id, p)
		if err != nil {
			return nil, err
		}
		if axis.Len() > room {
			return nil, r.At(n).Errorf("%s: a list with ranges has at most %d values; give one range alone, which has no such limit", p.Name, maxListed)
		}
		values := make([]float64, axis.Len())
		for i := range values {
			values[i] = axis.Value(i)
		}
		return values, nil
	}
	v, err := r.number(n, p)
	return []float64{v}, err
}

// checkCommas refuses [0,5], which YAML reads as two values and half the world as one. A list that
// has a decimal point somewhere shows that its commas are separators.
func (r *reader) checkCommas(items []*yaml.Node, p *schema.Param) error {
	for _, item := range items {
		if input.HasPoint(item.Value) {
			return nil
		}
	}
	tight := func(i int) bool { // whether only a comma stands between item i and the next
		return i >= 0 && i+1 < len(items) && items[i].Line == items[i+1].Line &&
			items[i+1].Column == items[i].Column+utf8.RuneCountInString(items[i].Value)+1
	}
	for i := range items {
		if !tight(i) {
			continue
		}
		joined := items[i].Value + "," + items[i+1].Value
		switch {
		case !input.HasComma(joined), p.Kind == schema.Int && !input.MayBeThousands(joined):
		case tight(i-1) || tight(i+1):
			if p.Kind != schema.Int {
				r.warn(r.At(items[i]), "%s: the commas in %s… are read as separators, not decimal commas; put a space after each to confirm", p.Name, joined)
			}
			return nil
		default:
			return r.At(items[i]).Errorf("%s: %s is ambiguous; write %s for two values, or one number with a decimal point and no thousands comma",
				p.Name, input.Quote(joined), strings.Replace(joined, ",", ", ", 1))
		}
	}
	return nil
}

func (r *reader) readSpan(keys map[string]*yaml.Node, p *schema.Param) (span Span, err error) {
	if p.Kind == schema.Choice {
		return span, r.At(keys["from"]).Errorf("%s is a choice and has no range; list its values, as in [%s]", p.Name, strings.Join(p.Choices, ", "))
	}
	scale, err := r.OneOf(keys["scale"], "scale", "linear", "log")
	if err != nil {
		return span, err
	}
	span.Log = scale == "log"
	if span.Log && p.Kind == schema.Date {
		return span, r.At(keys["scale"]).Errorf("%s is a date and has no log scale; remove `scale`", p.Name)
	}
	for _, end := range []struct {
		node  *yaml.Node
		value *float64
	}{{keys["from"], &span.From}, {keys["to"], &span.To}} {
		if v, err := input.Number(end.node.Value); span.Log && err == nil && v <= 0 {
			return span, r.At(end.node).Errorf("%s: a log range cannot reach or cross 0; make both ends positive, or use `scale: linear`", p.Name)
		}
		if *end.value, err = r.number(end.node, p); err != nil {
			return span, err
		}
	}
	return span, nil
}

func (r *reader) readRange(n *yaml.Node, id schema.ParamID, p *schema.Param) (Axis, error) {
	keys, err := r.Keys(n, "`{from: 0.1, to: 0.9, points: 9}`", 2, "from", "to", "points", "step", "scale")
	if err != nil {
		return Axis{}, err
	}
	span, err := r.readSpan(keys, p)
	if err != nil {
		return Axis{}, err
	}
	var points int
	switch {
	case (keys["points"] == nil) == (keys["step"] == nil):
		err = r.At(n).Errorf("%s: a range takes either `points` or `step`; give exactly one", p.Name)
	case keys["points"] != nil:
		points, err = r.Int(keys["points"], "points", 0, 1, 1e18)
	default:
		points, err = r.stepsIn(&span, keys["step"], p)
	}
	if err != nil {
		return Axis{}, err
	}
	if (points == 1) != (span.From == span.To) {
		return Axis{}, r.At(n).Errorf("%s: %d point(s) cannot run from %s to %s; change the range, or give a single value", p.Name, points, p.Format(span.From), p.Format(span.To))
	}
	axis := newRange(id, span, points)
	if span.Log && p.Kind == schema.Int {
		if points > maxListed {
			return Axis{}, r.At(n).Errorf("%s: a log range of whole numbers has at most %d points; use fewer, or a linear step", p.Name, maxListed)
		}
		if axis.roundToWhole(); axis.Len() < points {
			r.warn(r.At(n), "%s: rounded to whole numbers, the %d points are %d different values", p.Name, points, axis.Len())
		}
	}
	if points > MaxPoints {
		return axis, nil // refused later, with the count of the whole grid
	}
	return axis, r.checkRange(&axis, p, r.At(n))
}

// stepsIn counts the points of a range given by its step, and moves span.To onto the last of them.
func (r *reader) stepsIn(span *Span, n *yaml.Node, p *schema.Param) (int, error) {
	step, err := r.number(n, &schema.Param{Name: "step", Range: yamldoc.AnyNumber})
	if err != nil {
		return 0, err
	}
	length := span.To - span.From
	if span.Log {
		length = math.Log10(span.To) - math.Log10(span.From)
	}
	steps := length / step
	whole := math.Round(steps)
	switch {
	case step == 0:
		return 0, r.At(n).Errorf("%s: a step of 0 never reaches the end; give the distance between values", p.Name)
	case steps < 0:
		return 0, r.At(n).Errorf("%s: this step leads away from `to`; change its sign, or swap `from` and `to`", p.Name)
	case steps > 1e18:
		return 0, r.At(n).Errorf("%s: this step gives %.3g points, and the limit is 10^9; make it larger", p.Name, steps)
	case math.Abs(steps-whole) <= 1e-9+1e-14*steps:
		return int(whole) + 1, nil
	case span.Log:
		return 0, r.At(n).Errorf("%s: in a log range the step is in powers of ten (1 for a factor of 10), and %g does not divide the %.6g between the ends; use `points`", p.Name, step, length)
	}
	whole = math.Floor(steps)
	last := span.At(whole / steps)
	r.warn(r.At(n), "%s: steps of %g do not land on %s; the last value is %s", p.Name, step, p.Format(span.To), p.Format(last))
	span.To = last
	return int(whole) + 1, nil
}

// checkRange looks at both ends of a range. Its values lie between them, and are whole and
// distinct everywhere if they are so there; only rounded log steps need the full length.
func (r *reader) checkRange(axis *Axis, p *schema.Param, place input.Place) error {
	n := axis.Len()
	for i := 0; i < n; i++ {
		if i == maxKeptValues {
			i = max(i, n-maxKeptValues)
		}
		v := axis.Value(i)
		if p.Kind == schema.Date && v != math.Trunc(v) {
			return place.Errorf("%s: the range falls between days; give `step` in whole days", p.Name)
		}
		if err := p.Check(v); err != nil {
			return place.Errorf("%v; change the range, or list the values", err)
		}
		if i > 0 && v == axis.Value(i-1) {
			return place.Errorf("%s: neighbouring values agree to 12 digits near %s; use fewer points", p.Name, p.Format(v))
		}
	}
	return nil
}
