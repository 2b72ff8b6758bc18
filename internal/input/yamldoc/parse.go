package yamldoc

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
)

// MaxBytes is the size of the largest file that callers should read.
const MaxBytes = 4 << 20

// These limits on a document are far above real use. They keep a wrong or hostile file from exhausting time or memory.
const (
	maxDepth   = 16
	maxAliases = 1000
	maxNodes   = 2_000_000 // with aliases expanded
)

var (
	// yamlError splits a message of the YAML parser into its line, if it has one, and its cause.
	yamlError = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)
	// leadingNegation matches a condition that starts with !. YAML would take that for a tag and drop it, which would
	// reverse the condition without any error.
	leadingNegation = regexp.MustCompile(`(?im)^([^#\n]*\w: *\[?| *-) *![ (]`)
)

// unquotedGlob matches a line with a value such as *.cnv, which YAML takes for an alias.
var unquotedGlob = regexp.MustCompile(`^[^#"']*(: |- |\[|, )\s*\*[\w-]*[./]`)

// parseTree returns the tree of a YAML or JSON text, with aliases expanded. Empty YAML documents are skipped, and there
// must be exactly one other.
func parseTree(file, text, example string) (*yaml.Node, error) {
	if json.Valid([]byte(text)) {
		j := jsonParser{decoder: json.NewDecoder(strings.NewReader(text)), text: []byte(text), line: 1}
		j.decoder.UseNumber()
		root, err := j.parseValue()
		if err != nil {
			return nil, input.Place{File: file, Line: j.line}.Errorf("%v", err)
		}
		return root, (&aliasExpander{file: file}).expand(root, 0)
	}
	// Text that is pasted from a word processor or a web page may have no-break spaces and curly quotes.
	text = strings.NewReplacer("\u00a0", " ", "“", `"`, "”", `"`).Replace(text)
	if at := leadingNegation.FindStringIndex(text); at != nil {
		place := input.Place{File: file, Line: 1 + strings.Count(text[:at[1]], "\n")}
		return nil, place.Errorf("YAML drops a ! at the start of a value; write `not (…)`")
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var root *yaml.Node
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, input.Place{File: file, Line: 1}.Errorf("is empty; write for example %s", example)
		case errors.Is(err, io.EOF):
			return root, (&aliasExpander{file: file}).expand(root, 0)
		case err != nil:
			return nil, syntaxError(file, text, err)
		case len(document.Content) == 0 || IsNull(document.Content[0]):
		case root != nil:
			place := input.Place{File: file, Line: document.Line}
			return nil, place.Errorf("a second YAML document starts here; put each sweep in a file of its own")
		default:
			root = document.Content[0]
		}
	}
}

// syntaxError converts an error of the YAML parser into one with a place and with advice. The parser's syntax errors
// are plain text with no type or fields, so the line and the cause have to be taken from their wording. If that
// changes, the user still gets the parser's message, with general advice.
func syntaxError(file, text string, err error) error {
	place, cause := input.Place{File: file, Line: 1}, err.Error()
	if match := yamlError.FindStringSubmatch(cause); match != nil {
		if line, err := strconv.Atoi(match[1]); err == nil {
			place.Line = line
		}
		cause = match[2]
	}
	if strings.Contains(cause, "max depth") {
		return tooDeep(place)
	}
	for i, line := range strings.Split(text, "\n") {
		if i+1 >= place.Line && i <= place.Line && strings.HasPrefix(strings.TrimLeft(line, " "), "\t") {
			return input.Place{File: file, Line: i + 1}.Errorf("is indented with a tab, which YAML forbids; " +
				"indent with spaces")
		}
		if strings.HasPrefix(line, "```") {
			return input.Place{File: file, Line: i + 1}.Errorf("has the ``` of a Markdown code block, " +
				"which is not part of the YAML; remove each such line")
		}
		if i+1 >= place.Line && unquotedGlob.MatchString(line) {
			return input.Place{File: file, Line: i + 1}.Errorf("has a pattern that starts with *, " +
				"which YAML takes for an alias; put it in quotes, as in \"*.cnv\"")
		}
	}
	advice := "check the indentation and the brackets near this line, and put an expression in quotes"
	switch {
	case strings.Contains(cause, "unknown anchor") || strings.Contains(cause, "alphabetic or numeric"):
		advice = "put quotes around a value that starts with * or &"
	case strings.Contains(cause, "mapping values are not allowed"):
		advice = "check the indentation and the space after each colon near this line, " +
			"and put quotes around a value that has a colon in it"
	}
	return place.Errorf("is not valid YAML or JSON (%s); %s", cause, advice)
}

// tooDeep returns the error for a document that is nested more than maxDepth levels deep.
func tooDeep(place input.Place) error {
	return place.Errorf("is nested deeper than the limit of %d levels, or an alias refers to itself; a sweep needs 5",
		maxDepth)
}

// aliasExpander replaces each alias by the node that it refers to. It counts the aliases and the nodes, because a few
// nested aliases can expand to billions of nodes.
type aliasExpander struct {
	file           string
	aliases, nodes int
}

// expand expands the aliases in the tree under n, in place. depth is the depth of n in the document.
func (e *aliasExpander) expand(n *yaml.Node, depth int) error {
	place := input.Place{File: e.file, Line: n.Line}
	if n.Kind == yaml.AliasNode {
		e.aliases++
		*n = *n.Alias
	}
	e.nodes++
	switch {
	case depth > maxDepth:
		return tooDeep(place)
	case e.aliases > maxAliases || e.nodes > maxNodes:
		return place.Errorf("passes the limit of %d aliases or %d values with aliases expanded; use ranges instead",
			maxAliases, maxNodes)
	}
	for _, child := range n.Content {
		if err := e.expand(child, depth+1); err != nil {
			return err
		}
	}
	return nil
}
