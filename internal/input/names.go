package input

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

// Trim removes white space and invisible formatting characters, such as a zero-width space, from both ends.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// Fold returns the form in which names are compared. It is trimmed and in lower case, and characters that look alike
// are made equal: µ and μ, K₀ and K0, and the two combining overbars.
func Fold(name string) string {
	return strings.ToLower(norm.NFKC.String(strings.ReplaceAll(Trim(name), "\u0305", "\u0304")))
}

// Suggest returns advice on an unknown name. The advice offers the nearest known name, or lists them all if none is
// near.
func Suggest(name string, known []string) string {
	if near := Nearest(name, known); near != "" {
		return "did you mean " + near + "?"
	}
	return "choose from " + strings.Join(known, ", ")
}

// ListFirst joins the first n names with commas, for a message, and says how many more there are.
func ListFirst(names []string, n int) string {
	if len(names) <= n {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:n], ", "), len(names)-n)
}

// Nearest returns the known name of which name is probably a misspelling, or "" if there is none. A unit in brackets
// after the name is ignored. The edit distance may be 2, or a third of the name's length if that is more, but it must
// be less than the whole length.
func Nearest(name string, known []string) string {
	name = Fold(name)
	if len(name) > 100 {
		return ""
	}
	if bare, _, hasUnit := strings.Cut(strings.ReplaceAll(name, "[", "("), "("); hasUnit {
		name = Trim(bare)
	}
	letters := utf8.RuneCountInString(name)
	nearest, leastDistance := "", min(max(2, letters/3), letters-1)+1
	for _, candidate := range known {
		if d := levenshtein.ComputeDistance(name, Fold(candidate)); d < leastDistance {
			nearest, leastDistance = candidate, d
		}
	}
	return nearest
}
