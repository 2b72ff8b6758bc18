package input

import (
	"errors"
	"regexp"
	"strings"
	"testing"
)

func TestDecimalMarks(t *testing.T) {
	const refused = ""
	for _, c := range []struct {
		name                    string
		format                  NumberFormat
		belowThousand           bool
		cell                    string
		sameColumn, otherColumn string // cells, separated by spaces
		want                    string
	}{
		{name: "a lone point", cell: "1.250", want: "1.250"},
		{name: "a lone comma", cell: "1,250", want: refused},
		{name: "a comma that cannot group", cell: "0,250", want: "0.250"},
		{name: "a lone point among semicolons", format: NumberFormat{Semicolons: true}, cell: "1.250", want: refused},
		{name: "a proven point among semicolons", format: NumberFormat{Semicolons: true}, cell: "1.250", otherColumn: "0.5", want: "1.250"},
		{name: "a value that cannot be thousands", format: NumberFormat{Semicolons: true}, belowThousand: true, cell: "19.722", want: "19.722"},
		{name: "a point beside a comma", cell: "1.250", sameColumn: "300,5", want: refused},
		{name: "a point, with a comma elsewhere", cell: "−1.250", otherColumn: "300,5", want: refused},
		{name: "a point beside both marks in one number", cell: "1.250", sameColumn: "2.300,5", want: refused},
		{name: "a comma beside a comma", cell: "1,250", sameColumn: "300,5", want: "1.250"},
		{name: "a comma, with a comma elsewhere", cell: "1,250", otherColumn: "300,5", want: "1.250"},
		{name: "a comma, with both marks elsewhere", cell: "1,250", otherColumn: "300,5 0.5", want: refused},
		{name: "the column outranks the table", cell: "1,250", sameColumn: "0.5", otherColumn: "300,5", want: refused},
		{name: "a column with both marks", cell: "1,250", sameColumn: "0.5 0,5", want: refused},
		{name: "text proves nothing", cell: "1,250", sameColumn: "a,b", want: refused},
		{name: "a declared comma", format: NumberFormat{Declared: DecimalComma}, cell: "1,250", sameColumn: "0.5", want: "1.250"},
		{name: "a comma where the point is declared", format: NumberFormat{Declared: DecimalPoint}, cell: "0,5", want: "0,5"},
	} {
		column, other := c.format.NewColumn(), c.format.NewColumn()
		column.BelowThousand = c.belowThousand
		for _, cell := range append(strings.Fields(c.sameColumn), c.cell) {
			column.Observe(cell)
		}
		for cell := range strings.FieldsSeq(c.otherColumn) {
			other.Observe(cell)
		}
		got, err := column.WithPoint(c.cell)
		if _, ambiguous := errors.AsType[*AmbiguousNumberError](err); got != c.want || ambiguous != (c.want == refused) {
			t.Errorf("%s: got %q and %v, want %q", c.name, got, err, c.want)
		}
	}
}

// FuzzMayBeThousands compares the function with the pattern that defines it.
func FuzzMayBeThousands(f *testing.F) {
	pattern := regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	for _, text := range []string{"1.250", "-999,000", "0.250", "1000.250", ".250", "-.250", "1.25", "1.2e3", "--1.250", " −1,250", "a.250", ""} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got := MayBeThousands(text); got != pattern.MatchString(CleanNumber(text)) {
			t.Errorf("%q gives %t", text, got)
		}
	})
}
