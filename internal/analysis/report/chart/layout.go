package chart

import (
	"cmp"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// These lengths are in typographic points.
const (
	pageWidth       = 540 // the default width of a figure
	figureMargin    = 6   // the blank space around the figure
	gutter          = 10  // the space between panels
	lineHeight      = 15  // the height of a title or of an axis's label
	tickLength      = 3
	tickLabelOffset = tickLength + 2.5 // the distance from the frame to a tick's label
	barGap          = 6                // the distance from the frame to its colour bar
	barWidth        = 8
)

// layout holds the sizes and positions of the parts of a figure. The SVG and the PNG file share one layout.
type layout struct {
	*Figure
	columns   int
	size      vg.Point // the width and height of the whole figure
	frameSize vg.Point // the width and height of each frame
	// corners holds the bottom left corner of each frame. Y is measured down from the top of the figure, because
	// the figure's height is not known until all rows have been placed.
	corners []vg.Point
	legend  [][]LegendEntry // the entries on each line of the legend
}

func newLayout(f *Figure) *layout {
	l := &layout{Figure: f, columns: max(1, min(f.Columns, len(f.Panels)))}
	l.size.X = cmp.Or(f.Width, pageWidth)
	// The margins depend on the widths of the tick labels, and the ticks depend on the size of the frame, which depends
	// on the margins. So start from a guess of the frame's height, and measure twice.
	l.frameSize.Y = cmp.Or(f.Height, l.size.X/vg.Length(l.columns))
	l.measure()
	l.measure()
	l.legend = wrapLegend(f.Legend, l.size.X-2*figureMargin)
	l.size.Y = vg.Length(math.Ceil(float64(l.size.Y + vg.Length(len(l.legend))*legendLineHeight + figureMargin)))
	return l
}

// labelled reports which axes of panel i are drawn with their label. The label is left out if the panel below has the
// same x axis, or the panel to the left has the same y axis.
func (l *layout) labelled(i int) (x, y bool) {
	same := func(a, b *Axis) bool { return a.Label == b.Label && a.Min == b.Min && a.Max == b.Max }
	p := &l.Panels[i]
	return p.X.Label != "" && (i+l.columns >= len(l.Panels) || !same(&l.Panels[i+l.columns].X, &p.X)),
		p.Y.Label != "" && (i%l.columns == 0 || !same(&l.Panels[i-1].Y, &p.Y))
}

// lineIf returns the height of a line of text if the line is present, and otherwise 0.
func lineIf(present bool) vg.Length {
	if present {
		return lineHeight
	}
	return 0
}

// measure sets frameSize, corners, and the height of the figure without its legend. It chooses the ticks of the
// vertical axes by the height that frameSize has when it is called.
func (l *layout) measure() {
	// Find the margins that each column needs on either side of its frames.
	left, right := make([]vg.Length, l.columns), make([]vg.Length, l.columns)
	for i := range l.Panels {
		p, column := &l.Panels[i], i%l.columns
		_, labelled := l.labelled(i)
		_, width := p.Y.verticalTicks(l.frameSize.Y)
		left[column] = max(left[column], tickLabelOffset+width+lineIf(labelled))
		right[column] = max(right[column], gutter)
		if p.ColorBar != nil {
			_, width = p.ColorBar.verticalTicks(l.frameSize.Y)
			barMargin := barGap + barWidth + tickLabelOffset + width + lineIf(p.ColorBar.Label != "") + gutter/2
			right[column] = max(right[column], barMargin)
		}
	}
	available := l.size.X - 2*figureMargin
	for column := range l.columns {
		available -= left[column] + right[column]
	}
	l.frameSize.X = max(available/vg.Length(l.columns), 20)
	l.frameSize.Y = cmp.Or(l.Height, l.frameSize.X)

	// Place the rows from the top down.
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

// draw draws the whole figure on a canvas, with the raster layers at the given resolution. If there are several panels,
// they are lettered from A.
func (l *layout) draw(canvas vg.CanvasSizer, pixelsPerPoint vg.Length) {
	c := draw.New(canvas)
	c.Rectangle = vg.Rectangle{Max: l.size}
	c.SetColor(White)
	c.Fill(c.Path())
	if l.Heading != "" {
		at := vg.Point{X: l.size.X / 2, Y: l.size.Y - figureMargin - lineHeight/3}
		labelStyle.write(c, labelStyle.truncate(l.Heading, l.size.X-2*figureMargin), at, alignCentre, 0)
	}
	for i := range l.Panels {
		p, corner := &l.Panels[i], vg.Point{X: l.corners[i].X, Y: l.size.Y - l.corners[i].Y}
		frame := vg.Rectangle{Min: corner, Max: corner.Add(l.frameSize)}
		a := viewport{draw.Canvas{Canvas: canvas, Rectangle: frame}, &p.X, &p.Y, pixelsPerPoint}
		for _, layer := range p.Layers {
			layer.draw(a)
		}
		drawFrame(a.Canvas)
		xLabelled, yLabelled := l.labelled(i)
		drawHorizontalAxis(a.Canvas, &p.X, xLabelled)
		drawVerticalAxis(a.Canvas, &p.Y, a.Min.X, -1, yLabelled)
		if p.ColorBar != nil {
			drawColorBar(a.Canvas, p.ColorBar, pixelsPerPoint)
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
