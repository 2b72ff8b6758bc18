package sweep

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/yamldoc"
)

const rowsExample = "`cases: [{b_max: 0.1, sigma: 0.4}, {b_max: 1, sigma: 0.6}]`"

// columnKey returns a key that is the same for every spelling of a column's name.
func (r *reader) columnKey(f *casesFile, name string) string {
	if id, ok := input.FindParam(r.sweep.Spec(), name); ok && f.labelIndex(name) < 0 {
		return r.sweep.Spec().Params[id].Name
	}
	return input.Fold(name)
}

// readRows converts cases that are written in the sweep file as a list of mappings into a table. The first row gives
// the header.
func (r *reader) readRows(n *yaml.Node, f *casesFile) (*input.Delimited, error) {
	if len(yamldoc.List(n)) == 0 {
		return nil, r.At(n).Errorf("cases has no rows; write for example %s", rowsExample)
	}
	t := &input.Delimited{Delimiter: ','}
	var keys []string
	for i, item := range yamldoc.List(n) {
		if item.Kind != yaml.MappingNode {
			return nil, r.At(item).Errorf("each row of cases is names with values, as in %s; "+
				"a table is one file, as in `cases: seasons.csv`", rowsExample)
		}
		entries, err := r.Entries(item, rowsExample)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			t.Header.Line = item.Line
			for _, e := range entries {
				t.Header.Cells, keys = append(t.Header.Cells, e.Key.Value), append(keys, r.columnKey(f, e.Key.Value))
			}
		}
		cells, err := r.readRow(item, entries, keys, f)
		if err != nil {
			return nil, err
		}
		t.Rows = append(t.Rows, input.Record{Line: item.Line, Cells: cells})
	}
	return t, nil
}

// readRow returns the cells of one row in the order of keys, which are the table's columns as from [reader.columnKey].
func (r *reader) readRow(n *yaml.Node, entries []yamldoc.Entry, keys []string, f *casesFile) ([]string, error) {
	const rule = "every row must give the same names, so that a slip never falls back on a default"
	cells, filled := make([]string, len(keys)), make([]bool, len(keys))
	for _, e := range entries {
		k := slices.Index(keys, r.columnKey(f, e.Key.Value))
		switch {
		case k < 0:
			return nil, r.At(e.Key).Errorf("the first row of cases has no %s; %s", input.Quote(e.Key.Value), rule)
		case filled[k]:
			return nil, r.At(e.Key).Errorf("%s is given twice in this row; keep one", input.Quote(e.Key.Value))
		case e.Value.Kind != yaml.ScalarNode:
			return nil, r.At(e.Value).Errorf("%s takes a single value in a row of cases; "+
				"write a row for each, or move it to `grid`", input.Quote(e.Key.Value))
		case !yamldoc.IsNull(e.Value):
			cells[k] = input.Trim(strings.ReplaceAll(e.Value.Value, "\r", ""))
		}
		if strings.ContainsAny(cells[k], "\x00\n") {
			return nil, r.At(e.Value).Errorf("%s must be one line of text", input.Quote(e.Key.Value))
		}
		filled[k] = true
	}
	if k := slices.Index(filled, false); k >= 0 {
		return nil, r.At(n).Errorf("this row of cases has no %s; %s", keys[k], rule)
	}
	return cells, nil
}

// zipError returns the error for the key `zip`, by which other programs pair lists. It shows the user's own lists
// rewritten as cases.
func (r *reader) zipError(key, lists *yaml.Node) error {
	return r.At(key).Errorf("there is no `zip`; write values that go together as rows, as in %s, "+
		"or `derive` one from another", rowsAsExample(lists))
}

// rowsAsExample rewrites the start of a mapping of lists as rows of cases, for an error message. If lists is anything
// else, it returns a general example.
func rowsAsExample(lists *yaml.Node) string {
	var shown []string
	for row := range 2 {
		var cells []string
		for i := 0; lists.Kind == yaml.MappingNode && i+1 < min(len(lists.Content), 8); i += 2 {
			if values := lists.Content[i+1]; values.Kind == yaml.SequenceNode && row < len(values.Content) {
				cells = append(cells, fmt.Sprintf("%.30s: %.30s", lists.Content[i].Value, values.Content[row].Value))
			}
		}
		if cells != nil {
			shown = append(shown, "{"+strings.Join(cells, ", ")+"}")
		}
	}
	if shown == nil {
		return rowsExample
	}
	return "`cases: [" + strings.Join(shown, ", ") + "]`"
}
