package chart

import (
	"image/color"
	"math"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

var fonts = sync.OnceValue(func() *font.Cache { return font.NewCache(liberation.Collection()) })

// textStyle sets one line of plain text. Nothing in the text is markup.
type textStyle struct {
	size vg.Length
	bold bool
}

var (
	tickStyle   = textStyle{size: 8}
	labelStyle  = textStyle{size: 9}
	letterStyle = textStyle{size: 10, bold: true}
)

// The font lacks most raised and lowered characters, so a PNG has them as small ordinary ones.
var (
	plainDigits  = []rune("0123456789−")
	superscripts = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
	subscripts   = []rune("₀₁₂₃₄₅₆₇₈₉₋")
)

// textRun is a stretch of text on one baseline, which is rise times the font size above the line's.
type textRun struct {
	text []rune
	rise vg.Length
}

// xmlSafe turns the characters that XML cannot hold into spaces.
func xmlSafe(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, text)
}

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

func (style textStyle) face(r textRun) font.Face {
	f, size := font.Font{Typeface: "Liberation", Variant: "Sans"}, style.size
	if style.bold {
		f.Weight = 3 // CSS weight 700
	}
	if r.rise != 0 {
		size *= 0.72
	}
	return fonts().Lookup(f, size)
}

func (style textStyle) runWidth(r textRun) vg.Length {
	face := style.face(r)
	width := face.Width(string(r.text))
	for _, c := range r.text {
		if glyph, _ := face.Face.GlyphIndex(nil, c); glyph == 0 {
			width += style.size / 4 // a viewer takes it from another font, mostly a full square wide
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

// truncate cuts text that is wider than room, and ends it with an ellipsis.
func (style textStyle) truncate(text string, maxWidth vg.Length) string {
	const maxRunes = 300 // more characters than fit across any figure
	kept := []rune(text)
	if len(kept) <= maxRunes && style.width(text) <= maxWidth {
		return text
	}
	kept = kept[:min(len(kept), maxRunes)]
	for len(kept) > 0 && style.width(string(kept)+"…") > maxWidth {
		kept = kept[:len(kept)-1-len(kept)/50]
	}
	return string(kept) + "…"
}

// Which part of a text is put at its position.
const (
	alignStart  = 0
	alignCentre = 0.5
	alignEnd    = 1
)

// write sets text with half the height of its capitals at a point, turned by angle about it.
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
	if _, isSVG := c.Canvas.(*vgsvg.Canvas); isSVG {
		c.FillString(style.face(textRun{}), at, withWidth(xmlSafe(text), style.width(text)))
		return
	}
	for _, r := range splitRuns(text) {
		c.FillString(style.face(r), vg.Point{X: at.X, Y: at.Y + r.rise*style.size}, string(r.text))
		at.X += style.runWidth(r)
	}
}

// FormatNumber writes v to so many significant digits, as print does: 0.25, −3, 2×10⁻⁵, 10⁶.
func FormatNumber(v float64, digits int) string {
	size := math.Abs(v)
	return formatNumber(v, digits, size < 1e-3 || size >= 1e5)
}

func formatNumber(v float64, digits int, scientific bool) string {
	if v == 0 {
		return "0"
	}
	sign, text := "", strconv.FormatFloat(math.Abs(v), 'e', digits-1, 64)
	if v < 0 {
		sign = "−"
	}
	if !scientific {
		rounded, _ := strconv.ParseFloat(text, 64) // it was just printed
		return sign + strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	mantissa, exponent, _ := strings.Cut(text, "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	n, _ := strconv.Atoi(exponent) // it was just printed
	power := "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return superscripts[r-'0']
	}, strconv.Itoa(n))
	if mantissa == "1" {
		return sign + power
	}
	return sign + mantissa + "×" + power
}
