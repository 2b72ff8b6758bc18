package chart

import (
	"image"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func drawFrame(c draw.Canvas) {
	c.SetLineStyle(hairline.style())
	c.Stroke(c.Path())
}

func (t Tick) length() vg.Length {
	if t.Label == "" {
		return tickLength * 0.55
	}
	return tickLength
}

// fullLabel returns as much of an axis's meaning and label as fits.
func (a *Axis) fullLabel(maxWidth vg.Length) string {
	if long := a.Description + ", " + a.Label; a.Description != "" && labelStyle.width(long) <= maxWidth {
		return long
	}
	return labelStyle.truncate(a.Label, maxWidth+lineHeight)
}

func drawHorizontalAxis(c draw.Canvas, a *Axis, labelled bool) {
	ticks, height, angle := a.horizontalTicks(c.Size().X)
	align := vg.Length(alignCentre)
	if angle != 0 {
		align = alignEnd
	}
	for _, t := range ticks {
		x := c.X(a.position(t.Value))
		c.StrokeLine2(hairline.style(), x, c.Min.Y, x, c.Min.Y-t.length())
		if angle != 0 {
			t.Label = tickStyle.truncate(t.Label, x/vg.Length(math.Cos(angle))) // or it would leave the figure
		}
		tickStyle.write(c, t.Label, vg.Point{X: x, Y: c.Min.Y - tickLabelOffset - tickStyle.size/2}, align, angle)
	}
	if labelled {
		labelStyle.write(c, a.fullLabel(c.Size().X), vg.Point{X: c.Center().X, Y: c.Min.Y - tickLabelOffset - height - lineHeight*0.6}, alignCentre, 0)
	}
}

// drawVerticalAxis puts the ticks at x, pointing left if side is −1 and right if it is 1.
func drawVerticalAxis(c draw.Canvas, a *Axis, x, side vg.Length, labelled bool) {
	ticks, width := a.verticalTicks(c.Size().Y)
	for _, t := range ticks {
		y := c.Y(a.position(t.Value))
		c.StrokeLine2(hairline.style(), x, y, x+side*t.length(), y)
		tickStyle.write(c, t.Label, vg.Point{X: x + side*tickLabelOffset, Y: y}, (1-side)/2, 0)
	}
	if labelled {
		labelStyle.write(c, a.fullLabel(c.Size().Y), vg.Point{X: x + side*(tickLabelOffset+width+lineHeight*0.6), Y: c.Center().Y}, alignCentre, math.Pi/2)
	}
}

// drawColorBar puts a colour bar to the right of a panel.
func drawColorBar(c draw.Canvas, b *ColorBar) {
	c.Min.X, c.Max.X = c.Max.X+barGap, c.Max.X+barGap+barWidth
	img := viewport{Canvas: c}.newImage()
	for y := range img.Rect.Dy() {
		u := float64(y) / float64(img.Rect.Dy()-1)
		if !b.Downward {
			u = 1 - u
		}
		fill(img, image.Rect(0, y, img.Rect.Dx(), y+1), b.Ramp.At(u))
	}
	c.DrawImage(c.Rectangle, img)
	drawFrame(c)
	for _, tip := range []struct {
		shown bool
		value float64
	}{{b.Under, b.Min}, {b.Over, b.Max}} {
		if u := b.position(tip.value); tip.shown {
			y := c.Y(u)
			corners := []vg.Point{{X: c.Min.X, Y: y}, {X: c.Center().X, Y: y + vg.Length(2*u-1)*barWidth*0.8}, {X: c.Max.X, Y: y}}
			c.FillPolygon(b.Color(tip.value), corners)
			c.StrokeLines(hairline.style(), corners)
		}
	}
	drawVerticalAxis(c, &b.Axis, c.Max.X, 1, b.Label != "")
}
