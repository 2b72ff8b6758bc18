package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// view is the part that each dimension plays in the figures.
type view struct {
	dims         []*dimension
	x, y         *dimension // or nil
	overlay      *dimension // a choice whose levels share the panels of curves, or nil
	pinned       map[*dimension]int
	outputs      views.Outputs
	outputsNamed bool // the user chose the outputs
	pinWarnings  []string
}

// maxOverlaid is the number of curves that a reader can tell apart by colour and dash.
const maxOverlaid = 6

func newView(s *sweep.Sweep, declared views.Outputs, o Options) (*view, error) {
	v := &view{dims: dimensionsOf(s), pinned: map[*dimension]int{}}
	for _, setting := range o.At {
		if err := v.pin(s, setting); err != nil {
			return nil, err
		}
	}
	var err error
	if v.x, err = v.axisFromFlag(s, "--x", o.X); err != nil {
		return nil, err
	}
	if v.y, err = v.axisFromFlag(s, "--y", o.Y); err != nil {
		return nil, err
	}
	if v.y != nil && v.x == nil && len(v.freeDims()) == 0 {
		return nil, input.Errorf("--y %s leaves no axis to run across; use --x %[1]s", v.y.name)
	}
	return v, v.chooseOutputs(s.Spec(), declared, o.Outputs)
}

// findDimension returns the dimension of a name, which for a parameter may be its symbol.
func (v *view) findDimension(s *sweep.Sweep, flag, name string) (*dimension, error) {
	id, isParam := input.FindParam(s.Spec(), name)
	var names []string
	for _, d := range v.dims {
		if input.Fold(name) == input.Fold(d.name) || isParam && d.param == &s.Spec().Params[id] {
			return d, nil
		}
		names = append(names, d.name)
	}
	switch {
	case names == nil:
		return nil, input.Errorf("%s %s: this sweep has no grid and no cases; leave the flag out", flag, input.Quote(name))
	case isParam:
		return nil, input.Errorf("%s: %s is not an axis of this sweep; choose from %s", flag, s.Spec().Params[id].Name, strings.Join(names, ", "))
	}
	return nil, input.Errorf("%s: this sweep has no axis %s; %s", flag, input.Quote(name), input.Suggest(name, names))
}

func (v *view) axisFromFlag(s *sweep.Sweep, flag, name string) (*dimension, error) {
	if name == "" {
		return nil, nil
	}
	if s.Sample != nil {
		return nil, input.Errorf("%s does not apply to a sample, whose figures show every input; --output and --at do", flag)
	}
	d, err := v.findDimension(s, flag, name)
	switch {
	case err != nil:
		return nil, err
	case d.n == 1:
		return nil, input.Errorf("%s: %s has only one value in this sweep", flag, d.name)
	case !v.isFree(d):
		return nil, input.Errorf("%s is given twice; name each axis in just one of --x, --y and --at", d.name)
	}
	return d, nil
}

func (v *view) isFree(d *dimension) bool {
	_, pinned := v.pinned[d]
	return d.n > 1 && !pinned && d != v.x && d != v.y && d != v.overlay
}

func (v *view) freeDims() []*dimension {
	return slices.DeleteFunc(slices.Clone(v.dims), func(d *dimension) bool { return !v.isFree(d) })
}

// assignRoles hands out the parts that the user has not. The refined axis comes first, then those with
// enough values for a map in the order of the sweep file, then the shorter ones. One along
// which an unfinished sweep has not moved yet comes last.
func (v *view) assignRoles(s *sweep.Sweep) {
	if s.Sample != nil {
		return
	}
	const minMapLevels = 9
	priority := func(d *dimension) int {
		switch {
		case d.param != nil && !d.numeric():
			return 0
		case d.firstDone == d.lastDone:
			return -1
		case s.Refine != nil && d.axis == s.Refine.Axis:
			return minMapLevels + 1
		}
		return min(d.n, minMapLevels)
	}
	free := v.freeDims()
	slices.SortStableFunc(free, func(a, b *dimension) int { return cmp.Compare(priority(b), priority(a)) })
	for _, d := range free {
		switch {
		case v.x == nil:
			v.x = d
		case v.overlay == nil && priority(d) == 0 && d.n <= maxOverlaid:
			v.overlay = d
		case v.y == nil:
			v.y = d
		}
	}
}

func exampleSetting(dims []*dimension) string {
	if len(dims) == 0 {
		return "x=0.5"
	}
	return dims[0].name + "=" + dims[0].formatLevel(0)
}

// pin reads a setting of --at.
func (v *view) pin(s *sweep.Sweep, setting string) error {
	name, text, ok := strings.Cut(setting, "=")
	if !ok {
		return input.Errorf("--at %s is not a setting; write name=value, as in --at %s", input.Quote(setting), exampleSetting(v.dims))
	}
	d, err := v.findDimension(s, "--at", name)
	if err != nil {
		return err
	}
	if _, duplicate := v.pinned[d]; duplicate {
		return input.Errorf("--at gives %s twice; a report shows one slice", d.name)
	}
	if d.numeric() {
		return v.pinNumber(d, text)
	}
	var known []string
	for level := range d.n {
		known = append(known, d.formatLevel(level))
	}
	level := slices.Index(known, text)
	if level < 0 {
		level = slices.IndexFunc(known, func(k string) bool { return input.Fold(k) == input.Fold(text) })
	}
	if level < 0 {
		advice := input.Suggest(text, known)
		if d.n > 30 && input.Nearest(text, known) == "" {
			advice = fmt.Sprintf("its values run from %s to %s", input.Quote(known[0]), input.Quote(known[d.n-1]))
		}
		return input.Errorf("--at: this sweep has no %s %s; %s", d.name, input.Quote(text), advice)
	}
	v.pinned[d] = level
	return nil
}

func (v *view) pinNumber(d *dimension, text string) error {
	want, err := input.ParamValue(d.param, text, input.UnknownOrder)
	if err != nil {
		return input.Errorf("--at: %v", err)
	}
	level, within := d.nearestLevel(want)
	if math.Abs(d.value(level)-want) > 1e-3*math.Abs(want) || d.param.Kind != schema.Float && d.value(level) != want {
		if !within {
			return input.Errorf("--at: %s = %s is outside this sweep; the nearest value is %s", d.name, d.param.Format(want), d.param.Format(d.value(level)))
		}
		v.pinWarnings = append(v.pinWarnings, fmt.Sprintf("The sweep has no %s = %s; the figures show the nearest value, %s.", d.name, d.param.Format(want), d.formatLevel(level)))
	}
	v.pinned[d] = level
	return nil
}

// nearestLevel returns the level closest to a value, and whether the value lies between the extremes.
func (d *dimension) nearestLevel(want float64) (level int, within bool) {
	first, last := 0, d.n-1
	const maxListLength = 1 << 20 // a longer axis is a range, and so in order
	for rising := d.value(0) < d.value(last); d.axis >= 0 && last-first > maxListLength; {
		if middle := (first + last) / 2; d.value(middle) < want == rising {
			first = middle
		} else {
			last = middle
		}
	}
	minDistance, below, above := math.Inf(1), false, false
	for i := first; i <= last; i++ {
		value := d.value(i)
		distance := math.Abs(value - want)
		if d.log && want > 0 {
			distance = math.Abs(math.Log(value / want))
		}
		if below, above = below || value <= want, above || value >= want; distance < minDistance {
			level, minDistance = i, distance
		}
	}
	return level, below && above
}

// defaultLevel returns the level at which a dimension is cut when nothing else is asked for: that
// nearest to the model's default, or else the middle one.
func (d *dimension) defaultLevel() int {
	if d.param != nil && !schema.IsNull(d.param.Default) {
		if level, within := d.nearestLevel(d.param.Default); within {
			return level
		}
	}
	return (d.n - 1) / 2
}

// otherDims lists the dimensions that are not among the given ones.
func (v *view) otherDims(given ...*dimension) []*dimension {
	return slices.DeleteFunc(slices.Clone(v.dims), func(d *dimension) bool { return slices.Contains(given, d) })
}

// facets returns at most limit slices through a point, over all of some dimensions.
func facets(point, limit int, dims ...*dimension) (points []int, all bool) {
	points, all = []int{point}, true
	for i, d := range dims {
		budget := limit / len(points)
		if i < len(dims)-1 {
			budget = min(budget, 4)
		}
		levels := []int{d.levelOf(point)}
		if budget > 1 {
			levels = d.selectLevels(budget)
		}
		var next []int
		for _, p := range points {
			next = append(next, d.pointsAt(p, levels)...)
		}
		points, all = next, all && len(levels) == d.n
	}
	return points, all
}
