// Package expression is the language of `derive`, `exclude`, `refine.where` and `sensitivity --output`.
//
// The syntax is a part of expr-lang's, whose parser reads it. Its tree is turned into closures over
// a row of float64 in place of being run by expr's machine. That admits nothing but what is listed
// here, makes all arithmetic that of real numbers, gives the same bits on every processor, and
// allocates nothing.
//
// An undefined value is NaN, and spreads as SQL's null does.
package expression

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/dielsweep/dielsweep/internal/input"
)

// Limits on an expression, far above real use.
const (
	maxLength = 1000 // characters
	maxTerms  = 500  // names, numbers and operations
)

// Kind is what an expression gives. A Date is a count of days, a Choice a position among the
// choices, and a Condition 0 or 1.
type Kind uint8

// The kinds.
const (
	Number Kind = iota
	Date
	Choice
	Condition
)

func (k Kind) String() string {
	return [...]string{"a number", "a date", "a choice", "a condition"}[k]
}

// Type is a kind, with its choices if it has any.
type Type struct {
	Kind    Kind
	Choices []string
}

// Scope gives the place in a row, and the type, of what a name stands for.
type Scope func(name string) (slot int, t Type, err error)

// Expr is a compiled expression. It is safe for concurrent use.
type Expr struct {
	Type
	Text  string // with its spaces tidied; it compiles to the same
	Slots []int  // that it reads, each once
	Bare  bool   // it is one name and nothing else

	eval     evaluator
	negation string
}

type evaluator func(row []float64) float64

// Eval returns the value for a row.
func (e *Expr) Eval(row []float64) float64 { return e.eval(row) }

// Negation writes the condition that holds where this one fails.
func (e *Expr) Negation() string { return e.negation }

var (
	typographyToASCII = strings.NewReplacer("−", "-", "–", "-", "×", "*", "·", "*", "≤", "<=", "≥", ">=", "≠", "!=", "“", `"`, "”", `"`, "‘", "'", "’", "'")
	// Without quotes, 2017-12-25 would be 1980.
	quotedOrDate = regexp.MustCompile(`"[^"]*"|'[^']*'|\b\d{4}-\d\d?-\d\d?\b`)
)

func normalise(text string) string {
	text = strings.Join(strings.Fields(typographyToASCII.Replace(input.Trim(text))), " ")
	return quotedOrDate.ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '"' || match[0] == '\'' {
			return match
		}
		return `"` + match + `"`
	})
}

// Compile reads an expression. If it is to give one of some choices, those may be named in it.
func Compile(text string, scope Scope, choices []string) (*Expr, error) {
	text = normalise(text)
	tree, err := parse(text)
	if err != nil {
		return nil, err
	}
	c := compiler{scope: scope}
	root, err := c.compile(tree, choices)
	if err != nil {
		return nil, err
	}
	return &Expr{
		Type: root.Type, Text: text, Slots: c.slots, Bare: root.exact && len(c.slots) == 1,
		eval: root.eval, negation: negate(text, tree),
	}, nil
}

func parse(text string) (ast.Node, error) {
	switch length := utf8.RuneCountInString(text); {
	case length == 0:
		return nil, errors.New("the expression is empty")
	case length > maxLength:
		return nil, fmt.Errorf("the expression has %d characters, and the limit is %d; shorten it", length, maxLength)
	case strings.Contains(text, "//") || strings.Contains(text, "/*"): // expr would take the rest for a comment
		return nil, fmt.Errorf("%s has // or /*, which is no operator here; for a whole quotient write floor(a / b)", input.Quote(text))
	}
	tree, err := parser.Parse(text)
	if err == nil {
		return tree.Node, nil
	}
	cause := err.Error()
	if located, ok := errors.AsType[*file.Error](err); ok {
		cause = fmt.Sprintf("%s at character %d", located.Message, min(located.From+1, utf8.RuneCountInString(text)))
	}
	return nil, fmt.Errorf("cannot read %s (%s); %s", input.Quote(text), cause, syntaxAdvice(text))
}

var (
	loneEquals           = regexp.MustCompile(`[^<>=!]=[^=]`)
	foreignLogicOperator = regexp.MustCompile(`[^&]&[^&]|[^|]\|[^|]|\b(AND|OR|NOT)\b`)
	decimalComma         = regexp.MustCompile(`\d,\d`)
)

func syntaxAdvice(text string) string {
	switch {
	case strings.Count(text, "(")+strings.Count(text, "[") > strings.Count(text, ")")+strings.Count(text, "]"):
		return "close the bracket, and in YAML put quotes around an expression that has a comma"
	case loneEquals.MatchString(text):
		return "compare with ==, !=, <= or >="
	case foreignLogicOperator.MatchString(text):
		return "join conditions with `and` or `or`"
	case decimalComma.MatchString(text):
		return "write numbers with a decimal point"
	}
	return "write it like 2 * a + log10(b), with * for every product"
}

var negatedOperators = map[string]string{"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}

func negate(text string, tree ast.Node) string {
	if comparison, ok := tree.(*ast.BinaryNode); ok && negatedOperators[comparison.Operator] != "" {
		runes, at := []rune(text), comparison.Location()
		return string(runes[:at.From]) + negatedOperators[comparison.Operator] + string(runes[at.To:])
	}
	return "not (" + text + ")"
}

// Split cuts a list of expressions at the commas that are outside all brackets.
func Split(text string) []string {
	var parts []string
	depth, start := 0, 0
	for i, c := range text {
		switch {
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case c == ',' && depth == 0:
			parts, start = append(parts, text[start:i]), i+1
		}
	}
	return append(parts, text[start:])
}
