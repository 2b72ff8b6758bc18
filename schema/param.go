package schema

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Null returns the value that stands for "not given" in a [Point] and "undefined" in a [Result].
// It is a NaN in memory and a null in every file.
func Null() float64 { return math.NaN() }

// IsNull reports whether v is [Null].
func IsNull(v float64) bool { return math.IsNaN(v) }

// Param declares one parameter.
type Param struct {
	Name string
	Unit string // empty for a pure number
	Doc  string
	Kind Kind // Float, Int, Date or Choice

	// Default is Null where the parameter is optional or the model works it out from others.
	// DefaultDoc then says what happens instead.
	Default    float64
	DefaultDoc string

	Range   Range    // ignored for a Choice
	Choices []string // of a Choice

	Symbols  []string // other accepted spellings: the papers' symbols
	Excludes string   // a parameter that cannot be given together with this one

	// Active reports whether the parameter has any effect at a resolved point. Nil means always.
	Active func(Point) bool

	// Added is 0 for a parameter of the model's first release, and n for one that came with its nth
	// addition. The default of an added parameter must leave results as they were: a point that
	// keeps it keeps its identity too, so stored rows stay valid.
	Added int
}

// Check returns an error, with the valid range and the unit, unless v is a valid value.
func (p *Param) Check(v float64) error {
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return fmt.Errorf("%s must be a finite number", p.Name)
	case p.Kind != Float && v != math.Trunc(v) && p.Valid() == anyNumber:
		return fmt.Errorf("%s = %s is not a whole number", p.Name, formatFloat(v))
	case p.Kind != Float && v != math.Trunc(v):
		return fmt.Errorf("%s = %s is not a whole number; it must be %s", p.Name, formatFloat(v), p.Valid())
	case p.Kind == Choice && (v < 0 || int(v) >= len(p.Choices)):
		return fmt.Errorf("%s must be %s", p.Name, p.Valid())
	case p.Kind != Choice && !p.Range.contains(v):
		return fmt.Errorf("%s = %s is out of range; it must be %s (%s)", p.Name, p.Format(v), p.Valid(), p.unitText())
	}
	return nil
}

func (p *Param) unitText() string {
	if p.Unit == "" {
		return "no unit"
	}
	return "unit: " + p.Unit
}

// Valid describes the valid values in words.
func (p *Param) Valid() string {
	if p.Kind == Choice {
		return "one of " + strings.Join(p.Choices, ", ")
	}
	return p.Range.describe(p.Format)
}

// Format writes a value as a sweep file would, and Null as the empty string.
func (p *Param) Format(v float64) string { return Format(p.Kind, p.Choices, v) }

// Parse is the inverse of [Param.Format], for valid values.
func (p *Param) Parse(text string) (float64, error) {
	switch p.Kind {
	case Choice:
		for i, choice := range p.Choices {
			if strings.EqualFold(choice, text) {
				return float64(i), nil
			}
		}
		return 0, fmt.Errorf("%s cannot be %q; it must be %s", p.Name, text, p.Valid())
	case Date:
		t, err := time.Parse(time.DateOnly, text)
		if err != nil {
			return 0, fmt.Errorf("%s: %q is not a date; write year-month-day, as in 2017-05-03", p.Name, text)
		}
		v := Days(t.Date())
		return v, p.Check(v)
	default:
		v, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return 0, fmt.Errorf("%s: %q is not a number; write it like 0.25 or 1e-3", p.Name, text)
		}
		return v, p.Check(v)
	}
}

// Format writes a scalar of any kind but Text, with every digit that it needs to be read back.
func Format(kind Kind, choices []string, v float64) string {
	switch {
	case IsNull(v):
		return ""
	case kind == Choice:
		return choices[int(v)]
	case kind == Date:
		return time.Unix(int64(v)*secondsPerDay, 0).UTC().Format(time.DateOnly)
	case kind == Int:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return formatFloat(v)
}

func formatFloat(v float64) string {
	if size := math.Abs(v); size >= 1 && size < 1e9 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

const secondsPerDay = 24 * 60 * 60

// Days returns the value that stands for a calendar date.
func Days(year int, month time.Month, day int) float64 {
	return float64(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// Range is an interval of valid values. An infinite end is no limit.
type Range struct {
	Min, Max         float64
	OpenMin, OpenMax bool // the end itself is not valid
}

// Between is the range from lo to hi, both included.
func Between(lo, hi float64) Range { return Range{Min: lo, Max: hi} }

// AtLeast is the range from lo upward.
func AtLeast(lo float64) Range { return Range{Min: lo, Max: math.Inf(1)} }

// Above is the range of values greater than lo.
func Above(lo float64) Range { return Range{Min: lo, Max: math.Inf(1), OpenMin: true} }

func (r Range) contains(v float64) bool {
	return (v > r.Min || v == r.Min && !r.OpenMin) && (v < r.Max || v == r.Max && !r.OpenMax)
}

const anyNumber = "any number"

func (r Range) describe(format func(float64) string) string {
	hasMin, hasMax := !math.IsInf(r.Min, 0), !math.IsInf(r.Max, 0)
	if hasMin && hasMax && !r.OpenMin && !r.OpenMax {
		return "from " + format(r.Min) + " to " + format(r.Max)
	}
	var limits []string
	switch {
	case hasMin && r.OpenMin:
		limits = append(limits, "above "+format(r.Min))
	case hasMin:
		limits = append(limits, "at least "+format(r.Min))
	}
	switch {
	case hasMax && r.OpenMax:
		limits = append(limits, "below "+format(r.Max))
	case hasMax:
		limits = append(limits, "at most "+format(r.Max))
	}
	if limits == nil {
		return anyNumber
	}
	return strings.Join(limits, " and ")
}

// Point holds one value for each parameter of a model, indexed by [ParamID].
type Point []float64

// Defaults returns a new point with every parameter at its default.
func (s *Spec) Defaults() Point {
	p := make(Point, len(s.Params))
	for i := range s.Params {
		p[i] = s.Params[i].Default
	}
	return p
}

// Point returns the defaults, changed by settings of the form "b_max=0.2".
func (s *Spec) Point(settings ...string) (Point, error) {
	p := s.Defaults()
	for _, setting := range settings {
		name, text, _ := strings.Cut(setting, "=")
		id, ok := s.Param(name)
		if !ok {
			return nil, fmt.Errorf("model %s has no parameter %q", s.Name, name)
		}
		v, err := s.Params[id].Parse(text)
		if err != nil {
			return nil, err
		}
		p[id] = v
	}
	return p, nil
}
