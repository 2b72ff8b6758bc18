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

// selection holds what the figures show: the use of each dimension, and the scalar outputs. It starts from the user's
// flags, and [selection.assignAxes] completes it.
type selection struct {
	dims         []*dimension
	x, y         *dimension         // the dimensions that run across and up the figures; either may be nil
	overlay      *dimension         // a choice whose levels are drawn as curves in the same panel, or nil
	pinned       map[*dimension]int // the levels that --at fixes
	outputs      quantities         // the outputs and expressions to draw
	responses    []string           // their names, and for a sample those that only its analysis may know
	outputsNamed bool               // the user chose the outputs with --output
	pinCaveats   []string           // one for each value of --at that was replaced by the nearest level
}

// maxOverlaid is the largest number of curves that a reader can tell apart by colour and dash.
const maxOverlaid = 6

// newSelection applies the user's options, and returns an input error if they do not fit the sweep.
func newSelection(s *sweep.Sweep, declared views.Outputs, o Options) (*selection, error) {
	sel := &selection{dims: dimensionsOf(s), pinned: map[*dimension]int{}}
	for _, setting := range o.At {
		if err := sel.pin(s, setting); err != nil {
			return nil, err
		}
	}
	var err error
	if sel.x, err = sel.axisFromFlag(s, "--x", o.X); err != nil {
		return nil, err
	}
	if sel.y, err = sel.axisFromFlag(s, "--y", o.Y); err != nil {
		return nil, err
	}
	if sel.y != nil && sel.x == nil && len(sel.freeDims()) == 0 {
		return nil, input.Errorf("--y %s leaves no axis to run across; use --x %[1]s", sel.y.name)
	}
	return sel, sel.chooseOutputs(s, declared, o.Outputs)
}

// findDimension returns the dimension that the user named in a flag. A parameter may also be named by its symbol.
func (sel *selection) findDimension(s *sweep.Sweep, flag, name string) (*dimension, error) {
	id, isParam := input.FindParam(s.Spec(), name)
	var names []string
	for _, d := range sel.dims {
		if input.Fold(name) == input.Fold(d.name) || isParam && d.param == &s.Spec().Params[id] {
			return d, nil
		}
		names = append(names, d.name)
	}
	switch {
	case names == nil:
		return nil, input.Errorf("%s %s: this sweep has no grid and no cases; leave the flag out", flag,
			input.Quote(name))
	case isParam:
		return nil, input.Errorf("%s: %s is not an axis of this sweep; choose from %s", flag, s.Spec().Params[id].Name,
			strings.Join(names, ", "))
	}
	return nil, input.Errorf("%s: this sweep has no axis %s; %s", flag, input.Quote(name), input.Suggest(name, names))
}

// axisFromFlag returns the dimension that --x or --y names, or nil if the flag was not given.
func (sel *selection) axisFromFlag(s *sweep.Sweep, flag, name string) (*dimension, error) {
	if name == "" {
		return nil, nil
	}
	if s.Sample != nil {
		return nil, input.Errorf("%s does not apply to a sample, whose figures show every input; --output and --at do",
			flag)
	}
	d, err := sel.findDimension(s, flag, name)
	switch {
	case err != nil:
		return nil, err
	case d.n == 1:
		return nil, input.Errorf("%s: %s has only one value in this sweep", flag, d.name)
	case !sel.isFree(d):
		return nil, input.Errorf("%s is given twice; name each axis in just one of --x, --y and --at", d.name)
	}
	return d, nil
}

// isFree reports whether a dimension has several levels and no use yet.
func (sel *selection) isFree(d *dimension) bool {
	_, pinned := sel.pinned[d]
	return d.n > 1 && !pinned && d != sel.x && d != sel.y && d != sel.overlay
}

func (sel *selection) freeDims() []*dimension {
	return slices.DeleteFunc(slices.Clone(sel.dims), func(d *dimension) bool { return !sel.isFree(d) })
}

// assignAxes chooses x, y and the overlay from the free dimensions, where the user has not chosen them. The refined
// dimension comes first. Next come those with enough levels for a map, in the order of the sweep file, then the shorter
// ones by length, and then the choices. A dimension along which an unfinished sweep has not moved yet comes last. The
// figures of a sample have no such axes.
func (sel *selection) assignAxes(s *sweep.Sweep) {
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
	free := sel.freeDims()
	slices.SortStableFunc(free, func(a, b *dimension) int { return cmp.Compare(priority(b), priority(a)) })
	for _, d := range free {
		switch {
		case sel.x == nil:
			sel.x = d
		case sel.overlay == nil && priority(d) == 0 && d.n <= maxOverlaid:
			sel.overlay = d
		case sel.y == nil:
			sel.y = d
		}
	}
}

// exampleSetting returns an example of a value of --at, for an error message.
func exampleSetting(dims []*dimension) string {
	if len(dims) == 0 {
		return "x=0.5"
	}
	return dims[0].name + "=" + dims[0].formatLevel(0)
}

// pin applies one value of --at, which has the form name=value.
func (sel *selection) pin(s *sweep.Sweep, setting string) error {
	name, text, ok := strings.Cut(setting, "=")
	if !ok {
		return input.Errorf("--at %s is not a setting; write name=value, as in --at %s", input.Quote(setting),
			exampleSetting(sel.dims))
	}
	d, err := sel.findDimension(s, "--at", name)
	if err != nil {
		return err
	}
	if _, duplicate := sel.pinned[d]; duplicate {
		return input.Errorf("--at gives %s twice; a report shows one slice", d.name)
	}
	if d.numeric() {
		return sel.pinNumber(d, text)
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
	sel.pinned[d] = level
	return nil
}

// pinNumber pins a numeric dimension at the level nearest to a value. If that level is not the value, allowing 0.1% for
// a real number, it adds a caveat, or returns an error if the value is outside the dimension's range.
func (sel *selection) pinNumber(d *dimension, text string) error {
	want, err := input.ParamValue(d.param, text, input.UnknownOrder)
	if err != nil {
		return input.Errorf("--at: %v", err)
	}
	level, within := d.nearestLevel(want)
	if math.Abs(d.value(level)-want) > 1e-3*math.Abs(want) || d.param.Kind != schema.Float && d.value(level) != want {
		if !within {
			return input.Errorf("--at: %s = %s is outside this sweep; the nearest value is %s", d.name,
				d.param.Format(want), d.param.Format(d.value(level)))
		}
		caveat := fmt.Sprintf("The sweep has no %s = %s; the figures show the nearest value, %s.",
			d.name, d.param.Format(want), d.formatLevel(level))
		sel.pinCaveats = append(sel.pinCaveats, caveat)
	}
	sel.pinned[d] = level
	return nil
}

// otherDims lists the dimensions that are not among the given ones.
func (sel *selection) otherDims(given ...*dimension) []*dimension {
	return slices.DeleteFunc(slices.Clone(sel.dims), func(d *dimension) bool { return slices.Contains(given, d) })
}

// facets returns the points through which at most limit slices pass, one for each combination of levels of some
// dimensions. The other dimensions stay at the levels of the given point. complete is false if some combinations were
// left out.
func facets(point, limit int, dims ...*dimension) (points []int, complete bool) {
	points, complete = []int{point}, true
	for i, d := range dims {
		budget := limit / len(points)
		if i < len(dims)-1 {
			budget = min(budget, 4) // leaves some slices for the later dimensions
		}
		levels := []int{d.levelOf(point)}
		if budget > 1 {
			levels = d.selectLevels(budget)
		}
		var next []int
		for _, p := range points {
			next = append(next, d.pointsAt(p, levels)...)
		}
		points, complete = next, complete && len(levels) == d.n
	}
	return points, complete
}
