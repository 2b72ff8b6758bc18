package yamldoc

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
)

// jsonParser builds a tree of nodes from valid JSON. The YAML parser is not used for JSON, because it would misread
// some tabs, escapes and commas.
type jsonParser struct {
	decoder *json.Decoder
	text    []byte
	offset  int64 // how much of text has had its lines counted
	line    int   // the line at offset
}

// parseValue reads the next value or key, with all that it contains.
func (j *jsonParser) parseValue() (*yaml.Node, error) {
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
			child, err := j.parseValue()
			if err != nil {
				return nil, err
			}
			n.Content = append(n.Content, child)
		}
		_, err = j.decoder.Token() // the closing bracket
	}
	return n, err
}

// JSON returns the tree under n as JSON text, in which every value has the same text as before. All the mappings in the
// tree must already have been read without error.
func (d *Document) JSON(n *yaml.Node) string {
	switch {
	case n.Kind == yaml.SequenceNode:
		return orderedjson.Array(n.Content, d.JSON)
	case n.Kind == yaml.MappingNode:
		var o orderedjson.Object
		entries, _ := d.Entries(n, "") // the caller has read it without error
		for _, e := range entries {
			o.Add(e.Key.Value, d.JSON(e.Value))
		}
		return o.String()
	case IsNull(n):
		return "null"
	case numberOrBoolean.MatchString(n.Value) && json.Valid([]byte(n.Value)):
		return n.Value
	}
	return orderedjson.Quote(n.Value)
}

// numberOrBoolean matches text that can be written without quotes, provided that it is also valid JSON.
var numberOrBoolean = regexp.MustCompile(`^(true|false|[-+.\deE]+)$`)
