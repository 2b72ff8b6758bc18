package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// labelLeading is the distance between the two lines of an axis's label, in typographic points.
const labelLeading = 11

// axisLabel is the label of an axis as it is written. The zero value is no label.
type axisLabel struct {
	lines []string
	// last is the last of the panels that the label is centred on. The first is the panel that has the label.
	last int
}

// thickness returns the space that the label takes, measured away from its axis.
func (label axisLabel) thickness() vg.Length {
	if label.lines == nil {
		return 0
	}
	return lineHeight + vg.Length(len(label.lines)-1)*labelLeading
}

// write draws the label, rotated anticlockwise by an angle. The block of its lines is centred on a position.
func (label axisLabel) write(c draw.Canvas, centre vg.Point, angle float64) {
	down := vg.Point{X: vg.Length(math.Sin(angle)), Y: -vg.Length(math.Cos(angle))}
	for k, line := range label.lines {
		offset := (vg.Length(k) - vg.Length(len(label.lines)-1)/2) * labelLeading
		labelStyle.write(c, line, centre.Add(down.Scale(offset)), alignCentre, angle)
	}
}

// describedLines returns the axis's description and label in one or two lines of at most maxWidth. It returns nil if
// they do not fit, or if there is no description.
func (a *Axis) describedLines(maxWidth vg.Length) []string {
	if a.Description == "" {
		return nil
	}
	return labelStyle.wrap(a.Description+", "+a.Label, maxWidth)
}

// labelLines returns as much of the axis's description and label as fits along a side of the given length. The label
// alone may overhang by one lineHeight.
func (a *Axis) labelLines(length vg.Length) []string {
	if a.Label == "" {
		return nil
	}
	if lines := a.describedLines(length); lines != nil {
		return lines
	}
	if lines := labelStyle.wrap(a.Label, length+lineHeight); lines != nil {
		return lines
	}
	return []string{labelStyle.shorten(a.Label, length+lineHeight)}
}

func sameAxis(a, b *Axis) bool { return a.Label == b.Label && a.Min == b.Min && a.Max == b.Max }

// horizontalLabels returns the label below each panel. It is left out if the next panel down has the same axis.
func (l *layout) horizontalLabels() []axisLabel {
	axes := make([]*Axis, len(l.Panels))
	for i := range l.Panels {
		if below := i + l.columns; below >= len(l.Panels) || !sameAxis(&l.Panels[below].X, &l.Panels[i].X) {
			axes[i] = &l.Panels[i].X
		}
	}
	return placeLabels(axes, l.frameSize.X, func(i int) int {
		if (i+1)%l.columns == 0 {
			return len(axes)
		}
		return i + 1
	})
}

// verticalLabels returns the label to the left of each panel. It is left out if the panel there has the same axis.
func (l *layout) verticalLabels() []axisLabel {
	axes := make([]*Axis, len(l.Panels))
	for i := range l.Panels {
		if i%l.columns == 0 || !sameAxis(&l.Panels[i-1].Y, &l.Panels[i].Y) {
			axes[i] = &l.Panels[i].Y
		}
	}
	return placeLabels(axes, l.frameSize.Y, func(i int) int { return i + l.columns })
}

// placeLabels returns a label for each axis that is not nil. An axis is as long as a frame's side, and next gives the
// panel whose axis continues it, or a number beyond the panels. Equal axes that continue each other share one label if
// they have a description, for which a single panel is often too small.
func placeLabels(axes []*Axis, side vg.Length, next func(i int) int) []axisLabel {
	labels, shared := make([]axisLabel, len(axes)), make([]bool, len(axes))
	for i, a := range axes {
		if a == nil || shared[i] {
			continue
		}
		run := []int{i}
		for k := next(i); k < len(axes) && axes[k] != nil && sameAxis(a, axes[k]); k = next(k) {
			run = append(run, k)
		}
		lines := a.describedLines(side * vg.Length(len(run)))
		if lines == nil {
			lines, run = a.labelLines(side), run[:1]
		}
		labels[i] = axisLabel{lines, run[len(run)-1]}
		for _, k := range run {
			shared[k] = true
		}
	}
	return labels
}

// fittedTitle returns the panel's title, shortened to at most maxWidth.
func (p *Panel) fittedTitle(maxWidth vg.Length) string {
	// The end gets all the room that it needs, except for a little that shows how the title starts.
	reserved := min(labelStyle.width(p.Title), maxWidth/4)
	end := labelStyle.shorten(p.TitleEnd, maxWidth-reserved)
	return labelStyle.shorten(p.Title, maxWidth-labelStyle.width(end)) + end
}
