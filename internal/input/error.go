// Package input reads text, numbers, dates and tables as people really save them, and refuses
// what is ambiguous.
package input

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

// Error is a mistake in what the user gave. Commands exit with code 2 on it.
type Error struct {
	Place
	Message string
}

func (e *Error) Error() string { return e.prefix() + e.Message }

// Place is where something was written. The zero Place is the command line.
type Place struct {
	File string
	Line int
}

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

// Notef words a warning about this place.
func (p Place) Notef(format string, args ...any) string {
	return p.prefix() + fmt.Sprintf(format, args...)
}

// Errorf returns an [Error] that belongs to no file.
func Errorf(format string, args ...any) error { return Place{}.Errorf(format, args...) }

// Quote makes a user's text safe and short enough for a message.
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

// Trim removes spaces of every kind, visible or not, from both ends.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// Fold returns the form in which names are compared: without case or surrounding space, and with
// look-alikes (µ and μ, K₀ and K0, the two kinds of overbar) made one.
func Fold(name string) string {
	return strings.ToLower(norm.NFKC.String(strings.ReplaceAll(Trim(name), "\u0305", "\u0304")))
}

// Suggest returns advice on an unknown name: the nearest known one, or else all of them.
func Suggest(name string, known []string) string {
	if near := Nearest(name, known); near != "" {
		return "did you mean " + near + "?"
	}
	return "choose from " + strings.Join(known, ", ")
}

// Nearest returns the known name that name is likely a slip for, or nothing.
func Nearest(name string, known []string) string {
	name = Fold(name)
	if len(name) > 100 {
		return ""
	}
	if bare, _, hasUnit := strings.Cut(strings.ReplaceAll(name, "[", "("), "("); hasUnit {
		name = Trim(bare)
	}
	letters := utf8.RuneCountInString(name)
	nearest, least := "", min(max(2, letters/3), letters-1)+1
	for _, candidate := range known {
		if d := levenshtein.ComputeDistance(name, Fold(candidate)); d < least {
			nearest, least = candidate, d
		}
	}
	return nearest
}
