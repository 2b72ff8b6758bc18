package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Key is an entry of a legend.
type Key struct {
	Text   string
	Sample Sample
}

// Sample is what a [Key] explains: a [Stroke], [Marks] or a [Swatch].
type Sample interface {
	sample(c draw.Canvas, centre vg.Point)
}

// Swatch is a patch of colour.
type Swatch color.RGBA

func (s Swatch) sample(c draw.Canvas, centre vg.Point) {
	half := vg.Point{X: 7, Y: 4}
	c.SetColor(color.RGBA(s))
	c.Fill(vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}.Path())
}

func (s Stroke) sample(c draw.Canvas, centre vg.Point) {
	c.StrokeLine2(s.style(), centre.X-8, centre.Y, centre.X+8, centre.Y)
}

func (m Marks) sample(c draw.Canvas, centre vg.Point) { m.stamp(c, centre) }

const (
	sampleWidth = 20
	keyGap      = 12
	keyHeight   = 14
)

func (k Key) width() vg.Length { return sampleWidth + labelPen.width(k.Text) + keyGap }

// wrap breaks a legend into lines.
func wrap(keys []Key, room vg.Length) (lines [][]Key) {
	used := room
	for _, k := range keys {
		k.Text = labelPen.shorten(k.Text, room-sampleWidth-keyGap)
		if used += k.width(); used > room {
			lines, used = append(lines, nil), k.width()
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], k)
	}
	return lines
}

// drawLegend centres the lines at the foot of the canvas.
func drawLegend(c draw.Canvas, lines [][]Key) {
	for i, line := range lines {
		at := vg.Point{X: c.Center().X + keyGap/2, Y: edge + keyHeight*(vg.Length(len(lines)-i)-0.5)}
		for _, k := range line {
			at.X -= k.width() / 2
		}
		for _, k := range line {
			k.Sample.sample(c, at.Add(vg.Point{X: 8}))
			labelPen.write(c, k.Text, at.Add(vg.Point{X: sampleWidth}), start, 0)
			at.X += k.width()
		}
	}
}
