package chart

import (
	"strings"

	"gonum.org/v1/plot/vg"
)

// maxRunes is more characters than fit across any figure.
const maxRunes = 300

// truncate returns the text if it fits in maxWidth. Otherwise it returns a prefix that fits, with an ellipsis.
func (style textStyle) truncate(text string, maxWidth vg.Length) string {
	return style.elide(text, maxWidth, 0)
}

// shorten is like [textStyle.truncate], but also keeps the last few characters. Those hold the unit of a label, and
// tell apart names that are numbered.
func (style textStyle) shorten(text string, maxWidth vg.Length) string {
	return style.elide(text, maxWidth, 8)
}

// elide replaces as much of a text by an ellipsis as it must, to fit in maxWidth. About a third of the characters that
// remain come from the end of the text, but at most maxTail.
func (style textStyle) elide(text string, maxWidth vg.Length, maxTail int) string {
	runes := []rune(text)
	if len(runes) == 0 || len(runes) <= maxRunes && style.width(text) <= maxWidth {
		return text
	}
	for kept := min(len(runes)-1, maxRunes); ; kept -= 1 + kept/50 {
		tail := min((kept+2)/3, maxTail)
		short := string(runes[:kept-tail]) + "…" + string(runes[len(runes)-tail:])
		if kept == 0 || style.width(short) <= maxWidth {
			return short
		}
	}
}

// wrap returns a text as one line if it fits in maxWidth, or else as two lines that are as even as possible. Within
// parentheses, which may hold a unit, it breaks only after a comma. It returns nil if two lines are not enough.
func (style textStyle) wrap(text string, maxWidth vg.Length) (lines []string) {
	if len([]rune(text)) > maxRunes {
		return nil
	}
	if style.width(text) <= maxWidth {
		return []string{text}
	}
	depth := 0
	for i, c := range text {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == ' ' && (depth == 0 || strings.HasSuffix(text[:i], ",")):
			if width := max(style.width(text[:i]), style.width(text[i+1:])); width <= maxWidth {
				lines, maxWidth = []string{text[:i], text[i+1:]}, width
			}
		}
	}
	return lines
}
