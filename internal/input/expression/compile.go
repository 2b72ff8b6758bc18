package expression

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"github.com/dielsweep/dielsweep/internal/input"
)

// term is a compiled part of an expression.
type term struct {
	Type
	node *Node
	// exact is set for a name or a constant, whose value has no rounding error from arithmetic. Two exact terms are
	// compared exactly, and any others with a tolerance.
	exact bool
}

func constant(t Type, v float64) term {
	return term{t, &Node{Op: OpConstant, Value: v}, true}
}

// apply returns the term of the given kind that applies an operation to the operands.
func apply(kind Kind, op Op, operands ...term) term {
	node := &Node{Op: op}
	for _, operand := range operands {
		node.Operands = append(node.Operands, operand.node)
	}
	return term{Type: Type{Kind: kind}, node: node}
}

// isNumber reports whether t can be used in arithmetic. A condition can, and counts as 0 or 1.
func (t term) isNumber() bool { return t.Kind == Number || t.Kind == Condition }

// isCompatible reports whether two terms can be compared, or can be the two branches of a conditional.
func (t term) isCompatible(other term) bool {
	return t.isNumber() && other.isNumber() || t.Kind == other.Kind && slices.Equal(t.Choices, other.Choices)
}

// compiler turns the syntax tree of one expression into a term.
type compiler struct {
	scope Scope
	slots []int // the slots that have been read so far
	terms int   // the number of nodes that have been compiled so far
}

// compile compiles a node. If its value is expected to be one of some choices, choices holds them, and a word or a
// string in the node may then name one.
func (c *compiler) compile(node ast.Node, choices []string) (term, error) {
	if c.terms++; c.terms > maxTerms {
		return term{}, fmt.Errorf("the expression has more than the limit of %d terms; shorten it", maxTerms)
	}
	switch n := node.(type) {
	case *ast.IntegerNode:
		return constant(Type{}, float64(n.Value)), nil
	case *ast.FloatNode:
		return constant(Type{}, n.Value), nil
	case *ast.BoolNode:
		if choices != nil {
			return textConstant(n.String(), choices)
		}
		return constant(Type{Kind: Condition}, fromBool(n.Value)), nil
	case *ast.StringNode:
		return textConstant(n.Value, choices)
	case *ast.IdentifierNode:
		return c.name(n.Value, choices)
	case *ast.UnaryNode:
		return c.unary(n)
	case *ast.BinaryNode:
		return c.binary(n)
	case *ast.ConditionalNode:
		return c.conditional(n, choices)
	case *ast.BuiltinNode:
		return c.call(n.Name, n.Arguments)
	case *ast.CallNode:
		if callee, ok := n.Callee.(*ast.IdentifierNode); ok {
			return c.call(callee.Value, n.Arguments)
		}
	}
	return term{}, errors.New("an expression can hold only names, numbers, arithmetic, " +
		"comparisons and the functions " + strings.Join(functionNames(), ", "))
}

// textConstant compiles a string. It is one of the choices if any are expected, and otherwise a date.
func textConstant(value string, choices []string) (term, error) {
	if choices == nil {
		day, err := input.Date(value, input.UnknownOrder)
		if err != nil {
			return term{}, fmt.Errorf("text in quotes must be a date or be compared with a choice, and %w", err)
		}
		return constant(Type{Kind: Date}, day), nil
	}
	i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, value) })
	if i < 0 {
		return term{}, fmt.Errorf("there is no choice %s; %s", input.Quote(value), input.Suggest(value, choices))
	}
	return constant(Type{Choice, choices}, float64(i)), nil
}

// name compiles a bare word. An expected choice takes precedence over a name in the scope, so that `variant == C`
// refers to the variant C even if there is a parameter c.
func (c *compiler) name(name string, choices []string) (term, error) {
	slot, t, err := c.scope(name)
	if choices != nil {
		if choice, choiceErr := textConstant(name, choices); choiceErr == nil || err != nil {
			return choice, choiceErr
		}
	}
	if err != nil {
		return term{}, err
	}
	if !slices.Contains(c.slots, slot) {
		c.slots = append(c.slots, slot)
	}
	return term{t, &Node{Op: OpName, Slot: slot}, true}, nil
}

// unary compiles `not`, or a sign. A signed literal such as -0.1 is still exact.
func (c *compiler) unary(n *ast.UnaryNode) (term, error) {
	a, err := c.compile(n.Node, nil)
	switch {
	case err != nil:
		return term{}, err
	case n.Operator == "not" || n.Operator == "!":
		if a.Kind != Condition {
			return term{}, fmt.Errorf("`not` is given %s; put the whole condition in brackets, as in not (a > b)",
				a.Kind)
		}
		return apply(Condition, OpNot, a), nil
	case !a.isNumber():
		return term{}, fmt.Errorf("%s cannot have a sign", a.Kind)
	}
	signed := term{node: a.node}
	if n.Operator == "-" {
		signed = apply(Number, OpNegate, a)
	}
	switch n.Node.(type) {
	case *ast.IntegerNode, *ast.FloatNode:
		signed.exact = true
	}
	return signed, nil
}

// compilePair compiles two operands. If one is a choice, the other may name one of its choices, as in `variant == B` or
// `B == variant`. In the second form the left operand does not compile by itself, and is tried again with the right
// one's choices.
func (c *compiler) compilePair(left, right ast.Node, choices []string) (a, b term, err error) {
	if a, err = c.compile(left, choices); err == nil {
		b, err = c.compile(right, a.Choices)
		return a, b, err
	}
	if b, _ = c.compile(right, nil); b.Choices == nil {
		return a, b, err
	}
	a, err = c.compile(left, b.Choices)
	return a, b, err
}

// binary compiles a comparison, a logical or arithmetic operation, or `in`.
func (c *compiler) binary(n *ast.BinaryNode) (term, error) {
	if list, ok := n.Right.(*ast.ArrayNode); ok && n.Operator == "in" {
		return c.membership(n.Left, list.Nodes)
	}
	a, b, err := c.compilePair(n.Left, n.Right, nil)
	if err != nil {
		return term{}, err
	}
	if comparisons[n.Operator] != nil {
		if !a.isCompatible(b) || a.Kind == Choice && n.Operator != "==" && n.Operator != "!=" {
			return term{}, fmt.Errorf("%s cannot compare %s with %s; compare like with like, and choices by == or !=",
				n.Operator, a.Kind, b.Kind)
		}
		return apply(Condition, Comparison(n.Operator, a.exact && b.exact), a, b), nil
	}
	if op := logic[n.Operator]; op != "" {
		if a.Kind != Condition || b.Kind != Condition {
			return term{}, fmt.Errorf("`%s` joins two conditions, as in a > 1 %[1]s b > 1, but is given %s and %s",
				n.Operator, a.Kind, b.Kind)
		}
		return apply(Condition, op, a, b), nil
	}
	op := arithmetic[n.Operator]
	if op == "" {
		return term{}, fmt.Errorf("there is no operator %s; use + - * / %% ^, a comparison, `in [a, b]`, `and` or `or`",
			n.Operator)
	}
	kind, ok := arithmeticKind(n.Operator, a, b)
	if !ok {
		return term{}, fmt.Errorf("%s cannot join %s and %s", n.Operator, a.Kind, b.Kind)
	}
	return apply(kind, op, a, b), nil
}

// arithmeticKind returns the kind of an operation's result, and reports whether the operation is allowed. A number of
// days may be added to a date or subtracted from it, and the difference of two dates is a number.
func arithmeticKind(operator string, a, b term) (Kind, bool) {
	switch {
	case a.Kind == Date && b.Kind == Date:
		return Number, operator == "-"
	case a.Kind == Date && b.isNumber():
		return Date, operator == "+" || operator == "-"
	case a.isNumber() && b.Kind == Date:
		return Date, operator == "+"
	}
	return Number, a.isNumber() && b.isNumber()
}

// membership compiles `x in [a, b]` as `x == a or x == b`.
func (c *compiler) membership(value ast.Node, list []ast.Node) (term, error) {
	found := constant(Type{Kind: Condition}, 0)
	for _, item := range list {
		equal, err := c.binary(&ast.BinaryNode{Operator: "==", Left: value, Right: item})
		if err != nil {
			return term{}, err
		}
		found = apply(Condition, "or", found, equal)
	}
	return found, nil
}

// conditional compiles `condition ? a : b`. The result is undefined if the condition is.
func (c *compiler) conditional(n *ast.ConditionalNode, choices []string) (term, error) {
	condition, err := c.compile(n.Cond, nil)
	if err != nil {
		return term{}, err
	}
	a, b, err := c.compilePair(n.Exp1, n.Exp2, choices)
	if err != nil {
		return term{}, err
	}
	if condition.Kind != Condition || !a.isCompatible(b) {
		return term{}, errors.New("? needs a condition before it and two values of one kind after, as in a > 1 ? 2 : 3")
	}
	if a.Kind != b.Kind {
		a.Kind = Number
	}
	return term{Type: a.Type, node: apply(a.Kind, OpChoose, condition, a, b).node}, nil
}

func functionNames() []string {
	return slices.Concat(slices.Sorted(maps.Keys(functions)), slices.Sorted(maps.Keys(variadicFunctions)))
}

// call compiles a call of one of the [functions] or [variadicFunctions].
func (c *compiler) call(name string, nodes []ast.Node) (term, error) {
	op := Op(input.Fold(name))
	f, variadic := functions[string(op)], variadicFunctions[string(op)]
	switch {
	case f == nil && variadic == nil:
		return term{}, fmt.Errorf("there is no function %s; choose from %s",
			input.Quote(name), strings.Join(functionNames(), ", "))
	case f != nil && len(nodes) != 1:
		return term{}, fmt.Errorf("%s takes one number", name)
	case variadic != nil && len(nodes) < 2:
		return term{}, fmt.Errorf("%s takes two or more numbers", name)
	}
	var result term
	for i, node := range nodes {
		a, err := c.compile(node, nil)
		switch {
		case err != nil:
			return term{}, err
		case !a.isNumber():
			return term{}, fmt.Errorf("%s takes numbers, but is given %s", name, a.Kind)
		case f != nil:
			result = apply(Number, op, a)
		case i == 0:
			result = a
		default:
			result = apply(Number, op, result, a)
		}
	}
	return result, nil
}
