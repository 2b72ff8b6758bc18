package modelfile

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// notation is the syntax in which a request is written. Commands and Python get JSON. R and Octave cannot read JSON
// without a package, so they get a literal in their own language, which the adapter evaluates. That is safe because
// every name and text in a request comes from the model file, and a job supplies only numbers.
type notation struct {
	// start and end enclose a request. nameFormat is the format of a parameter's name, which precedes its value.
	start, nameFormat, end    string
	null, falseText, trueText string
	quote                     func(string) string
	float                     func([]byte, float64) []byte
	// lengthPrefixed puts the length of each request before it, in 8 digits. Octave cannot read requests as lines,
	// because its fgetl does not return a line until the next one begins.
	lengthPrefixed bool
	// oneLinePerBatch joins requests that are sent together into one line. An R script can close the adapter's input,
	// which discards any lines that have been buffered but not yet read.
	oneLinePerBatch bool
}

var (
	jsonNotation = notation{
		start: "{", nameFormat: `"%s":`, end: "}\n", null: "null", falseText: "false", trueText: "true",
		float: appendFloat,
		quote: orderedjson.Quote,
	}
	rNotation = notation{
		start: "list(", nameFormat: "`%s`=", end: ")\n", null: "NULL", falseText: "FALSE", trueText: "TRUE",
		quote: strconv.Quote, float: appendRFloat, oneLinePerBatch: true,
	}
	octaveNotation = notation{
		start: "struct(", nameFormat: "'%s',", end: ")", null: "[]", falseText: "false", trueText: "true",
		float: appendFloat, lengthPrefixed: true,
		quote: func(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" },
	}
)

// appendFloat appends the shortest decimal that reads back as v. It writes 3 as 3.0, so that a language that has an
// integer type still receives a float.
func appendFloat(text []byte, v float64) []byte {
	offset := len(text)
	text = strconv.AppendFloat(text, v, 'g', -1, 64)
	if !slices.Contains(text[offset:], '.') && !slices.Contains(text[offset:], 'e') {
		text = append(text, ".0"...)
	}
	return text
}

// appendRFloat appends v in hexadecimal, because R can get the last bit of a decimal wrong. R reads a subnormal number
// as 0, so a very small v is written as a product of two normal numbers.
func appendRFloat(text []byte, v float64) []byte {
	if v != 0 && math.Abs(v) < 0x1p-900 {
		return append(strconv.AppendFloat(text, v*0x1p200, 'x', -1, 64), "*0x1p-200"...)
	}
	return strconv.AppendFloat(text, v, 'x', -1, 64)
}

// isBoolean reports whether the choices are false and true. A program receives those as booleans of its language.
func isBoolean(choices []string) bool {
	return len(choices) == 2 && slices.Contains(choices, "false") && slices.Contains(choices, "true")
}

// requestFormat writes the points of one model as requests in one notation.
type requestFormat struct {
	*notation
	params  []schema.Param
	names   []string   // each parameter's name, in nameFormat
	choices [][]string // each parameter's choices, as literals
}

func newRequestFormat(n *notation, spec *schema.Spec) *requestFormat {
	f := &requestFormat{notation: n, params: spec.Params}
	for i := range spec.Params {
		f.names = append(f.names, fmt.Sprintf(n.nameFormat, spec.Params[i].Name))
		f.choices = append(f.choices, n.literals(spec.Params[i].Choices))
	}
	return f
}

// literals returns the literal for each choice. The literals are booleans or numbers if all the choices are, and
// otherwise strings.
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

// append appends the request for point p to text, which is empty or holds earlier requests.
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
