// Package schema declares what a model takes and gives.
//
// A model lists each parameter and output once, in a [Spec]. Input validation, the columns of the
// result files, `coordinator models` and the reference pages are all derived from that list.
// Read spec.go first, then param.go and result.go. view.go and resolution.go are optional for a model.
package schema

import (
	"fmt"
	"strings"
	"time"
)

// Kind is the type of a parameter, an output or a column.
type Kind uint8

// Every scalar but Text is carried as a float64: an Int exactly, a Date as days since 1970-01-01
// and a Choice as its position among the declared choices. A BoolList holds 0 and 1.
const (
	Float Kind = iota
	Int
	Date
	Choice
	Text
	FloatList
	BoolList
)

// IsList reports whether a value of this kind is a list.
func (k Kind) IsList() bool { return k == FloatList || k == BoolList }

// String names the kind as the reference pages do.
func (k Kind) String() string {
	return [...]string{"number", "integer", "date", "choice", "text", "list of numbers", "list of booleans"}[k]
}

// Spec declares a model.
type Spec struct {
	Name   string // as written after `model:` in a sweep file
	Title  string // one line
	Source string // the paper that defines the model

	// Version is part of every point's identity. Raise it when a change alters results by more than
	// their tolerance, so that rows of the old solver are never taken for rows of the new one.
	Version int
	// Changes says, for each version after the first, what it changed.
	Changes map[int]string
	// Digest takes the place of Version in a model that is read from files: a hash of their content.
	Digest string

	// Certificate names the output that measures how far a result is from an exact solution. A row is
	// OK only if that is within the tolerance; see [Result.Certify].
	Certificate string
	// Advice tells the user what to do about rows that are not_converged.
	Advice string

	// Headline names the numeric outputs that a report draws by default, the most important first.
	// Without it, a report draws the first six.
	Headline []string
	// Regime names the Choice that summaries count, maps are coloured by and refinement looks at.
	// See [Spec.RegimeOutput].
	Regime string
	// Figures arranges list outputs in figures. Without it, each list gets a panel of its own.
	Figures []Figure

	// Resolution names the parameters that `coordinator check` makes finer.
	Resolution Resolution

	Params  []Param
	Outputs []Output
}

// ParamID is a parameter's position in [Spec.Params] and in a [Point].
type ParamID int

// OutputID is an output's position in [Spec.Outputs] and in a [Result].
type OutputID int

// AddParam declares a parameter. It panics if the name is taken, in any letter case.
func (s *Spec) AddParam(p Param) ParamID {
	s.mustBeNew(p.Name)
	s.Params = append(s.Params, p)
	return ParamID(len(s.Params) - 1)
}

// AddOutput declares an output. It panics if the name is taken, in any letter case.
func (s *Spec) AddOutput(o Output) OutputID {
	s.mustBeNew(o.Name)
	s.Outputs = append(s.Outputs, o)
	return OutputID(len(s.Outputs) - 1)
}

// mustBeNew panics if a name is taken. Letter case makes no difference, because SQL engines ignore it.
func (s *Spec) mustBeNew(name string) {
	_, isParam := s.Param(name)
	_, isOutput := s.Output(name)
	if isParam || isOutput {
		panic(fmt.Sprintf("schema: model %s declares %q twice", s.Name, name))
	}
}

// Param finds a parameter by its name, in any letter case.
func (s *Spec) Param(name string) (ParamID, bool) {
	for i := range s.Params {
		if strings.EqualFold(s.Params[i].Name, name) {
			return ParamID(i), true
		}
	}
	return 0, false
}

// Output finds an output by its name, in any letter case.
func (s *Spec) Output(name string) (OutputID, bool) {
	for i := range s.Outputs {
		if strings.EqualFold(s.Outputs[i].Name, name) {
			return OutputID(i), true
		}
	}
	return 0, false
}

// Cost is a rough forecast for one point, used to size jobs. Its scale is corrected by measurement
// during a run, so what matters is how it varies from point to point.
type Cost struct {
	Time   time.Duration // on one core; 0 if unknown, and then the first points are timed one by one
	Values int           // numbers in all the wanted list outputs together
}
