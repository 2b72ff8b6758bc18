package modelfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/dielsweep/dielsweep/schema"
)

// shape is that of a matrix that came in rows. It is zero for a flat list.
type shape struct{ rows, columns int }

// appendList adds the values of a list, or of a matrix row by row.
func (m *Model) appendList(list []float64, value json.RawMessage, o *schema.Output) ([]float64, shape, error) {
	items, err := m.listItems(value, o.Kind)
	if err != nil {
		return nil, shape{}, err
	}
	if len(o.Along) < 2 || len(items) == 0 || items[0][0] != '[' {
		list, err = appendItems(list, items, o.Kind)
		return list, shape{}, err
	}
	s := shape{rows: len(items)}
	for i, item := range items {
		row, err := m.listItems(item, o.Kind)
		if err != nil || i > 0 && len(row) != s.columns {
			return nil, s, errors.New("has rows of different lengths")
		}
		s.columns = len(row)
		if list, err = appendItems(list, row, o.Kind); err != nil {
			return nil, s, err
		}
	}
	return list, s, nil
}

func (m *Model) listItems(value json.RawMessage, kind schema.Kind) (items []json.RawMessage, err error) {
	switch {
	case json.Unmarshal(value, &items) == nil:
		return items, nil
	case m.scalarsAreVectors():
		return []json.RawMessage{value}, nil
	}
	return nil, wrongType(value, "a "+kind.String())
}

func (m *Model) scalarsAreVectors() bool {
	return m.program.language != nil && m.program.language.scalarsAreVectors
}

func appendItems(list []float64, items []json.RawMessage, kind schema.Kind) ([]float64, error) {
	if kind != schema.BoolList {
		kind = schema.Float
	}
	for _, item := range items {
		v, err := parseScalar(item, kind, nil)
		if err != nil {
			return nil, fmt.Errorf("has a value that %w", err)
		}
		list = append(list, v)
	}
	return list, nil
}

// checkShapes holds each list to its axes.
func (m *Model) checkShapes(r *schema.Result, shapes map[int]shape) error {
	spec := m.Spec()
	for id, list := range r.Lists {
		o := &spec.Outputs[id]
		if len(list) == 0 || len(o.Along) == 0 {
			continue
		}
		length := func(k int) int {
			axis, _ := spec.Output(o.Along[k])
			return len(r.Lists[axis])
		}
		want := shape{rows: length(0), columns: 1}
		if len(o.Along) == 2 {
			want.columns = length(1)
		}
		if size := want.rows * want.columns; len(list) != size {
			return fmt.Errorf("the output %s has %d values, but must have %d to run along %s", o.Name, len(list), size, strings.Join(o.Along, " and "))
		}
		if found := m.describeWrongShape(shapes[id], want); found != "" {
			return fmt.Errorf("the output %s is %s, but must be a matrix of %d by %d, with a row for each %s", o.Name, found, want.rows, want.columns, o.Along[0])
		}
	}
	return nil
}

// describeWrongShape describes a matrix of the right size whose values could be in the wrong order.
func (m *Model) describeWrongShape(got, want shape) string {
	switch {
	case got == want || min(want.rows, want.columns) == 1:
		return ""
	case got != shape{}:
		return fmt.Sprintf("%d by %d", got.rows, got.columns)
	case m.scalarsAreVectors(): // R and Octave flatten column by column
		return "a vector"
	}
	return ""
}
