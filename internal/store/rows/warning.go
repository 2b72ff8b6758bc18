package rows

import (
	"iter"
	"strings"
)

// Warned yields the names of the outputs in a cell of the warning column. [schema.Result.Warn] writes that cell in the
// form "a, b: reason; c: reason".
func Warned(warning string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for clause := range strings.SplitSeq(warning, "; ") {
			names, _, ok := strings.Cut(clause, ": ")
			if !ok {
				continue
			}
			for name := range strings.SplitSeq(names, ", ") {
				if !yield(name) {
					return
				}
			}
		}
	}
}

// Warns reports whether a cell of the warning column names an output.
func Warns(warning, output string) bool {
	for name := range Warned(warning) {
		if name == output {
			return true
		}
	}
	return false
}
