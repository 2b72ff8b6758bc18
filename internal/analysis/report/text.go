package report

import (
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// joinNonEmpty is like [strings.Join], but leaves out the empty parts.
func joinNonEmpty(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

// setTitle gives a panel a title of two parts, either of which may be empty. If the title is too long for the panel,
// the name is shortened and the end is kept.
func setTitle(p *chart.Panel, name, separator, end string) {
	if name != "" && end != "" {
		end = separator + end
	}
	p.Title, p.TitleEnd = name, end
}

// formatCount formats a number with commas between the thousands.
func formatCount(n int) string { return humanize.Comma(int64(n)) }

// truncate shortens a text that comes from the user, so that a very long one cannot swell the page.
func truncate(text string) string {
	const maxRunes = 400
	if runes := []rune(text); len(runes) > maxRunes {
		return string(runes[:maxRunes]) + "…"
	}
	return text
}

// sentence turns a message, which starts in lower case and has no full stop, into a sentence.
func sentence(text string) string { return strings.ToUpper(text[:1]) + text[1:] + "." }
