package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/input"
)

// Limits on a sweep file, far above real use. They keep a wrong or hostile file from exhausting
// time or memory.
const (
	maxFileBytes = 4 << 20
	maxDepth     = 16
	maxAliases   = 1000
	maxNodes     = 2_000_000 // with aliases expanded
)

var (
	yamlError = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)
	negation  = regexp.MustCompile(`(?im)^([^#\n]*\b(exclude|where): *\[?| *-) *![ (]`)
)

var barePattern = regexp.MustCompile(`^[^#"']*(: |- |\[|, )\s*\*[\w-]*[./]`)

// parseDocument returns the tree of a YAML or JSON text, with aliases expanded. The tree keeps
// the case, order, line and spelling of everything, which decoding into maps would lose.
func parseDocument(file, text string) (*yaml.Node, error) {
	if json.Valid([]byte(text)) {
		j := jsonTree{decoder: json.NewDecoder(strings.NewReader(text)), text: []byte(text), line: 1}
		j.decoder.UseNumber()
		root, err := j.node()
		if err != nil {
			return nil, input.Place{File: file, Line: j.line}.Errorf("%v", err)
		}
		return root, (&expander{file: file}).expand(root, 0)
	}
	// Word processors and web pages put in no-break spaces and curly quotes.
	text = strings.NewReplacer("\u00a0", " ", "“", `"`, "”", `"`).Replace(text)
	if at := negation.FindStringIndex(text); at != nil {
		return nil, input.Place{File: file, Line: 1 + strings.Count(text[:at[1]], "\n")}.Errorf("YAML drops a ! at the start of a value; write `not (…)`")
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var root *yaml.Node
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, input.Place{File: file, Line: 1}.Errorf("is empty; start with a line such as `model: habitat`")
		case errors.Is(err, io.EOF):
			return root, (&expander{file: file}).expand(root, 0)
		case err != nil:
			return nil, syntaxError(file, text, err)
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			return nil, input.Place{File: file, Line: document.Line}.Errorf("a second YAML document starts here; put each sweep in a file of its own")
		default:
			root = document.Content[0]
		}
	}
}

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
			return input.Place{File: file, Line: i + 1}.Errorf("is indented with a tab, which YAML forbids; indent with spaces")
		}
		if i+1 >= place.Line && barePattern.MatchString(line) {
			return input.Place{File: file, Line: i + 1}.Errorf("has a pattern that starts with *, which YAML takes for an alias; put it in quotes, as in \"*.cnv\"")
		}
	}
	advice := "check the indentation and the brackets near this line, and put an expression in quotes"
	switch {
	case strings.Contains(cause, "unknown anchor") || strings.Contains(cause, "alphabetic or numeric"):
		advice = "put quotes around a value that starts with * or &"
	case strings.Contains(cause, "mapping values are not allowed"):
		advice = "check the indentation and the space after each colon near this line, and put quotes around a value that has a colon in it"
	}
	return place.Errorf("is not valid YAML or JSON (%s); %s", cause, advice)
}

func tooDeep(place input.Place) error {
	return place.Errorf("is nested deeper than the limit of %d levels, or an alias refers to itself; a sweep needs 5", maxDepth)
}

// firstAccented returns the first value that is not ASCII, and so depends on the file's code page.
func firstAccented(n *yaml.Node) *yaml.Node {
	if utf8.RuneCountInString(n.Value) < len(n.Value) {
		return n
	}
	for _, child := range n.Content {
		if found := firstAccented(child); found != nil {
			return found
		}
	}
	return nil
}

func guessedText(n *yaml.Node) string {
	return "the file is not UTF-8, so " + input.Quote(n.Value) + " may be misread; save it as UTF-8"
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }

// expander replaces aliases by what they refer to, within the limits.
type expander struct {
	file           string
	aliases, nodes int
}

func (e *expander) expand(n *yaml.Node, depth int) error {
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
		return place.Errorf("passes the limit of %d aliases or %d values with aliases expanded; use ranges instead", maxAliases, maxNodes)
	}
	for _, child := range n.Content {
		if err := e.expand(child, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// jsonTree builds the tree of valid JSON, whose tabs, escapes and commas YAML would misread.
type jsonTree struct {
	decoder *json.Decoder
	text    []byte
	offset  int64
	line    int
}

func (j *jsonTree) node() (*yaml.Node, error) {
	token, err := j.decoder.Token()
	if err != nil {
		return nil, err
	}
	j.line += bytes.Count(j.text[j.offset:j.decoder.InputOffset()], []byte("\n"))
	j.offset = j.decoder.InputOffset()
	n := &yaml.Node{Kind: yaml.ScalarNode, Line: j.line}
	switch v := token.(type) {
	case string:
		n.Value = v
	case json.Number:
		n.Value = v.String()
	case bool:
		n.Value = strconv.FormatBool(v)
	case nil:
		n.Tag = "!!null"
	case json.Delim:
		n.Kind = map[json.Delim]yaml.Kind{'{': yaml.MappingNode, '[': yaml.SequenceNode}[v]
		for j.decoder.More() {
			child, err := j.node()
			if err != nil {
				return nil, err
			}
			n.Content = append(n.Content, child)
		}
		_, err = j.decoder.Token()
	}
	return n, err
}
