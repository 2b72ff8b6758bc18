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

// Warn prints each warning on a line of its own, or sends it to the [Caller].
func Warn(out io.Writer, warnings ...string) {
	for _, w := range warnings {
		if caller, ok := out.(*Caller); ok {
			caller.Send(Event{Warning: Printable(w)})
		} else {
			fmt.Fprintln(out, "warning:", Printable(w))
		}
	}
}
