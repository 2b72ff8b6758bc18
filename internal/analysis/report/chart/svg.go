package chart

import (
	"fmt"
	"regexp"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// widthSeparator separates a text from its width while the SVG file is being written.
//
// A viewer draws the text of an SVG file in whichever font it has. Each text element therefore states its width in a
// textLength attribute, so that a wider font cannot run into the neighbouring text. vgsvg has no way to add an
// attribute, so the width is appended to the text, and [layout.svg] moves it into the attribute afterwards. The
// separator is a control character, which [xmlSafe] removes from every real text.
const widthSeparator = "\x1f"

// textWithWidth matches the content and the end of a text element that was written with [withWidth].
var textWithWidth = regexp.MustCompile(`>([^<>]*)` + widthSeparator + `([0-9.]+)</text>`)

func withWidth(text string, width vg.Length) string {
	return fmt.Sprintf("%s%s%.2f", text, widthSeparator, width)
}

// svgFixes corrects the output of vgsvg. It makes text keep its spaces, and adds fallback fonts that have the same
// metrics as Liberation Sans. It lets the embedded images stretch to their frames, and declares them as PNG, which they
// are, where vgsvg says JPEG. It rounds the corners of lines, as they are in a PNG file. Each pattern contains a
// quotation mark, which is escaped in text, so no label can match a pattern.
var svgFixes = strings.NewReplacer(
	`<g transform="scale(1, -1) translate`,
	`<g stroke-linejoin="round" transform="scale(1, -1) translate`,
	`style="font-family:Liberation Sans;`,
	`style="white-space:pre;font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`xlink:href="data:image/jpg;`,
	`preserveAspectRatio="none" xlink:href="data:image/png;`,
)

// svg returns the figure as an SVG file.
func (l *layout) svg() ([]byte, error) {
	canvas := vgsvg.New(l.size.X, l.size.Y)
	l.draw(canvas, maxPixelsPerPoint)
	var file strings.Builder
	_, err := canvas.WriteTo(&file)
	const withAttribute = ` textLength="$2" lengthAdjust="spacingAndGlyphs">$1</text>`
	return textWithWidth.ReplaceAll([]byte(svgFixes.Replace(file.String())), []byte(withAttribute)), err
}
