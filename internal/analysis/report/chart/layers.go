package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Layer is something that is drawn inside a panel's frame.
type Layer interface{ draw(viewport) }

// viewport is the inside of a panel's frame, with the axes that map values to it.
type viewport struct {
	draw.Canvas
	x, y           *Axis
	pixelsPerPoint vg.Length // the resolution at which raster layers are drawn
}

// project returns the position of a point on the page. A point that is off the scale is moved onto the frame. A
// coordinate of NaN is put at the left or the bottom, which lets a marker be drawn for a point that has no value.
func (a viewport) project(p XY) vg.Point {
	clamp := func(u float64) float64 {
		if math.IsNaN(u) {
			return 0
		}
		return min(max(u, 0), 1)
	}
	return vg.Point{X: a.X(clamp(a.x.position(p.X))), Y: a.Y(clamp(a.y.position(p.Y)))}
}

// XY is a point in the units of a panel's axes.
type XY struct{ X, Y float64 }

// Dash is the dash pattern of a line.
type Dash uint8

// The dash patterns.
const (
	Solid Dash = iota
	Dashed
	Dotted
	DashDotted
)

// dashLengths gives the alternating lengths of the dashes and gaps of each pattern.
var dashLengths = [...][]vg.Length{Solid: nil, Dashed: {4.5, 2}, Dotted: {1.4, 1.4}, DashDotted: {5, 1.5, 1.4, 1.5}}

// Stroke is the appearance of a line. A Width of 0 means the usual width of a curve.
type Stroke struct {
	Color color.RGBA
	Dash  Dash
	Width vg.Length
}

func (s Stroke) style() draw.LineStyle {
	if s.Width == 0 {
		s.Width = 1.4
	}
	return draw.LineStyle{Color: s.Color, Width: s.Width, Dashes: dashLengths[s.Dash]}
}

// hairline is the stroke of frames and ticks.
var hairline = Stroke{Color: Black, Width: 0.6}

// Line is a curve through some points. It has a gap wherever Y is NaN or off the scale. A value that is off the scale
// is shown by an arrowhead at the frame, and a point with a gap on both sides by a dot.
type Line struct {
	Stroke
	Points []XY
}

func (l Line) draw(a viewport) {
	var segment []vg.Point
	isolated := Markers{Shape: Dot, Color: l.Color}
	above, below := Markers{Shape: ArrowUp, Color: l.Color}, Markers{Shape: ArrowDown, Color: l.Color}
	for i, p := range l.Points {
		switch {
		case math.IsNaN(p.Y):
		case a.y.Contains(p.Y):
			if segment = append(segment, a.project(p)); i+1 < len(l.Points) && a.y.Contains(l.Points[i+1].Y) {
				continue
			}
			if len(segment) == 1 {
				isolated.Points = append(isolated.Points, p)
			} else {
				a.StrokeLines(l.style(), segment)
			}
			segment = nil
		case a.y.position(p.Y) > 1:
			above.Points = append(above.Points, p)
		default:
			below.Points = append(below.Points, p)
		}
	}
	for _, m := range []Markers{isolated, above, below} {
		m.draw(a)
	}
}

// ReferenceLine is a thin line across a whole panel. It is solid and lies at a value of y, or, if Vertical is set, it
// is dashed and lies at a value of x.
type ReferenceLine struct {
	Value    float64
	Vertical bool
}

func (r ReferenceLine) draw(a viewport) {
	if r.Vertical && a.x.Contains(r.Value) {
		x := a.X(a.x.position(r.Value))
		a.StrokeLine2(Stroke{Slate, Dashed, 0.7}.style(), x, a.Min.Y, x, a.Max.Y)
	} else if !r.Vertical && a.y.Contains(r.Value) {
		y := a.Y(a.y.position(r.Value))
		a.StrokeLine2(Stroke{Slate, Solid, 0.5}.style(), a.Min.X, y, a.Max.X, y)
	}
}

// Polygon is a filled polygon.
type Polygon struct {
	Color       color.RGBA
	Translucent bool
	Corners     []XY
}

func (polygon Polygon) draw(a viewport) {
	corners := make([]vg.Point, len(polygon.Corners))
	for i, p := range polygon.Corners {
		corners[i] = a.project(p)
	}
	fill := color.NRGBA(polygon.Color)
	if polygon.Translucent {
		fill.A = 70
	}
	a.FillPolygon(fill, corners)
}

// Message is a text in the middle of a panel, such as the reason why the panel is empty.
type Message string

func (m Message) draw(a viewport) {
	labelStyle.write(a.Canvas, labelStyle.truncate(string(m), a.Size().X), a.Center(), alignCentre, 0)
}

// Shape is the shape of a marker.
type Shape uint8

// The shapes of markers. Dot and Disc are a small and a large filled circle. Ring, Diamond and Square are filled with
// white and Cross is outlined in white, so these four are visible on any background.
const (
	Dot Shape = iota
	Disc
	Ring
	Diamond
	Square
	Cross
	ArrowUp
	ArrowDown
)

// Markers draws one shape at each of some points. Of the points that fall in the same small square of the page, only
// the first is drawn. The others would be hidden, and leaving them out bounds the size of the file.
type Markers struct {
	Shape  Shape
	Color  color.RGBA
	Points []XY
}

func (m Markers) draw(a viewport) {
	spacing := vg.Length(6)
	if m.Shape == Dot || m.Shape == Disc || m.Shape == Ring {
		spacing = 2
	}
	var positions []vg.Point
	taken := map[[2]int]bool{}
	for _, p := range m.Points {
		at := a.project(p)
		if square := [2]int{int(at.X / spacing), int(at.Y / spacing)}; a.x.Contains(p.X) && !taken[square] {
			taken[square], positions = true, append(positions, at)
		}
	}
	m.drawAt(a, positions...)
}

// drawAt draws the shape at positions on the page.
func (m Markers) drawAt(c vg.Canvas, positions ...vg.Point) {
	if len(positions) == 0 {
		return
	}
	var path vg.Path
	for _, at := range positions {
		m.Shape.appendPath(&path, at)
	}
	c.SetLineDash(nil, 0)
	c.SetColor(White)
	switch m.Shape {
	case Cross:
		c.SetLineWidth(2.2)
		c.Stroke(path)
	case Ring, Diamond, Square:
		c.Fill(path)
	default:
		c.SetColor(m.Color)
		c.Fill(path)
		return
	}
	c.SetColor(m.Color)
	c.SetLineWidth(0.9)
	c.Stroke(path)
}

// appendPath adds the outline of the shape to a path. An arrowhead has its tip at the position, and every other shape
// is centred on it.
func (s Shape) appendPath(path *vg.Path, at vg.Point) {
	// outline adds a closed polygon, whose corners are given as pairs of x and y offsets.
	outline := func(offsets ...vg.Length) {
		path.Move(at.Add(vg.Point{X: offsets[0], Y: offsets[1]}))
		for i := 2; i < len(offsets); i += 2 {
			path.Line(at.Add(vg.Point{X: offsets[i], Y: offsets[i+1]}))
		}
		path.Close()
	}
	switch s {
	case Diamond:
		outline(-2.7, 0, 0, 2.7, 2.7, 0, 0, -2.7)
	case Square:
		outline(-1.7, -1.7, -1.7, 1.7, 1.7, 1.7, 1.7, -1.7)
	case Cross:
		outline(-2, -2, 2, 2)
		outline(-2, 2, 2, -2)
	case ArrowUp:
		outline(-2, -3.5, 2, -3.5, 0, 0)
	case ArrowDown:
		outline(-2, 3.5, 2, 3.5, 0, 0)
	default:
		radius := vg.Length(2.8)
		if s == Dot {
			radius = 1.9
		}
		path.Move(at.Add(vg.Point{X: radius}))
		path.Arc(at, radius, 0, 2*math.Pi)
		path.Close()
	}
}
