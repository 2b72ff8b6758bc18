package chart

import (
	"image/color"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// These are the only two fonts that are drawn. They are imported one by one, because the collection in
// gonum/plot/font/liberation would link all twelve Liberation fonts into the program. NOTICE lists the linked fonts.
var (
	regularFace = lazyFace(liberationsansregular.TTF, xfont.WeightNormal)
	boldFace    = lazyFace(liberationsansbold.TTF, xfont.WeightBold)
)

// lazyFace returns a function that parses an embedded Liberation Sans font when it is first called.
func lazyFace(ttf []byte, weight xfont.Weight) func() font.Face {
	return sync.OnceValue(func() font.Face {
		parsed, err := opentype.Parse(ttf)
		if err != nil {
			panic(err) // the font is compiled in, so no input can cause this
		}
		return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Weight: weight}, Face: parsed}
	})
}

// textStyle is the size and weight in which a line of text is drawn. No character of the text is treated as markup.
type textStyle struct {
	size vg.Length
	bold bool
}

var (
	tickStyle   = textStyle{size: 8}
	labelStyle  = textStyle{size: 9}
	letterStyle = textStyle{size: 10, bold: true} // for the letters that name the panels
)

// The font lacks most superscript and subscript characters. A PNG file therefore shows each as the character at the
// same index in plainDigits, made smaller and moved off the baseline.
var (
	plainDigits  = []rune("0123456789−")
	superscripts = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
	subscripts   = []rune("₀₁₂₃₄₅₆₇₈₉₋")
)

// textRun is a part of a line of text whose characters share a baseline.
type textRun struct {
	text []rune
	rise vg.Length // the height of the run's baseline above that of the line, as a fraction of the font size
}

// xmlSafe replaces control characters, and the other characters that XML cannot hold, with spaces.
func xmlSafe(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, text)
}

// splitRuns splits a text into runs of ordinary, superscript and subscript characters.
func splitRuns(text string) []textRun {
	var all []textRun
	for _, r := range xmlSafe(text) {
		var rise vg.Length
		for i, plain := range plainDigits {
			switch r {
			case superscripts[i]:
				r, rise = plain, 0.38
			case subscripts[i]:
				r, rise = plain, -0.15
			}
		}
		if len(all) == 0 || all[len(all)-1].rise != rise {
			all = append(all, textRun{rise: rise})
		}
		last := &all[len(all)-1]
		last.text = append(last.text, r)
	}
	return all
}

// face returns the font in which a run is drawn.
func (style textStyle) face(r textRun) font.Face {
	face := regularFace()
	if style.bold {
		face = boldFace()
	}
	face.Font.Size = style.size
	if r.rise != 0 {
		face.Font.Size *= 0.72
	}
	return face
}

func (style textStyle) runWidth(r textRun) vg.Length {
	face := style.face(r)
	width := face.Width(string(r.text))
	for _, c := range r.text {
		if glyph, _ := face.Face.GlyphIndex(nil, c); glyph == 0 {
			// The font lacks this character. A viewer of the SVG file takes it from another font, in which it is
			// usually a full square wide, and so wider than the placeholder that was measured.
			width += style.size / 4
		}
	}
	return width
}

func (style textStyle) width(text string) (width vg.Length) {
	for _, r := range splitRuns(text) {
		width += style.runWidth(r)
	}
	return width
}

// An alignment is the fraction of a text's width that lies before the position at which the text is written.
const (
	alignStart  = 0
	alignCentre = 0.5
	alignEnd    = 1
)

// write draws a line of text, rotated anticlockwise about the position at by an angle in radians. The position is
// halfway up the capital letters, and align says where along the text it is.
func (style textStyle) write(c draw.Canvas, text string, at vg.Point, align vg.Length, angle float64) {
	if text == "" {
		return
	}
	c.Push()
	defer c.Pop()
	c.SetColor(color.Black)
	if angle != 0 {
		c.Translate(at)
		c.Rotate(angle)
		at = vg.Point{}
	}
	at = at.Sub(vg.Point{X: align * style.width(text), Y: 0.35 * style.size})
	// An SVG file keeps the text whole, with its real superscripts and subscripts, which the viewer's fonts supply.
	if _, isSVG := c.Canvas.(*vgsvg.Canvas); isSVG {
		c.FillString(style.face(textRun{}), at, withWidth(xmlSafe(text), style.width(text)))
		return
	}
	for _, r := range splitRuns(text) {
		c.FillString(style.face(r), vg.Point{X: at.X, Y: at.Y + r.rise*style.size}, string(r.text))
		at.X += style.runWidth(r)
	}
}
