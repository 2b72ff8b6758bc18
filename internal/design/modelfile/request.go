package modelfile

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// notation is how a language writes named values. R and Octave cannot read JSON without a package,
// so they get literals of their own. Every name and text in one comes from the model file: a job
// supplies only numbers.
type notation struct {
	start, nameFormat, end    string // name is a format
	null, falseText, trueText string
	quote                     func(string) string
	float                     func([]byte, float64) []byte
	// lengthPrefixed puts the length first, in 8 digits, because Octave's fgetl waits for the line after.
	lengthPrefixed bool
	// oneLinePerBatch puts requests that are sent together on one line, because a script can close R's input
	// and with it what has been read ahead.
	oneLinePerBatch bool
}

var (
	jsonNotation = notation{
		start: "{", nameFormat: `"%s":`, end: "}\n", null: "null", falseText: "false", trueText: "true", float: appendFloat,
		quote: func(text string) string {
			quoted, _ := json.Marshal(text) // a string always has a JSON form
			return string(quoted)
		},
	}
	rNotation = notation{
		start: "list(", nameFormat: "`%s`=", end: ")\n", null: "NULL", falseText: "FALSE", trueText: "TRUE", quote: strconv.Quote, float: appendRFloat, oneLinePerBatch: true,
	}
	octaveNotation = notation{
		start: "struct(", nameFormat: "'%s',", end: ")", null: "[]", falseText: "false", trueText: "true", float: appendFloat, lengthPrefixed: true,
		quote: func(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" },
	}
)

// appendFloat writes 3 as 3.0, for the languages in which those differ.
func appendFloat(text []byte, v float64) []byte {
	offset := len(text)
	text = strconv.AppendFloat(text, v, 'g', -1, 64)
	if !slices.Contains(text[offset:], '.') && !slices.Contains(text[offset:], 'e') {
		text = append(text, ".0"...)
	}
	return text
}

// appendRFloat writes hexadecimal, since R can miss the last bit of a decimal. It reads a subnormal
// number as 0, so that becomes a product.
func appendRFloat(text []byte, v float64) []byte {
	if v != 0 && math.Abs(v) < 0x1p-900 {
		return append(strconv.AppendFloat(text, v*0x1p200, 'x', -1, 64), "*0x1p-200"...)
	}
	return strconv.AppendFloat(text, v, 'x', -1, 64)
}

// isBoolean reports whether choices are false and true, which a program sees as its own booleans.
func isBoolean(choices []string) bool {
	return len(choices) == 2 && slices.Contains(choices, "false") && slices.Contains(choices, "true")
}

// requestFormat writes the points of one model in one notation.
type requestFormat struct {
	*notation
	params  []schema.Param
	names   []string
	choices [][]string
}

func newRequestFormat(n *notation, spec *schema.Spec) *requestFormat {
	f := &requestFormat{notation: n, params: spec.Params}
	for i := range spec.Params {
		f.names = append(f.names, fmt.Sprintf(n.nameFormat, spec.Params[i].Name))
		f.choices = append(f.choices, n.literals(spec.Params[i].Choices))
	}
	return f
}

// literals writes choices as booleans or numbers if all of them are, and otherwise as text.
func (n *notation) literals(choices []string) []string {
	var texts, numbers []string
	for _, choice := range choices {
		switch {
		case !isBoolean(choices):
			texts = append(texts, n.quote(choice))
		case choice == "true":
			texts = append(texts, n.trueText)
		default:
			texts = append(texts, n.falseText)
		}
		if _, err := strconv.Atoi(choice); err == nil && json.Valid([]byte(choice)) {
			numbers = append(numbers, choice)
		} else if v, err := input.Number(choice); err == nil {
			numbers = append(numbers, string(n.float(nil, v)))
		}
	}
	if len(numbers) == len(choices) {
		return numbers
	}
	return texts
}

// append adds the request for a point to those that text has.
func (f *requestFormat) append(text []byte, p schema.Point) []byte {
	offset := len(text)
	if f.oneLinePerBatch && offset > 0 {
		text[offset-1] = ';'
	}
	text = append(text, f.start...)
	for i, v := range p {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, f.names[i]...)
		switch param := &f.params[i]; {
		case schema.IsNull(v):
			text = append(text, f.null...)
		case param.Kind == schema.Choice:
			text = append(text, f.choices[i][int(v)]...)
		case param.Kind == schema.Date:
			text = append(text, f.quote(param.Format(v))...)
		case param.Kind == schema.Int:
			text = strconv.AppendFloat(text, v, 'f', 0, 64)
		default:
			text = f.float(text, v)
		}
	}
	text = append(text, f.end...)
	if f.lengthPrefixed {
		text = slices.Insert(text, offset, fmt.Appendf(nil, "%08d", len(text)-offset)...)
	}
	return text
}
