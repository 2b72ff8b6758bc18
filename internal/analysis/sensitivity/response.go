package sensitivity

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/numeric"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// response is the number that is analysed, at each point of a cell.
type response struct {
	values   []float64 // null at the points that have no value
	position *Setting  // the position along the list, or nil if the output is not a list
	warned   int       // the number of points that have no value because of their warning
	maxAbs   float64   // the largest magnitude of any value; for a list, at any position
	refusal  string    // the reason why the response cannot be analysed, or empty

	// These are set only for [Boundary].
	missing string // why some points have no value
	mixed   string // the changes of class that the values stand for, if there are several
}

// responseReader reads the responses of an analysis from a result directory.
type responseReader struct {
	*Analysis
	data      *dataset.Dataset
	evaluator *dataset.Evaluator
	rows      []int    // the row of each point of the design; dataset.Missing only for an excluded point
	columns   []string // the lists that the formula reads, and then their axis if the directory has it
}

// newResponseReader returns an error if the directory is damaged or unfinished, or lacks what the formula reads.
func (a *Analysis) newResponseReader(d *dataset.Dataset) (*responseReader, error) {
	if err := d.CheckIntact(); err != nil {
		return nil, err
	}
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	s := a.Sweep
	r := &responseReader{Analysis: a, data: d, rows: index.Locate(s, s)}
	missing, p := 0, s.NewPoint()
	for i, row := range r.rows {
		if row == dataset.Missing && s.Includes(s, i, p) {
			missing++
		}
	}
	if missing > 0 {
		return nil, input.Errorf("the sweep in %s is unfinished (%d of %d points are missing), "+
			"and part of a sample gives biased indices; finish it with `coordinator run`", d.Dir, missing, s.Len())
	}
	if err := r.findColumns(); err != nil {
		return nil, err
	}
	r.evaluator, err = d.Evaluator(s, a.formula)
	return r, err
}

// findColumns sets r.columns. The formula's lists must all be stored, and must all run along the same single axis or
// along none.
func (r *responseReader) findColumns() error {
	outputs := r.Sweep.Spec().Outputs
	var along []string
	for k, id := range r.lists {
		switch o := &outputs[id]; {
		case !r.data.Has(o.Name):
			return input.Errorf("%s does not hold %s; run the sweep into a new directory with `outputs: [%s]`",
				r.data.Dir, o.Name, o.Group.Names()[len(o.Group.Names())-1])
		case len(o.Along) > 1:
			return input.Errorf("%s is a matrix; choose a number, a choice, or a list along one axis", o.Name)
		case k > 0 && !slices.Equal(o.Along, along):
			return input.Errorf("%s and %s run along different axes, so they cannot be combined", r.columns[0], o.Name)
		default:
			r.columns, along = append(r.columns, o.Name), o.Along
		}
	}
	if len(along) == 1 && r.data.Has(along[0]) {
		r.columns = append(r.columns, along[0])
	}
	return nil
}

// read returns the responses of the cell that starts at the point first. There is one response, or one for each
// position if the output is a list.
func (r *responseReader) read(first int) ([]response, error) {
	rows := r.rows[first:][:r.Sweep.CellSize()]
	empty := response{values: slices.Repeat([]float64{schema.Null()}, len(rows))}
	var reliable []int // the points, numbered within the cell, whose rows can be used
	for i, row := range rows {
		if r.evaluator.Reliable(row) {
			reliable = append(reliable, i)
		} else if r.evaluator.Warned(row) {
			empty.warned++
		}
	}
	responses := []response{empty}
	if r.lists == nil {
		for _, i := range reliable {
			empty.values[i] = r.evaluator.At(r.Sweep, first+i, rows[i])
		}
	} else if reliable != nil {
		taken := make([]int, len(reliable))
		for k, i := range reliable {
			taken[k] = rows[i]
		}
		t, err := r.data.Take(r.columns, taken)
		if err != nil {
			return nil, err
		}
		responses = r.listResponses(t, first, reliable, empty)
	}
	finishResponses(responses)
	return responses, nil
}

// listResponses returns one response for each position along the lists. t holds r.columns at the given points, which
// are numbered within the cell that starts at first. Each response starts as a copy of empty. If the lists differ
// between points in their length or their axis, the result is a single response with a refusal.
func (r *responseReader) listResponses(t *table.Table, first int, points []int, empty response) []response {
	var responses []response
	var coordinates []float64
	values := make([]float64, len(r.lists))
	for k, i := range points {
		if slices.ContainsFunc(t.Columns, func(c table.Column) bool { return c.IsNull(k) }) {
			continue
		}
		if coordinates == nil {
			coordinates, responses = r.emptyListResponses(t, k, empty)
		}
		sameLength := !slices.ContainsFunc(t.Columns, func(c table.Column) bool {
			return len(c.List(k)) != len(coordinates)
		})
		if !sameLength || r.hasAxis() && !slices.Equal(t.Columns[len(values)].List(k), coordinates) {
			empty.refusal = "its length or its axis differs from point to point, so its values cannot be compared; " +
				"move the parameters that set them from `sample` to `grid`, or choose a scalar output"
			return []response{empty}
		}
		// At loads the point's parameters and scalar outputs, which With then combines with the lists' values.
		r.evaluator.At(r.Sweep, first+i, r.rows[first+i])
		for position := range responses {
			for list := range values {
				values[list] = t.Columns[list].List(k)[position]
			}
			responses[position].values[i] = r.evaluator.With(r.lists, values)
		}
	}
	if responses == nil {
		return []response{empty}
	}
	return responses
}

// hasAxis reports whether the last of r.columns is the axis of the lists.
func (r *responseReader) hasAxis() bool { return len(r.columns) > len(r.lists) }

// emptyListResponses returns the coordinates of the lists in one row of t, and a copy of empty for each coordinate.
// Lists without an axis have coordinates that count from 1.
func (r *responseReader) emptyListResponses(t *table.Table, row int, empty response) ([]float64, []response) {
	last := &t.Columns[len(t.Columns)-1]
	name, coordinates := last.Name, slices.Clone(last.List(row))
	if !r.hasAxis() {
		name = "position"
		for i := range coordinates {
			coordinates[i] = float64(i + 1)
		}
	}
	responses := make([]response, len(coordinates))
	for i, at := range coordinates {
		position := &Setting{name, schema.Format(schema.Float, nil, sweep.Round(at)), true}
		responses[i] = response{values: slices.Clone(empty.values), position: position, warned: empty.warned}
	}
	return coordinates, responses
}

// finishResponses replaces infinite values, such as the logarithm of 0, by null, and sets maxAbs from the rest.
func finishResponses(responses []response) {
	maxAbs := 0.0
	for _, r := range responses {
		for i, v := range r.values {
			if numeric.IsFinite(v) {
				maxAbs = max(maxAbs, math.Abs(v))
			} else {
				r.values[i] = schema.Null()
			}
		}
	}
	for i := range responses {
		responses[i].maxAbs = maxAbs
	}
}
