package cli

import (
	"fmt"
	"io"
	"strings"
	"unicode"
)

// Printable replaces the control characters of a text, except line ends, by spaces. Text from a file or
// from the network could otherwise send escape sequences to the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' {
			return ' '
		}
		return r
	}, text)
}

// Warn prints each warning on a line of its own.
func Warn(out io.Writer, warnings ...string) {
	for _, w := range warnings {
		fmt.Fprintln(out, "warning:", Printable(w))
	}
}
