package parquet

import (
	"bytes"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// everyKind has a column of each kind. The name "a.b" must not be mistaken for the path of a nested column.
var everyKind = []table.Field{
	{Name: "f", Kind: schema.Float}, {Name: "i", Kind: schema.Int}, {Name: "d", Kind: schema.Date},
	{Name: "a.b", Kind: schema.Text}, {Name: "l", Kind: schema.FloatList}, {Name: "b", Kind: schema.BoolList},
}

// randomTable returns a table of [everyKind] in which each cell is null with the given probability.
func randomTable(random *rand.Rand, rows int, nulls float64) *table.Table {
	t := table.New(everyKind)
	for range rows {
		for i := range t.Columns {
			c, null := &t.Columns[i], random.Float64() < nulls
			list := make([]float64, 1+random.IntN(40))
			for k := range list {
				if list[k] = random.NormFloat64() * 1e4; c.Kind == schema.BoolList {
					list[k] = float64(random.IntN(2))
				}
			}
			text := strings.Repeat(string(rune('α'+len(list))), len(list))
			if null {
				list, text = nil, ""
			}
			switch {
			case c.Kind.IsList():
				c.AppendList(list)
			case c.Kind == schema.Text:
				c.AppendText(text)
			case null:
				c.AppendNumber(schema.Null())
			case c.Kind == schema.Float:
				c.AppendNumber(list[0])
			default:
				c.AppendNumber(math.Round(list[0]) + 0)
			}
		}
	}
	return t
}

func TestSplicedTablesReadBackExactly(t *testing.T) {
	random, want := rand.New(rand.NewPCG(1, 1)), table.New(everyKind)
	var file bytes.Buffer
	splicer, err := NewSplicer(&file, everyKind)
	check(t, err)
	for _, rows := range []int{1, 0, 7, 513, 9000} { // The last size spans many pages.
		for _, nulls := range []float64{0, 0.3, 1} {
			part := randomTable(random, rows, nulls)
			check(t, splicer.Write(part))
			for row := range rows {
				want.AppendFrom(part, row)
			}
		}
	}
	check(t, splicer.Close())

	r, err := NewReader(bytes.NewReader(file.Bytes()))
	check(t, err)
	check(t, r.CheckFields(everyKind))
	if r.CheckFields(everyKind[1:]) == nil {
		t.Error("other columns pass for these")
	}
	got := table.New(everyKind)
	for g := range r.Groups() {
		check(t, r.Read(g, got))
	}
	if got.Len() != want.Len() || r.Rows() != want.Len() {
		t.Fatalf("%d rows, want %d", got.Len(), want.Len())
	}
	for row := range want.Len() {
		if !bytes.Equal(got.JSON(row), want.JSON(row)) {
			t.Fatalf("row %d is %s, want %s", row, got.JSON(row), want.JSON(row))
		}
	}
}

func TestReadHeadReadsOnlyTheFirstRows(t *testing.T) {
	all := randomTable(rand.New(rand.NewPCG(3, 3)), 9000, 0.3)
	scalars := &table.Table{Columns: all.Columns[:4]}
	data, err := Encode(all)
	check(t, err)
	r, err := NewReader(bytes.NewReader(data))
	check(t, err)
	for _, maxRows := range []int{1, 1025, maxPageValues + 1, 9000, 9001} {
		got := table.New(scalars.Fields())
		check(t, r.ReadHead(0, maxRows, got))
		if got.Len() != min(maxRows, 9000) {
			t.Fatalf("asked for %d rows, and got %d", maxRows, got.Len())
		}
		for row := range got.Len() {
			if !bytes.Equal(got.JSON(row), scalars.JSON(row)) {
				t.Fatalf("row %d is %s, want %s", row, got.JSON(row), scalars.JSON(row))
			}
		}
	}
}
