package yamldoc

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/dielsweep/dielsweep/internal/design/orderedjson"
)

// jsonParser builds the tree of valid JSON, whose tabs, escapes and commas YAML would misread.
type jsonParser struct {
	decoder *json.Decoder
	text    []byte
	offset  int64
	line    int
}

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
		_, err = j.decoder.Token()
	}
	return n, err
}

// JSON writes a tree that has been found valid. It reads back with the same text in every value.
func (d *Document) JSON(n *yaml.Node) string {
	switch {
	case n.Kind == yaml.SequenceNode:
		return orderedjson.Array(n.Content, d.JSON)
	case n.Kind == yaml.MappingNode:
		var o orderedjson.Object
		entries, _ := d.Entries(n, "") // they have been read once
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

var numberOrBoolean = regexp.MustCompile(`^(true|false|[-+.\deE]+)$`)
