package chart

import (
	"image"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// drawFrame outlines the canvas's rectangle.
func drawFrame(c draw.Canvas) {
	c.SetLineStyle(hairline.style())
	c.Stroke(c.Path())
}

// length returns how far the tick sticks out of the frame.
func (t Tick) length() vg.Length {
	if t.Label == "" {
		return tickLength * 0.55
	}
	return tickLength
}

// fullLabel returns the axis's description and label if both fit in maxWidth, and otherwise the label alone. The label
// may overhang by one lineHeight before it is truncated.
func (a *Axis) fullLabel(maxWidth vg.Length) string {
	if long := a.Description + ", " + a.Label; a.Description != "" && labelStyle.width(long) <= maxWidth {
		return long
	}
	return labelStyle.truncate(a.Label, maxWidth+lineHeight)
}

// drawHorizontalAxis draws the ticks below the frame c, and the axis's label too if labelled is set.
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
			// A slanted label runs down to the left from its tick, and must not leave the figure.
			t.Label = tickStyle.truncate(t.Label, x/vg.Length(math.Cos(angle)))
		}
		tickStyle.write(c, t.Label, vg.Point{X: x, Y: c.Min.Y - tickLabelOffset - tickStyle.size/2}, align, angle)
	}
	if labelled {
		at := vg.Point{X: c.Center().X, Y: c.Min.Y - tickLabelOffset - height - lineHeight*0.6}
		labelStyle.write(c, a.fullLabel(c.Size().X), at, alignCentre, 0)
	}
}

// drawVerticalAxis draws the ticks along the vertical line at x, and the axis's label too if labelled is set. They go
// to the left of the line if side is −1, and to the right if it is 1.
func drawVerticalAxis(c draw.Canvas, a *Axis, x, side vg.Length, labelled bool) {
	ticks, width := a.verticalTicks(c.Size().Y)
	for _, t := range ticks {
		y := c.Y(a.position(t.Value))
		c.StrokeLine2(hairline.style(), x, y, x+side*t.length(), y)
		tickStyle.write(c, t.Label, vg.Point{X: x + side*tickLabelOffset, Y: y}, (1-side)/2, 0)
	}
	if labelled {
		at := vg.Point{X: x + side*(tickLabelOffset+width+lineHeight*0.6), Y: c.Center().Y}
		labelStyle.write(c, a.fullLabel(c.Size().Y), at, alignCentre, math.Pi/2)
	}
}

// drawColorBar draws a colour bar to the right of the frame c.
func drawColorBar(c draw.Canvas, b *ColorBar, pixelsPerPoint vg.Length) {
	c.Min.X, c.Max.X = c.Max.X+barGap, c.Max.X+barGap+barWidth
	img := viewport{Canvas: c, pixelsPerPoint: pixelsPerPoint}.newImage()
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
			apex := vg.Point{X: c.Center().X, Y: y + vg.Length(2*u-1)*barWidth*0.8} // u is 0 or 1
			corners := []vg.Point{{X: c.Min.X, Y: y}, apex, {X: c.Max.X, Y: y}}
			c.FillPolygon(b.Color(tip.value), corners)
			c.StrokeLines(hairline.style(), corners)
		}
	}
	drawVerticalAxis(c, &b.Axis, c.Max.X, 1, b.Label != "")
}
