package sensitivity

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// response is one number for each point of a cell, and null where there is none to rely on.
type response struct {
	values   []float64
	position *Setting // along a list
	warned   int
	maxAbs   float64 // of the largest value; for a list, anywhere along it
	refused  string
}

// source reads responses from a result directory.
type source struct {
	*Analysis
	data      *dataset.Dataset
	evaluator *dataset.Evaluator
	rows      []int    // of each point; Missing only if it is excluded
	columns   []string // the formula's lists, then their axis if they have one
}

func (a *Analysis) openSource(d *dataset.Dataset) (*source, error) {
	if err := d.CheckIntact(); err != nil {
		return nil, err
	}
	index, err := d.Index()
	if err != nil {
		return nil, err
	}
	s := a.Sweep
	src := &source{Analysis: a, data: d, rows: index.Locate(s, s)}
	missing, p := 0, s.NewPoint()
	for i, row := range src.rows {
		if row == dataset.Missing && s.Includes(s, i, p) {
			missing++
		}
	}
	if missing > 0 {
		return nil, input.Errorf("the sweep in %s is unfinished (%d of %d points are missing), and part of a sample gives biased indices; finish it with `coordinator run`", d.Dir, missing, s.Len())
	}
	if err := src.findColumns(); err != nil {
		return nil, err
	}
	src.evaluator, err = d.Evaluator(s, a.formula)
	return src, err
}

func (src *source) findColumns() error {
	outputs := src.Sweep.Spec().Outputs
	var along []string
	for k, id := range src.lists {
		switch o := &outputs[id]; {
		case !src.data.Has(o.Name):
			return input.Errorf("%s does not hold %s; run the sweep into a new directory with `outputs: [%s]`", src.data.Dir, o.Name, o.Group.Names()[len(o.Group.Names())-1])
		case len(o.Along) > 1:
			return input.Errorf("%s is a matrix; choose a number, a choice, or a list along one axis", o.Name)
		case k > 0 && !slices.Equal(o.Along, along):
			return input.Errorf("%s and %s run along different axes, so they cannot be combined", src.columns[0], o.Name)
		default:
			src.columns, along = append(src.columns, o.Name), o.Along
		}
	}
	if len(along) == 1 && src.data.Has(along[0]) {
		src.columns = append(src.columns, along[0])
	}
	return nil
}

// read returns the response of the cell that starts at a point, or for a list one for each place.
func (src *source) read(first int) ([]response, error) {
	rows := src.rows[first:][:src.Sweep.CellSize()]
	empty := response{values: slices.Repeat([]float64{schema.Null()}, len(rows))}
	var reliable []int // points of the cell
	for i, row := range rows {
		if src.evaluator.Reliable(row) {
			reliable = append(reliable, i)
		} else if src.evaluator.Warned(row) {
			empty.warned++
		}
	}
	responses := []response{empty}
	if src.lists == nil {
		for _, i := range reliable {
			empty.values[i] = src.evaluator.At(src.Sweep, first+i, rows[i])
		}
	} else if reliable != nil {
		taken := make([]int, len(reliable))
		for k, i := range reliable {
			taken[k] = rows[i]
		}
		t, err := src.data.Take(src.columns, taken)
		if err != nil {
			return nil, err
		}
		responses = src.listResponses(t, first, reliable, empty)
	}
	finishResponses(responses)
	return responses, nil
}

// listResponses makes a response of each place along the lists in t, which has a row for each of the points.
func (src *source) listResponses(t *table.Table, first int, points []int, empty response) []response {
	var responses []response
	var coordinates []float64
	values := make([]float64, len(src.lists))
	for k, i := range points {
		if slices.ContainsFunc(t.Columns, func(c table.Column) bool { return c.IsNull(k) }) {
			continue
		}
		if coordinates == nil {
			coordinates, responses = src.emptyListResponses(t, k, empty)
		}
		sameLength := !slices.ContainsFunc(t.Columns, func(c table.Column) bool { return len(c.List(k)) != len(coordinates) })
		if !sameLength || src.hasAxis() && !slices.Equal(t.Columns[len(values)].List(k), coordinates) {
			empty.refused = "its length or its axis differs from point to point, so its values cannot be compared; move the parameters that set them from `sample` to `grid`, or choose a scalar output"
			return []response{empty}
		}
		src.evaluator.At(src.Sweep, first+i, src.rows[first+i])
		for position := range responses {
			for list := range values {
				values[list] = t.Columns[list].List(k)[position]
			}
			responses[position].values[i] = src.evaluator.With(src.lists, values)
		}
	}
	if responses == nil {
		return []response{empty}
	}
	return responses
}

func (src *source) hasAxis() bool { return len(src.columns) > len(src.lists) }

// emptyListResponses returns the coordinates of a row's lists, and a blank response for each.
func (src *source) emptyListResponses(t *table.Table, row int, empty response) ([]float64, []response) {
	last := &t.Columns[len(t.Columns)-1]
	name, coordinates := last.Name, slices.Clone(last.List(row))
	if !src.hasAxis() {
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

// finishResponses makes what is infinite null, as the logarithm of 0 is, and finds the size of the rest.
func finishResponses(responses []response) {
	maxAbs := 0.0
	for _, r := range responses {
		for i, v := range r.values {
			if isFinite(v) {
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
