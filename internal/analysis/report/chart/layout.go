package chart

import (
	"cmp"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lengths, in points.
const (
	pageWidth       = 540
	figureMargin    = 6  // around the figure
	gutter          = 10 // between panels
	lineHeight      = 15 // of a title or an axis's label
	tickLength      = 3
	tickLabelOffset = tickLength + 2.5 // from the frame to a tick's label
	barGap          = 6
	barWidth        = 8
)

// layout is where everything in a figure goes.
type layout struct {
	*Figure
	columns         int
	size, frameSize vg.Point
	corners         []vg.Point // of each frame: from the left, and from the top to its foot
	legend          [][]LegendEntry
}

func newLayout(f *Figure) *layout {
	l := &layout{Figure: f, columns: max(1, min(f.Columns, len(f.Panels)))}
	l.size.X = cmp.Or(f.Width, pageWidth)
	// The margins depend on the ticks, and those on the size of the frame, so go round twice.
	l.frameSize.Y = cmp.Or(f.Height, l.size.X/vg.Length(l.columns))
	l.measure()
	l.measure()
	l.legend = wrapLegend(f.Legend, l.size.X-2*figureMargin)
	l.size.Y = vg.Length(math.Ceil(float64(l.size.Y + vg.Length(len(l.legend))*legendLineHeight + figureMargin)))
	return l
}

// labelled reports which axes of a panel carry their label. They leave it to a neighbour below, or
// to the left, that has the same axis.
func (l *layout) labelled(i int) (x, y bool) {
	same := func(a, b *Axis) bool { return a.Label == b.Label && a.Min == b.Min && a.Max == b.Max }
	p := &l.Panels[i]
	return p.X.Label != "" && (i+l.columns >= len(l.Panels) || !same(&l.Panels[i+l.columns].X, &p.X)),
		p.Y.Label != "" && (i%l.columns == 0 || !same(&l.Panels[i-1].Y, &p.Y))
}

func lineIf(present bool) vg.Length {
	if present {
		return lineHeight
	}
	return 0
}

func (l *layout) measure() {
	left, right := make([]vg.Length, l.columns), make([]vg.Length, l.columns)
	for i := range l.Panels {
		p, column := &l.Panels[i], i%l.columns
		_, labelled := l.labelled(i)
		_, width := p.Y.verticalTicks(l.frameSize.Y)
		left[column], right[column] = max(left[column], tickLabelOffset+width+lineIf(labelled)), max(right[column], gutter)
		if p.ColorBar != nil {
			_, width = p.ColorBar.verticalTicks(l.frameSize.Y)
			right[column] = max(right[column], barGap+barWidth+tickLabelOffset+width+lineIf(p.ColorBar.Label != "")+gutter/2)
		}
	}
	available := l.size.X - 2*figureMargin
	for column := range l.columns {
		available -= left[column] + right[column]
	}
	l.frameSize.X = max(available/vg.Length(l.columns), 20)
	l.frameSize.Y = cmp.Or(l.Height, l.frameSize.X)

	l.corners, l.size.Y = nil, figureMargin+lineIf(l.Heading != "")
	for first := 0; first < len(l.Panels); first += l.columns {
		l.size.Y += max(lineIf(len(l.Panels) > 1 || l.Panels[0].Title != ""), figureMargin) + l.frameSize.Y
		var x, below vg.Length = figureMargin, 0
		for i := first; i < min(first+l.columns, len(l.Panels)); i++ {
			l.corners = append(l.corners, vg.Point{X: x + left[i-first], Y: l.size.Y})
			x += left[i-first] + l.frameSize.X + right[i-first]
			labelled, _ := l.labelled(i)
			_, height, _ := l.Panels[i].X.horizontalTicks(l.frameSize.X)
			below = max(below, tickLabelOffset+height+lineIf(labelled))
		}
		l.size.Y += below + gutter/2
	}
}

func (l *layout) draw(canvas vg.CanvasSizer) {
	c := draw.New(canvas)
	c.Rectangle = vg.Rectangle{Max: l.size}
	c.SetColor(White)
	c.Fill(c.Path())
	if l.Heading != "" {
		labelStyle.write(c, labelStyle.truncate(l.Heading, l.size.X-2*figureMargin), vg.Point{X: l.size.X / 2, Y: l.size.Y - figureMargin - lineHeight/3}, alignCentre, 0)
	}
	for i := range l.Panels {
		p, corner := &l.Panels[i], vg.Point{X: l.corners[i].X, Y: l.size.Y - l.corners[i].Y}
		a := viewport{draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(l.frameSize)}}, &p.X, &p.Y}
		for _, layer := range p.Layers {
			layer.draw(a)
		}
		drawFrame(a.Canvas)
		xLabelled, yLabelled := l.labelled(i)
		drawHorizontalAxis(a.Canvas, &p.X, xLabelled)
		drawVerticalAxis(a.Canvas, &p.Y, a.Min.X, -1, yLabelled)
		if p.ColorBar != nil {
			drawColorBar(a.Canvas, p.ColorBar)
		}
		at := vg.Point{X: a.Min.X, Y: a.Max.Y + lineHeight/2}
		if len(l.Panels) > 1 {
			letterStyle.write(c, string(rune('A'+i%26)), at, alignStart, 0)
			at.X += 13
		}
		labelStyle.write(c, labelStyle.truncate(p.Title, a.Max.X+gutter-at.X), at, alignStart, 0)
	}
	drawLegend(c, l.legend)
}
