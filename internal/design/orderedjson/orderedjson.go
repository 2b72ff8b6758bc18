// Package orderedjson writes JSON objects whose keys stay in the order in which they were added. A stored sweep needs
// that, because the order of its axes decides the order of its points, and because its text is hashed.
package orderedjson

import (
	"encoding/json"
	"strings"
)

// Object is a JSON object under construction. Each element is the text of a member, as in "key":value.
type Object []string

// Add appends a member. The value is JSON text.
func (o *Object) Add(key, value string) { *o = append(*o, Quote(key)+":"+value) }

// String returns the object as JSON text.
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
