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

// readGrid reads the section `grid`. The axes keep the order in which they are written.
func (r *reader) readGrid(n *yaml.Node) error {
	entries, err := r.Entries(n, "`grid: {sigma: [0.3, 0.5]}`")
	if err != nil {
		return err
	}
	for _, e := range entries {
		id, p, err := r.claimParam(e.Key.Value, r.At(e.Key))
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

// readList reads an axis that is a single value, or a list of values and ranges. Repeated values are dropped.
func (r *reader) readList(n *yaml.Node, id schema.ParamID, p *schema.Param) (Axis, error) {
	axis := Axis{Param: id}
	if len(yamldoc.List(n)) == 0 {
		return axis, r.At(n).Errorf("%s has an empty list; give at least one value", p.Name)
	}
	if err := r.checkCommas(yamldoc.List(n), p); err != nil {
		return axis, err
	}
	// listedAlone has each value so far, and says whether it was written by itself or came from a range.
	listedAlone, warned := map[float64]bool{}, false
	for _, item := range yamldoc.List(n) {
		values, err := r.readListItem(item, id, p, maxListed-len(axis.values))
		if err != nil {
			return axis, err
		}
		alone := item.Kind == yaml.ScalarNode
		for _, v := range values {
			wasAlone, seen := listedAlone[v]
			if !seen {
				listedAlone[v], axis.values = alone, append(axis.values, v)
			} else if alone && wasAlone && !warned { // ranges often share an end, which deserves no warning
				r.warn(r.At(item), "%s lists %s more than once; each value is solved once", p.Name, p.Format(v))
				warned = true
			}
		}
	}
	r.warnOfNearDuplicateValues(axis.values, p, r.At(n))
	return axis, nil
}

// maxListed limits a range whose values must all be held in memory: one in a list, or one that is rounded.
const maxListed = 100_000

// readListItem reads one item of an axis's list: a value, or a range of at most limit values.
func (r *reader) readListItem(n *yaml.Node, id schema.ParamID, p *schema.Param, limit int) ([]float64, error) {
	switch n.Kind {
	case yaml.SequenceNode:
		return nil, r.At(n).Errorf("%s has a list inside its list; "+
			"write values and ranges side by side, as in [0, {from: 1, to: 9, step: 2}]", p.Name)
	case yaml.MappingNode:
		axis, err := r.readRange(n, id, p)
		if err != nil {
			return nil, err
		}
		if axis.Len() > limit {
			return nil, r.At(n).Errorf("%s: a list with ranges has at most %d values; "+
				"give one range alone, which has no such limit", p.Name, maxListed)
		}
		values := make([]float64, axis.Len())
		for i := range values {
			values[i] = axis.Value(i)
		}
		return values, nil
	}
	v, err := r.readValue(n, p)
	return []float64{v}, err
}

// checkCommas refuses a list such as [0,5], which YAML reads as two values but which may be meant as the number 0.5. A
// list that has a decimal point anywhere is accepted, because its commas must be separators. A longer run such as
// [1,2,3] is accepted too, with a warning unless the parameter is a whole number.
func (r *reader) checkCommas(items []*yaml.Node, p *schema.Param) error {
	for _, item := range items {
		if input.HasPoint(item.Value) {
			return nil
		}
	}
	// tight reports whether nothing but a comma stands between item i and the next.
	tight := func(i int) bool {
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
				r.warn(r.At(items[i]), "%s: the commas in %s… are read as separators, not decimal commas; "+
					"put a space after each to confirm", p.Name, joined)
			}
			return nil
		default:
			return r.At(items[i]).Errorf("%s: %s is ambiguous; "+
				"write %s for two values, or one number with a decimal point and no thousands comma",
				p.Name, input.Quote(joined), strings.Replace(joined, ",", ", ", 1))
		}
	}
	return nil
}

// readSpan reads the keys `from`, `to` and `scale`.
func (r *reader) readSpan(keys map[string]*yaml.Node, p *schema.Param) (span Span, err error) {
	if p.Kind == schema.Choice {
		return span, r.At(keys["from"]).Errorf("%s is a choice and has no range; list its values, as in [%s]",
			p.Name, strings.Join(p.Choices, ", "))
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
			return span, r.At(end.node).Errorf("%s: a log range cannot reach or cross 0; "+
				"make both ends positive, or use `scale: linear`", p.Name)
		}
		if *end.value, err = r.readValue(end.node, p); err != nil {
			return span, err
		}
	}
	return span, nil
}

// readRange reads an axis that is given by its ends and either `points` or `step`.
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
		return Axis{}, r.At(n).Errorf("%s: %d point(s) cannot run from %s to %s; "+
			"change the range, or give a single value", p.Name, points, p.Format(span.From), p.Format(span.To))
	}
	axis := newRange(id, span, points)
	if span.Log && p.Kind == schema.Int {
		if points > maxListed {
			return Axis{}, r.At(n).Errorf("%s: a log range of whole numbers has at most %d points; "+
				"use fewer, or a linear step", p.Name, maxListed)
		}
		if axis.roundToWhole(); axis.Len() < points {
			r.warn(r.At(n), "%s: rounded to whole numbers, the %d points are %d different values",
				p.Name, points, axis.Len())
		}
	}
	if points > MaxPoints {
		return axis, nil // checkSize refuses it, and gives the size of the whole grid
	}
	return axis, r.checkRange(&axis, p, r.At(n))
}

// stepsIn returns the number of values in a range whose step is n. If linear steps do not land on span.To, it moves
// span.To back to the last value, and warns.
func (r *reader) stepsIn(span *Span, n *yaml.Node, p *schema.Param) (int, error) {
	step, err := r.readValue(n, &schema.Param{Name: "step", Range: yamldoc.AnyNumber})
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
		return 0, r.At(n).Errorf("%s: this step gives %.3g points, and the limit is 10^9; make it larger",
			p.Name, steps)
	case math.Abs(steps-whole) <= 1e-9+1e-14*steps:
		return int(whole) + 1, nil
	case span.Log:
		return 0, r.At(n).Errorf("%s: in a log range the step is in powers of ten (1 for a factor of 10), "+
			"and %g does not divide the %.6g between the ends; use `points`", p.Name, step, length)
	}
	whole = math.Floor(steps)
	last := span.At(whole / steps)
	r.warn(r.At(n), "%s: steps of %g do not land on %s; the last value is %s",
		p.Name, step, p.Format(span.To), p.Format(last))
	span.To = last
	return int(whole) + 1, nil
}

// checkRange checks that the values of a range are valid and distinct. Of a long range it checks only maxCachedValues
// at each end. The other values lie between those, and are whole and distinct if those are. That would not hold for a
// rounded logarithmic range, but such a range is short enough to be checked in full.
func (r *reader) checkRange(axis *Axis, p *schema.Param, place input.Place) error {
	n := axis.Len()
	for i := 0; i < n; i++ {
		if i == maxCachedValues {
			i = max(i, n-maxCachedValues)
		}
		v := axis.Value(i)
		if p.Kind == schema.Date && v != math.Trunc(v) {
			return place.Errorf("%s: the range falls between days; give `step` in whole days", p.Name)
		}
		if err := p.Check(v); err != nil {
			return place.Errorf("%v; change the range, or list the values", err)
		}
		if i > 0 && v == axis.Value(i-1) {
			return place.Errorf("%s: neighbouring values agree to 12 digits near %s; use fewer points",
				p.Name, p.Format(v))
		}
	}
	return nil
}
