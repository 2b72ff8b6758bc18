// Package expression compiles the expressions of `derive`, `exclude`, `refine.where` and `sensitivity --output`, and
// the formulas of a game. Read expression.go first. The language is described in docs/sweeps.md.
//
// An expression is evaluated on a row, which is a slice of float64. A [Scope] maps each name to a slot, which is an
// index into the row. Values of every [Kind] are held as float64. An undefined value is NaN, and propagates as null
// does in SQL.
//
// The syntax is a subset of expr-lang's, and that library's parser reads it. Its virtual machine is not used. The
// syntax tree is compiled to a tree of [Node] and then to closures, so that only the operations in operations.go are
// allowed, all arithmetic is on real numbers, the result has the same bits on every processor, and evaluation allocates
// nothing.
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

// Kind is the kind of an expression's value. A Date is held as a count of days, a Choice as its index among the
// choices, and a Condition as 0 or 1.
type Kind uint8

// These are the kinds of value.
const (
	Number Kind = iota
	Date
	Choice
	Condition
)

// String returns the kind's name with its article, for messages.
func (k Kind) String() string {
	return [...]string{"a number", "a date", "a choice", "a condition"}[k]
}

// Type is a kind, with its choices if it has any.
type Type struct {
	Kind    Kind
	Choices []string
}

// Scope returns the slot and the type of a name, or an error for the user if the name is unknown.
type Scope func(name string) (slot int, t Type, err error)

// Expr is a compiled expression. It is safe for concurrent use.
type Expr struct {
	Type
	Text  string // the source in normalised form, which compiles to the same expression
	Slots []int  // the slots that it reads, without repeats
	Bare  bool   // whether it is just one name
	Root  *Node  // its last operation

	eval     evaluator
	negation string
}

// Eval returns the value for a row.
func (e *Expr) Eval(row []float64) float64 { return e.eval(row) }

// Negation returns the text of the opposite condition, as in "a <= 1" for "a > 1".
func (e *Expr) Negation() string { return e.negation }

var (
	// typographyToASCII replaces the symbols that come with text pasted from a paper or a word processor.
	typographyToASCII = strings.NewReplacer("−", "-", "–", "-", "×", "*", "·", "*", "≤", "<=", "≥", ">=", "≠", "!=",
		"“", `"`, "”", `"`, "‘", "'", "’", "'")
	// quotedOrDate matches a date such as 2017-12-25. It also matches whole strings, so that a date that is in quotes
	// already is left alone.
	quotedOrDate = regexp.MustCompile(`"[^"]*"|'[^']*'|\b\d{4}-\d\d?-\d\d?\b`)
)

// normalise converts typographic symbols, collapses white space, and puts quotes around dates. Without quotes,
// 2017-12-25 would be read as a subtraction that gives 1980.
func normalise(text string) string {
	text = strings.Join(strings.Fields(typographyToASCII.Replace(input.Trim(text))), " ")
	return quotedOrDate.ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '"' || match[0] == '\'' {
			return match
		}
		return `"` + match + `"`
	})
}

// Compile compiles an expression. If its result should be one of some choices, the caller passes those, and the
// expression may then name them. Otherwise choices is nil.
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
		Root: root.node, eval: root.node.evaluator(), negation: negate(text, tree),
	}, nil
}

// parse returns the syntax tree of a normalised text, or an error with advice.
func parse(text string) (ast.Node, error) {
	switch length := utf8.RuneCountInString(text); {
	case length == 0:
		return nil, errors.New("the expression is empty")
	case length > maxLength:
		return nil, fmt.Errorf("the expression has %d characters, and the limit is %d; shorten it", length, maxLength)
	case strings.Contains(text, "//") || strings.Contains(text, "/*"): // expr would take the rest for a comment
		return nil, fmt.Errorf("%s has // or /*, which is no operator here; for a whole quotient write floor(a / b)",
			input.Quote(text))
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

// These patterns recognise habits from other languages and locales, for syntaxAdvice.
var (
	loneEquals           = regexp.MustCompile(`[^<>=!]=[^=]`)
	foreignLogicOperator = regexp.MustCompile(`[^&]&[^&]|[^|]\|[^|]|\b(AND|OR|NOT)\b`)
	decimalComma         = regexp.MustCompile(`\d,\d`)
)

// syntaxAdvice guesses why a text does not parse, and says how to correct it.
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

// negate returns the text of the opposite of a condition. It reverses the operator of a single comparison, and wraps
// anything else in `not (…)`.
func negate(text string, tree ast.Node) string {
	if comparison, ok := tree.(*ast.BinaryNode); ok && negatedOperators[comparison.Operator] != "" {
		runes, at := []rune(text), comparison.Location()
		return string(runes[:at.From]) + negatedOperators[comparison.Operator] + string(runes[at.To:])
	}
	return "not (" + text + ")"
}

// Split splits a list of expressions at the commas that are outside all brackets.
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

// IsName reports whether an expression can use a word as a name. It cannot if the word is an operator, such as `in`.
func IsName(word string) bool {
	tree, _ := parse(word)
	_, ok := tree.(*ast.IdentifierNode)
	return ok
}
