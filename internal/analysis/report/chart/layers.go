package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Layer is something drawn in a panel.
type Layer interface{ draw(area) }

// area is the inside of a panel's frame.
type area struct {
	draw.Canvas
	x, y *Axis
}

// at places a point, at the frame if it lies beyond. A y of NaN is at the foot.
func (a area) at(p XY) vg.Point {
	inside := func(u float64) float64 {
		if math.IsNaN(u) {
			return 0
		}
		return min(max(u, 0), 1)
	}
	return vg.Point{X: a.X(inside(a.x.place(p.X))), Y: a.Y(inside(a.y.place(p.Y)))}
}

// XY is a point in the units of a panel's axes.
type XY struct{ X, Y float64 }

// Dash is a line's pattern.
type Dash uint8

// The patterns.
const (
	Solid Dash = iota
	Dashed
	Dotted
	DashDotted
)

// Stroke is the look of a line. The zero Width is that of a curve.
type Stroke struct {
	Color color.RGBA
	Dash  Dash
	Width vg.Length
}

func (s Stroke) style() draw.LineStyle {
	if s.Width == 0 {
		s.Width = 1.4
	}
	return draw.LineStyle{Color: s.Color, Width: s.Width, Dashes: [...][]vg.Length{nil, {4.5, 2}, {1.4, 1.4}, {5, 1.5, 1.4, 1.5}}[s.Dash]}
}

var hairline = Stroke{Color: Black, Width: 0.6}

// Line is a curve. It breaks at NaN, and at values off the scale, which get an arrowhead at the frame.
type Line struct {
	Stroke
	Points []XY
}

func (l Line) draw(a area) {
	var stretch []vg.Point
	alone, above, below := Marks{Shape: Dot, Color: l.Color}, Marks{Shape: Up, Color: l.Color}, Marks{Shape: Down, Color: l.Color}
	for i, p := range l.Points {
		switch {
		case math.IsNaN(p.Y):
		case a.y.Holds(p.Y):
			if stretch = append(stretch, a.at(p)); i+1 < len(l.Points) && a.y.Holds(l.Points[i+1].Y) {
				continue
			}
			if len(stretch) == 1 {
				alone.Points = append(alone.Points, p)
			} else {
				a.StrokeLines(l.style(), stretch)
			}
			stretch = nil
		case a.y.place(p.Y) > 1:
			above.Points = append(above.Points, p)
		default:
			below.Points = append(below.Points, p)
		}
	}
	for _, m := range []Marks{alone, above, below} {
		m.draw(a)
	}
}

// Rule is a thin line across a panel, at a value of y or, if it is upright, of x.
type Rule struct {
	Value   float64
	Upright bool
}

func (r Rule) draw(a area) {
	if r.Upright && a.x.Holds(r.Value) {
		x := a.X(a.x.place(r.Value))
		a.StrokeLine2(Stroke{Slate, Dashed, 0.7}.style(), x, a.Min.Y, x, a.Max.Y)
	} else if !r.Upright && a.y.Holds(r.Value) {
		y := a.Y(a.y.place(r.Value))
		a.StrokeLine2(Stroke{Slate, Solid, 0.5}.style(), a.Min.X, y, a.Max.X, y)
	}
}

// Area is a filled polygon.
type Area struct {
	Color   color.RGBA
	Faint   bool
	Corners []XY
}

func (s Area) draw(a area) {
	corners := make([]vg.Point, len(s.Corners))
	for i, p := range s.Corners {
		corners[i] = a.at(p)
	}
	fill := color.NRGBA(s.Color)
	if s.Faint {
		fill.A = 70
	}
	a.FillPolygon(fill, corners)
}

// Note is a remark in the middle of a panel.
type Note string

func (n Note) draw(a area) {
	labelPen.write(a.Canvas, labelPen.shorten(string(n), a.Size().X), a.Center(), middle, 0)
}

// Shape is the look of a mark.
type Shape uint8

// The shapes. Ring, Diamond, Square and Cross have white in or around them, and so show on any colour.
const (
	Dot Shape = iota
	Disc
	Ring
	Diamond
	Square
	Cross
	Up
	Down
)

// Marks is a symbol at each of some points. Where they would cover each other only one is drawn,
// which also bounds the size of the file.
type Marks struct {
	Shape  Shape
	Color  color.RGBA
	Points []XY
}

func (m Marks) draw(a area) {
	apart := vg.Length(6)
	if m.Shape <= Ring {
		apart = 2
	}
	var places []vg.Point
	taken := map[[2]int]bool{}
	for _, p := range m.Points {
		at := a.at(p)
		if spot := [2]int{int(at.X / apart), int(at.Y / apart)}; a.x.Holds(p.X) && !taken[spot] {
			taken[spot], places = true, append(places, at)
		}
	}
	m.stamp(a, places...)
}

func (m Marks) stamp(c vg.Canvas, places ...vg.Point) {
	if len(places) == 0 {
		return
	}
	var path vg.Path
	for _, at := range places {
		m.Shape.trace(&path, at)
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

func (s Shape) trace(path *vg.Path, at vg.Point) {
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
	case Up:
		outline(-2, -3.5, 2, -3.5, 0, 0)
	case Down:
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
