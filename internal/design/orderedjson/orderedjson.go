// Package orderedjson writes JSON whose keys stay in the order given. A stored sweep needs that, both
// because the order of its axes is the order of its points and because its text is hashed.
package orderedjson

import (
	"encoding/json"
	"strings"
)

// Object is a JSON object that keeps its keys in order, which for a grid is the design's order.
type Object []string

// Add appends a member. The value is JSON text.
func (o *Object) Add(key, value string) { *o = append(*o, Quote(key)+":"+value) }

func (o Object) String() string { return "{" + strings.Join(o, ",") + "}" }

// Quote returns text as a JSON string.
func Quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always has a JSON form
	return string(quoted)
}

// Array returns a JSON array of the items, each written by format.
func Array[T any](items []T, format func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = format(item)
	}
	return "[" + strings.Join(texts, ",") + "]"
}
