package rows

import (
	"iter"
	"strings"
)

// Warned yields the outputs that a `warning` names, in the form that [schema.Result.Warn] gives it.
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

// Warns reports whether a `warning` names an output.
func Warns(warning, output string) bool {
	for name := range Warned(warning) {
		if name == output {
			return true
		}
	}
	return false
}
