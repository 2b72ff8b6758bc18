package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// WarnedText lists the outputs that warnings name most often, each with its number of rows.
func (t *Tally) WarnedText() string {
	const shown = 8
	names := slices.SortedFunc(maps.Keys(t.WarnedOutputs), func(a, b string) int {
		return cmp.Or(cmp.Compare(t.WarnedOutputs[b], t.WarnedOutputs[a]), cmp.Compare(a, b))
	})
	var words []string
	for _, name := range names[:min(len(names), shown)] {
		words = append(words, fmt.Sprintf("%s (%d)", name, t.WarnedOutputs[name]))
	}
	if len(names) > shown {
		words = append(words, fmt.Sprintf("and %d more", len(names)-shown))
	}
	return strings.Join(words, ", ")
}

// HasStray reports whether points/ has files that a reader of the whole folder would take for shards.
func HasStray(dir string) bool {
	_, stray, _ := listShards(dir) // a folder that cannot be listed has none to tell of
	return len(stray) > 0
}
