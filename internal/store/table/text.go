package table

import (
	"encoding/json"
	"strconv"

	"github.com/dielsweep/dielsweep/schema"
)

// Text returns a cell as plain text. Null is the empty string, and a list is a JSON array.
func (c *Column) Text(row int) string {
	switch {
	case c.IsNull(row):
		return ""
	case c.Kind == schema.Text:
		return c.Texts[row]
	case c.Kind.IsList():
		return string(c.appendJSON(nil, row))
	}
	return schema.Format(c.Kind, nil, c.Numbers[row])
}

// JSON returns a row as one object keyed by column, in column order.
func (t *Table) JSON(row int) []byte {
	out := []byte{'{'}
	for i := range t.Columns {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(appendJSONString(out, t.Columns[i].Name), ':')
		out = t.Columns[i].appendJSON(out, row)
	}
	return append(out, '}')
}

func (c *Column) appendJSON(out []byte, row int) []byte {
	switch {
	case c.IsNull(row):
		return append(out, "null"...)
	case c.Kind == schema.Text || c.Kind == schema.Date:
		return appendJSONString(out, c.Text(row))
	case !c.Kind.IsList():
		return append(out, c.Text(row)...)
	}
	out = append(out, '[')
	for i, v := range c.List(row) {
		if i > 0 {
			out = append(out, ',')
		}
		if c.Kind == schema.BoolList {
			out = strconv.AppendBool(out, v != 0)
		} else {
			out = strconv.AppendFloat(out, v, 'g', -1, 64)
		}
	}
	return append(out, ']')
}

func appendJSONString(out []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // Marshalling a string cannot fail.
	return append(out, quoted...)
}
