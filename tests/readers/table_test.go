package readers

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// column is a column as sweep.json describes it.
type column struct {
	Name, Type, Unit, Description string
}

// cell is a value as JSON with one spelling, so that two are equal only if every bit is.
type cell string

const null cell = "null"

func text(s string) cell {
	quoted, _ := json.Marshal(s) // a string always has a JSON form
	return cell(quoted)
}

func number(v float64) cell { return cell(strconv.FormatFloat(v, 'g', -1, 64)) }

func list(elements []cell) cell {
	var b strings.Builder
	for _, e := range elements {
		b.WriteString("," + string(e))
	}
	return cell("[" + strings.TrimPrefix(b.String(), ",") + "]")
}

// elements returns nothing for a null list.
func (c cell) elements() (elements []cell) {
	if c == null {
		return nil
	}
	for e := range strings.SplitSeq(string(c[1:len(c)-1]), ",") {
		elements = append(elements, cell(e))
	}
	return elements
}

// parseCell reads the JSON of a value of the given type.
func parseCell(t *testing.T, kind, raw string) cell {
	switch {
	case raw == string(null):
		return null
	case kind == "double":
		return number(must(strconv.ParseFloat(raw, 64))(t))
	case kind == "int64":
		return cell(strconv.FormatInt(must(strconv.ParseInt(raw, 10, 64))(t), 10))
	case kind == "bool":
		return cell(strconv.FormatBool(must(strconv.ParseBool(raw))(t)))
	case strings.HasPrefix(kind, "list<"):
		if !json.Valid([]byte(raw)) || raw[0] != '[' {
			t.Fatalf("%.80s is not a JSON array", raw)
		}
		elements := cell(raw).elements()
		for i, e := range elements {
			elements[i] = parseCell(t, kind[len("list<"):len(kind)-1], string(e))
		}
		return list(elements)
	}
	var s string
	check(t, json.Unmarshal([]byte(raw), &s))
	return text(s)
}

// table is what a reader saw.
type table struct {
	columns []column
	rows    [][]cell
	// described says that the reader gives units and descriptions.
	described bool
}

func (b table) index(t *testing.T, name string) int {
	t.Helper()
	i := slices.IndexFunc(b.columns, func(c column) bool { return c.Name == name })
	if i < 0 {
		t.Fatalf("there is no column %s", name)
	}
	return i
}

func (b table) values(t *testing.T, name string) (values []cell) {
	t.Helper()
	i := b.index(t, name)
	for _, row := range b.rows {
		values = append(values, row[i])
	}
	return values
}

func (b table) only(t *testing.T, names ...string) table {
	t.Helper()
	out := table{rows: make([][]cell, len(b.rows)), described: b.described}
	for _, name := range names {
		i := b.index(t, name)
		out.columns = append(out.columns, b.columns[i])
		for r, row := range b.rows {
			out.rows[r] = append(out.rows[r], row[i])
		}
	}
	return out
}

// sorted orders the rows by the first column, which for points is point_id.
func (b table) sorted() table {
	b.rows = slices.SortedFunc(slices.Values(b.rows), func(x, y []cell) int { return strings.Compare(string(x[0]), string(y[0])) })
	return b
}

func same(t *testing.T, what string, got, want table) {
	t.Helper()
	described := got.described && want.described
	if !slices.EqualFunc(got.columns, want.columns, func(a, b column) bool {
		return a == b || !described && a.Name == b.Name && a.Type == b.Type
	}) {
		t.Fatalf("%s has the columns\n%v\nwant\n%v", what, got.columns, want.columns)
	}
	if len(got.rows) != len(want.rows) {
		t.Fatalf("%s has %d rows, want %d", what, len(got.rows), len(want.rows))
	}
	for r, row := range want.rows {
		for i, value := range row {
			if got.rows[r][i] != value {
				t.Fatalf("%s: row %d of %s is %.200s, want %.200s", what, r, want.columns[i].Name, got.rows[r][i], value)
			}
		}
	}
}

// expect checks the first values of a column.
func expect(t *testing.T, b table, name string, want ...cell) {
	t.Helper()
	if got := b.values(t, name); len(got) < len(want) || !slices.Equal(got[:len(want)], want) {
		t.Errorf("%s is %.300s, want it to start with %v", name, fmt.Sprint(got), want)
	}
}
