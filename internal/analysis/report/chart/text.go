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

// pen sets one line of plain text. Nothing in the text is markup.
type pen struct {
	size vg.Length
	bold bool
}

var (
	tickPen   = pen{size: 8}
	labelPen  = pen{size: 9}
	letterPen = pen{size: 10, bold: true}
)

// The font lacks most raised and lowered characters, so a PNG has them as small ordinary ones.
var (
	plainScript = []rune("0123456789−")
	raised      = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
	lowered     = []rune("₀₁₂₃₄₅₆₇₈₉₋")
)

// run is a stretch of text on one baseline, which is rise times the font size above the line's.
type run struct {
	text []rune
	rise vg.Length
}

// writable turns the characters that XML cannot hold into spaces.
func writable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, text)
}

func runs(text string) []run {
	var all []run
	for _, r := range writable(text) {
		var rise vg.Length
		for i, plain := range plainScript {
			switch r {
			case raised[i]:
				r, rise = plain, 0.38
			case lowered[i]:
				r, rise = plain, -0.15
			}
		}
		if len(all) == 0 || all[len(all)-1].rise != rise {
			all = append(all, run{rise: rise})
		}
		last := &all[len(all)-1]
		last.text = append(last.text, r)
	}
	return all
}

func (p pen) face(r run) font.Face {
	f, size := font.Font{Typeface: "Liberation", Variant: "Sans"}, p.size
	if p.bold {
		f.Weight = 3 // CSS weight 700
	}
	if r.rise != 0 {
		size *= 0.72
	}
	return fonts().Lookup(f, size)
}

func (p pen) runWidth(r run) vg.Length {
	face := p.face(r)
	width := face.Width(string(r.text))
	for _, c := range r.text {
		if glyph, _ := face.Face.GlyphIndex(nil, c); glyph == 0 {
			width += p.size / 4 // a viewer takes it from another font, mostly a full square wide
		}
	}
	return width
}

func (p pen) width(text string) (width vg.Length) {
	for _, r := range runs(text) {
		width += p.runWidth(r)
	}
	return width
}

// shorten cuts text that is wider than room, and ends it with an ellipsis.
func (p pen) shorten(text string, room vg.Length) string {
	const longest = 300 // more characters than fit across any figure
	kept := []rune(text)
	if len(kept) <= longest && p.width(text) <= room {
		return text
	}
	kept = kept[:min(len(kept), longest)]
	for len(kept) > 0 && p.width(string(kept)+"…") > room {
		kept = kept[:len(kept)-1-len(kept)/50]
	}
	return string(kept) + "…"
}

// Which part of a text is put at its position.
const (
	start  = 0
	middle = 0.5
	end    = 1
)

// write sets text with half the height of its capitals at a point, turned by angle about it.
func (p pen) write(c draw.Canvas, text string, at vg.Point, align vg.Length, angle float64) {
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
	at = at.Sub(vg.Point{X: align * p.width(text), Y: 0.35 * p.size})
	if _, isSVG := c.Canvas.(*vgsvg.Canvas); isSVG {
		c.FillString(p.face(run{}), at, withWidth(writable(text), p.width(text)))
		return
	}
	for _, r := range runs(text) {
		c.FillString(p.face(r), vg.Point{X: at.X, Y: at.Y + r.rise*p.size}, string(r.text))
		at.X += p.runWidth(r)
	}
}

// Number writes v to so many significant digits, as print does: 0.25, −3, 2×10⁻⁵, 10⁶.
func Number(v float64, digits int) string {
	size := math.Abs(v)
	return number(v, digits, size < 1e-3 || size >= 1e5)
}

func number(v float64, digits int, scientific bool) string {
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
		return raised[r-'0']
	}, strconv.Itoa(n))
	if mantissa == "1" {
		return sign + power
	}
	return sign + mantissa + "×" + power
}
