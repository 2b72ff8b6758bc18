package modelfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/dielsweep/dielsweep/schema"
)

// shape is the size of a matrix that was given as a list of rows. It is zero for a flat list.
type shape struct{ rows, columns int }

// appendList decodes the value of the list output o, and appends it to list. An output with two axes may be given as a
// list of rows, which are appended in order.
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

// listItems splits a JSON array into its items. In a language whose scalars are vectors, any other value is a list of
// one item.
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
	return !m.program.isCommand() && m.program.language.scalarsAreVectors
}

// appendItems decodes the items of a list of the given kind, and appends them to list.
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

// checkShapes returns an error if a list's size or shape does not match the axes that it is declared to run along. The
// map holds the shape in which each list was given, by output.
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
			return fmt.Errorf("the output %s has %d values, but must have %d to run along %s",
				o.Name, len(list), size, strings.Join(o.Along, " and "))
		}
		if found := m.describeWrongShape(shapes[id], want); found != "" {
			return fmt.Errorf("the output %s is %s, but must be a matrix of %d by %d, with a row for each %s",
				o.Name, found, want.rows, want.columns, o.Along[0])
		}
	}
	return nil
}

// describeWrongShape is called for a matrix that has the right number of values. It describes the shape that was given
// if the values could be in the wrong order, and otherwise returns the empty string.
func (m *Model) describeWrongShape(got, want shape) string {
	switch {
	case got == want || min(want.rows, want.columns) == 1:
		return ""
	case got != shape{}:
		return fmt.Sprintf("%d by %d", got.rows, got.columns)
	case m.scalarsAreVectors(): // R and Octave flatten a matrix by columns, but it is stored by rows
		return "a vector"
	}
	return ""
}
