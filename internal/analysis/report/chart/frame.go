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

// drawHorizontalAxis draws the ticks below the frame c, and below them a label that is centred on the x of middle.
func drawHorizontalAxis(c draw.Canvas, a *Axis, label axisLabel, middle vg.Length) {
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
			t.Label = tickStyle.shorten(t.Label, x/vg.Length(math.Cos(angle)))
		}
		tickStyle.write(c, t.Label, vg.Point{X: x, Y: c.Min.Y - tickLabelOffset - tickStyle.size/2}, align, angle)
	}
	label.write(c, vg.Point{X: middle, Y: c.Min.Y - tickLabelOffset - height - labelGap - label.thickness()/2}, 0)
}

// drawVerticalAxis draws the ticks along the vertical line at x, and a label that is centred on the y of middle. They
// go to the left of the line if side is −1, and to the right if it is 1.
func drawVerticalAxis(c draw.Canvas, a *Axis, x, side vg.Length, label axisLabel, middle vg.Length) {
	ticks, width := a.verticalTicks(c.Size().Y)
	for _, t := range ticks {
		y := c.Y(a.position(t.Value))
		c.StrokeLine2(hairline.style(), x, y, x+side*t.length(), y)
		tickStyle.write(c, t.Label, vg.Point{X: x + side*tickLabelOffset, Y: y}, (1-side)/2, 0)
	}
	label.write(c, vg.Point{X: x + side*(tickLabelOffset+width+labelGap+label.thickness()/2), Y: middle}, math.Pi/2)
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
	drawVerticalAxis(c, &b.Axis, c.Max.X, 1, axisLabel{lines: b.labelLines(c.Size().Y)}, c.Center().Y)
}
