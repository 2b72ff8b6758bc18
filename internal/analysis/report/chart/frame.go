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

// caption returns as much of an axis's meaning and label as fits.
func (a *Axis) caption(room vg.Length) string {
	if long := a.Meaning + ", " + a.Label; a.Meaning != "" && labelPen.width(long) <= room {
		return long
	}
	return labelPen.shorten(a.Label, room+lineHeight)
}

func drawLevelAxis(c draw.Canvas, a *Axis, labelled bool) {
	ticks, height, angle := a.level(c.Size().X)
	align := vg.Length(middle)
	if angle != 0 {
		align = end
	}
	for _, t := range ticks {
		x := c.X(a.place(t.Value))
		c.StrokeLine2(hairline.style(), x, c.Min.Y, x, c.Min.Y-t.length())
		if angle != 0 {
			t.Label = tickPen.shorten(t.Label, x/vg.Length(math.Cos(angle))) // or it would leave the figure
		}
		tickPen.write(c, t.Label, vg.Point{X: x, Y: c.Min.Y - tickRoom - tickPen.size/2}, align, angle)
	}
	if labelled {
		labelPen.write(c, a.caption(c.Size().X), vg.Point{X: c.Center().X, Y: c.Min.Y - tickRoom - height - lineHeight*0.6}, middle, 0)
	}
}

// drawUprightAxis puts the ticks at x, pointing left if side is −1 and right if it is 1.
func drawUprightAxis(c draw.Canvas, a *Axis, x, side vg.Length, labelled bool) {
	ticks, width := a.upright(c.Size().Y)
	for _, t := range ticks {
		y := c.Y(a.place(t.Value))
		c.StrokeLine2(hairline.style(), x, y, x+side*t.length(), y)
		tickPen.write(c, t.Label, vg.Point{X: x + side*tickRoom, Y: y}, (1-side)/2, 0)
	}
	if labelled {
		labelPen.write(c, a.caption(c.Size().Y), vg.Point{X: x + side*(tickRoom+width+lineHeight*0.6), Y: c.Center().Y}, middle, math.Pi/2)
	}
}

// drawBar puts a colour bar to the right of a panel.
func drawBar(c draw.Canvas, b *Bar) {
	c.Min.X, c.Max.X = c.Max.X+barGap, c.Max.X+barGap+barWidth
	img := area{Canvas: c}.newImage()
	for y := range img.Rect.Dy() {
		u := float64(y) / float64(img.Rect.Dy()-1)
		if !b.Down {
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
		if u := b.place(tip.value); tip.shown {
			y := c.Y(u)
			corners := []vg.Point{{X: c.Min.X, Y: y}, {X: c.Center().X, Y: y + vg.Length(2*u-1)*barWidth*0.8}, {X: c.Max.X, Y: y}}
			c.FillPolygon(b.Color(tip.value), corners)
			c.StrokeLines(hairline.style(), corners)
		}
	}
	drawUprightAxis(c, &b.Axis, c.Max.X, 1, b.Label != "")
}
