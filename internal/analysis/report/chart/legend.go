package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// LegendEntry is a symbol and the text that explains it. Without a symbol, it is a heading for the entries after it.
type LegendEntry struct {
	Text   string
	Symbol Symbol
}

// Symbol is what a [LegendEntry] explains: a [Stroke], [Markers] or a [Swatch].
type Symbol interface {
	drawSymbol(c draw.Canvas, centre vg.Point)
}

// Swatch is a small rectangle of one colour, which stands for an area of that colour in a panel.
type Swatch color.RGBA

func (s Swatch) drawSymbol(c draw.Canvas, centre vg.Point) {
	half := vg.Point{X: 7, Y: 4}
	c.SetColor(color.RGBA(s))
	c.Fill(vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}.Path())
}

func (s Stroke) drawSymbol(c draw.Canvas, centre vg.Point) {
	c.StrokeLine2(s.style(), centre.X-8, centre.Y, centre.X+8, centre.Y)
}

func (m Markers) drawSymbol(c draw.Canvas, centre vg.Point) { m.drawAt(c, centre) }

// These lengths are in typographic points.
const (
	symbolWidth      = 20 // the distance from the start of an entry to its text
	legendGap        = 12 // the space after each entry
	legendLineHeight = 14
)

// indent returns the distance from the start of the entry to its text.
func (entry LegendEntry) indent() vg.Length {
	if entry.Symbol == nil {
		return 0
	}
	return symbolWidth
}

func (entry LegendEntry) width() vg.Length {
	return entry.indent() + labelStyle.width(entry.Text) + legendGap
}

// wrapLegend breaks a legend into lines that are at most maxWidth wide, and truncates any entry that is wider.
func wrapLegend(entries []LegendEntry, maxWidth vg.Length) (lines [][]LegendEntry) {
	used := maxWidth // so that the first entry starts a line
	for _, entry := range entries {
		entry.Text = labelStyle.truncate(entry.Text, maxWidth-symbolWidth-legendGap)
		if used += entry.width(); used > maxWidth {
			lines, used = append(lines, nil), entry.width()
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], entry)
	}
	return lines
}

// drawLegend draws the lines of a legend, each centred, at the bottom of the canvas.
func drawLegend(c draw.Canvas, lines [][]LegendEntry) {
	for i, line := range lines {
		at := vg.Point{X: c.Center().X + legendGap/2, Y: figureMargin + legendLineHeight*(vg.Length(len(lines)-i)-0.5)}
		for _, entry := range line {
			at.X -= entry.width() / 2
		}
		for _, entry := range line {
			if entry.Symbol != nil {
				entry.Symbol.drawSymbol(c, at.Add(vg.Point{X: 8}))
			}
			labelStyle.write(c, entry.Text, at.Add(vg.Point{X: entry.indent()}), alignStart, 0)
			at.X += entry.width()
		}
	}
}
