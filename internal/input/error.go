package input

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Error is a mistake in what the user gave, as opposed to a failure of the program or the machine. Commands exit with
// code 2 on it. Its message should give the cause and say how to correct it.
type Error struct {
	Place
	Message string
}

func (e *Error) Error() string { return e.prefix() + e.Message }

// Place is where the user wrote something. The zero Place stands for the command line.
type Place struct {
	File string
	Line int // counted from 1; 0 for the file as a whole
}

// prefix returns the start of a message about this place, such as "cases.csv:3: ".
func (p Place) prefix() string {
	switch {
	case p.File == "":
		return ""
	case p.Line == 0:
		return p.File + ": "
	}
	return fmt.Sprintf("%s:%d: ", p.File, p.Line)
}

// Errorf returns an [Error] at this place.
func (p Place) Errorf(format string, args ...any) error {
	return &Error{Place: p, Message: fmt.Sprintf(format, args...)}
}

// Warningf returns the text of a warning about this place.
func (p Place) Warningf(format string, args ...any) string {
	return p.prefix() + fmt.Sprintf(format, args...)
}

// Errorf returns an [Error] that belongs to no file.
func Errorf(format string, args ...any) error { return Place{}.Errorf(format, args...) }

// Quote prepares a user's text for a message. It adds quotes, escapes control characters and shortens a long text.
func Quote(text string) string {
	const longest = 60
	if utf8.RuneCountInString(text) > longest {
		return fmt.Sprintf("%.*q…", longest, text)
	}
	return strconv.Quote(text)
}

// QuoteList quotes the first limit texts and joins them. An ellipsis stands for any others.
func QuoteList(texts []string, separator string, limit int) string {
	var quoted []string
	for _, text := range texts[:min(len(texts), limit)] {
		quoted = append(quoted, Quote(text))
	}
	if len(texts) > limit {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, separator)
}
