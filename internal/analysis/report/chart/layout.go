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
	labelGap        = 1.5 // the space between the labels of the ticks and that of their axis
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

	xLabels, yLabels []axisLabel // the labels of each panel's axes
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

// lineIf returns the height of a line of text if the line is present, and otherwise 0.
func lineIf(present bool) vg.Length {
	if present {
		return lineHeight
	}
	return 0
}

// measure sets frameSize, corners, the labels, and the height of the figure without its legend. It lays out the
// vertical axes by the height that frameSize has when it is called.
func (l *layout) measure() {
	l.yLabels = l.verticalLabels()

	// Find the margins that each column needs on either side of its frames.
	left, right := make([]vg.Length, l.columns), make([]vg.Length, l.columns)
	for i := range l.Panels {
		p, column := &l.Panels[i], i%l.columns
		_, width := p.Y.verticalTicks(l.frameSize.Y)
		left[column] = max(left[column], tickLabelOffset+width+l.yLabels[i].thickness())
		right[column] = max(right[column], gutter)
		if p.ColorBar != nil {
			_, width = p.ColorBar.verticalTicks(l.frameSize.Y)
			label := axisLabel{lines: p.ColorBar.labelLines(l.frameSize.Y)}
			barMargin := barGap + barWidth + tickLabelOffset + width + label.thickness() + gutter/2
			right[column] = max(right[column], barMargin)
		}
	}
	available := l.size.X - 2*figureMargin
	for column := range l.columns {
		available -= left[column] + right[column]
	}
	l.frameSize.X = max(available/vg.Length(l.columns), 20)
	l.frameSize.Y = cmp.Or(l.Height, l.frameSize.X)
	l.xLabels = l.horizontalLabels()

	// Place the rows from the top down.
	l.corners, l.size.Y = nil, figureMargin+lineIf(l.Heading != "")
	for first := 0; first < len(l.Panels); first += l.columns {
		l.size.Y += max(lineIf(len(l.Panels) > 1 || l.Panels[0].Title != ""), figureMargin) + l.frameSize.Y
		var x, below vg.Length = figureMargin, 0
		for i := first; i < min(first+l.columns, len(l.Panels)); i++ {
			l.corners = append(l.corners, vg.Point{X: x + left[i-first], Y: l.size.Y})
			x += left[i-first] + l.frameSize.X + right[i-first]
			_, height, _ := l.Panels[i].X.horizontalTicks(l.frameSize.X)
			below = max(below, tickLabelOffset+height+l.xLabels[i].thickness())
		}
		l.size.Y += below + gutter/2
	}
}

// frame returns the frame of panel i on the page.
func (l *layout) frame(i int) vg.Rectangle {
	corner := vg.Point{X: l.corners[i].X, Y: l.size.Y - l.corners[i].Y}
	return vg.Rectangle{Min: corner, Max: corner.Add(l.frameSize)}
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
		p, frame := &l.Panels[i], l.frame(i)
		a := viewport{draw.Canvas{Canvas: canvas, Rectangle: frame}, &p.X, &p.Y, pixelsPerPoint}
		for _, layer := range p.Layers {
			layer.draw(a)
		}
		drawFrame(a.Canvas)
		x, y := l.xLabels[i], l.yLabels[i]
		drawHorizontalAxis(a.Canvas, &p.X, x, (frame.Min.X+l.frame(x.last).Max.X)/2)
		drawVerticalAxis(a.Canvas, &p.Y, a.Min.X, -1, y, (frame.Max.Y+l.frame(y.last).Min.Y)/2)
		if p.ColorBar != nil {
			drawColorBar(a.Canvas, p.ColorBar, pixelsPerPoint)
		}
		at := vg.Point{X: a.Min.X, Y: a.Max.Y + lineHeight/2}
		if len(l.Panels) > 1 {
			letterStyle.write(c, string(rune('A'+i%26)), at, alignStart, 0)
			at.X += 13
		}
		labelStyle.write(c, p.fittedTitle(a.Max.X+gutter-at.X), at, alignStart, 0)
	}
	drawLegend(c, l.legend)
}
