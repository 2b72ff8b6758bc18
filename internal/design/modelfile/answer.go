package modelfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// These keys of an answer are not outputs. They give the reason for a failure, and the warnings about outputs.
const (
	errorKey   = "error"
	warningKey = "warning"
)

// answer is a child's reply for one point: a JSON object whose values have not been decoded yet.
type answer map[string]json.RawMessage

// stringOrNonFinite matches the words that languages write for NaN and the infinities, which JSON lacks. It also
// matches whole strings, so that such a word is left alone inside one.
var stringOrNonFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?\b(?:NaN|nan|NA|Infinity|Inf|inf)\b`)

// parse replaces the contents of a by the JSON object in line, and reports whether line holds one. NaN and the
// infinities are accepted and become strings such as "<NaN>", so that the row's error can name the output.
func (a answer) parse(line []byte) bool {
	clear(a)
	if !bytes.HasPrefix(bytes.TrimSpace(line), []byte("{")) {
		return false
	}
	if json.Unmarshal(line, &a) == nil {
		return true
	}
	line = stringOrNonFinite.ReplaceAllFunc(line, func(word []byte) []byte {
		if word[0] == '"' {
			return word
		}
		return fmt.Appendf(nil, `"<%s>"`, word)
	})
	return json.Unmarshal(line, &a) == nil
}

// isNull reports whether a value is absent or is JSON's null.
func isNull(value json.RawMessage) bool { return value == nil || string(value) == "null" }

// unquote returns the content of a JSON string. It returns any other value as it was written.
func unquote(value json.RawMessage) string {
	var s string
	if json.Unmarshal(value, &s) != nil {
		return string(value)
	}
	return s
}

// reportedError returns the failure that the program reported under the key "error", or nil if there is none.
func (a answer) reportedError() error {
	if isNull(a[errorKey]) {
		return nil
	}
	if _, err := strconv.ParseFloat(string(a[errorKey]), 64); err == nil {
		return fmt.Errorf("the model returned a number as `error` (%.40s), "+
			"but that name is for the reason of a failure; call it something else", a[errorKey])
	}
	return errors.New(cmp.Or(oneLine(unquote(a[errorKey])), "the model reported an error"))
}

// oneLine makes a program's message fit for a cell of a table. It returns valid UTF-8 on one line, without control
// characters, and leaves out the middle of a very long message.
func oneLine(message string) string {
	const runesAtEachEnd = 500
	words := strings.FieldsFunc(strings.ToValidUTF8(message, "?"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	})
	runes := []rune(strings.Join(words, " "))
	if len(runes) > 2*runesAtEachEnd {
		return string(runes[:runesAtEachEnd]) + " … " + string(runes[len(runes)-runesAtEachEnd:])
	}
	return string(runes)
}

// fillResult decodes the answer for point p into r. It returns the error that the program reported, or an error that
// says how the answer differs from the declaration. An output that is null in the answer stays undefined.
func (m *Model) fillResult(r *schema.Result, a answer, p schema.Point) error {
	if err := a.reportedError(); err != nil {
		return err
	}
	spec := m.Spec()
	shapes := map[int]shape{}
	for id := range spec.Outputs {
		o := &spec.Outputs[id]
		value, given := a[o.Name]
		var err error
		switch {
		case !given:
			return fmt.Errorf("the output %s is missing; the model returned [%s]",
				o.Name, oneLine(strings.Join(slices.Sorted(maps.Keys(a)), ", ")))
		case isNull(value):
		case o.Kind.IsList():
			r.Lists[id], shapes[id], err = m.appendList(r.Lists[id], value, o)
		default:
			r.Scalars[id], err = parseScalar(value, o.Kind, o.Choices)
		}
		if err != nil {
			return fmt.Errorf("the output %s %w", o.Name, err)
		}
	}
	if err := m.checkShapes(r, shapes); err != nil {
		return err
	}
	m.certify(r, p)
	return addWarnings(r, a[warningKey], spec)
}

// wrongType returns an error that continues a sentence about a value: "is 1.5, but must be ...". A string in angle
// brackets is the description of a value that JSON cannot hold, written by an adapter or by [answer.parse], and is
// shown without its quotes and brackets.
func wrongType(value json.RawMessage, want string) error {
	shown := string(value)
	if described, ok := strings.CutPrefix(unquote(value), "<"); ok {
		shown = strings.TrimSuffix(described, ">")
	}
	return fmt.Errorf("is %.80s, but must be %s", oneLine(shown), want)
}

// parseScalar decodes one value of the given kind. A choice becomes its index, and a boolean becomes 0 or 1. The kind
// [schema.BoolList] stands for one item of such a list.
func parseScalar(value json.RawMessage, kind schema.Kind, choices []string) (float64, error) {
	if kind == schema.Choice {
		return parseChoice(value, choices)
	}
	if kind != schema.Float {
		switch string(value) {
		case "false":
			return 0, nil
		case "true":
			return 1, nil
		}
	}
	v, err := strconv.ParseFloat(string(value), 64)
	switch {
	case kind == schema.BoolList:
		return 0, wrongType(value, "true or false")
	case input.IsBoolean(string(value)):
		return 0, wrongType(value, "a finite number; "+input.BooleanAdvice)
	case err != nil:
		return 0, wrongType(value, "a finite number")
	case kind == schema.Int && (v != math.Trunc(v) || math.Abs(v) >= 1<<53):
		return 0, wrongType(value, "a whole number below 2^53")
	}
	return v, nil
}

// parseChoice returns the index of a value among the choices. A number matches by value, so 2.0 is the choice "2".
func parseChoice(value json.RawMessage, choices []string) (float64, error) {
	i := slices.Index(choices, unquote(value))
	if v, err := strconv.ParseFloat(string(value), 64); i < 0 && err == nil {
		i = slices.IndexFunc(choices, func(choice string) bool {
			number, err := input.Number(choice)
			return err == nil && number == v
		})
	}
	if i < 0 {
		return 0, wrongType(value, "one of "+strings.Join(choices, ", "))
	}
	return float64(i), nil
}

// certify sets the status of r from its certificate, which is the output that shows how far the result is from a
// solution. If the model file declares no certificate, every result that the program returns is accepted.
func (m *Model) certify(r *schema.Result, p schema.Point) {
	if m.Tolerance == nil {
		r.Certify("", 0, 0)
		return
	}
	name := m.Spec().Certificate
	id, _ := m.Spec().Output(name)
	r.Certify(name, math.Abs(r.Scalars[id]), m.Tolerance(p))
	if schema.IsNull(r.Scalars[id]) {
		r.Error = name + " is undefined, so it cannot be held to the tolerance"
	}
}

// addWarnings marks outputs of r as unreliable. The warning is either one reason, which applies to all outputs, or an
// object that gives a reason for each of some outputs.
func addWarnings(r *schema.Result, warning json.RawMessage, spec *schema.Spec) error {
	if isNull(warning) {
		return nil
	}
	var names []string
	for i := range spec.Outputs {
		names = append(names, spec.Outputs[i].Name)
	}
	if warning[0] == '"' {
		if reason := oneLine(unquote(warning)); reason != "" {
			r.Warn(reason, names...)
		}
		return nil
	}
	var reasons map[string]string
	if json.Unmarshal(warning, &reasons) != nil {
		return fmt.Errorf("%s %w", warningKey, wrongType(warning, "a text, or texts by the name of an output"))
	}
	for _, name := range slices.Sorted(maps.Keys(reasons)) {
		if !slices.Contains(names, name) {
			return fmt.Errorf("%s names %s, which is no output; %s",
				warningKey, input.Quote(name), input.Suggest(name, names))
		}
		if reason := oneLine(reasons[name]); reason != "" {
			r.Warn(reason, name)
		}
	}
	return nil
}
