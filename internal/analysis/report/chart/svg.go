package chart

import (
	"fmt"
	"regexp"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A viewer sets an SVG's text in whichever font it has. Each text therefore states its width, so
// that a wider font cannot run into its neighbours. vgsvg has no way to add an attribute, so the
// width travels behind the text, after a control character, which no text of ours can hold.
const widthSeparator = "\x1f"

var textWithWidth = regexp.MustCompile(`>([^<>]*)` + widthSeparator + `([0-9.]+)</text>`)

func withWidth(text string, width vg.Length) string {
	return fmt.Sprintf("%s%s%.2f", text, widthSeparator, width)
}

// svgFixes names fonts of Liberation's metrics, and gives the embedded images their true type.
// Each pattern holds a quotation mark, which is escaped in text, and so no label can match it.
var svgFixes = strings.NewReplacer(
	`style="font-family:Liberation Sans;`, `style="white-space:pre;font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
)

func (l *layout) svg() ([]byte, error) {
	canvas := vgsvg.New(l.size.X, l.size.Y)
	l.draw(canvas)
	var file strings.Builder
	_, err := canvas.WriteTo(&file)
	return textWithWidth.ReplaceAll([]byte(svgFixes.Replace(file.String())), []byte(` textLength="$2" lengthAdjust="spacingAndGlyphs">$1</text>`)), err
}
