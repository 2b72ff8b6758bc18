package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
)

// Region is an area of one colour. The outline of a hole runs the other way round from the outline around it.
type Region struct {
	Color    color.RGBA
	Outlines [][]XY
}

// Regions is a map of areas that together fill the frame. Unlike [Tiles], it is drawn as shapes.
type Regions []Region

// seamWidth is the width, in typographic points, of the line beneath the border between two regions. It is two pixels
// of an ordinary screen.
const seamWidth = 1.5

func (regions Regions) draw(a viewport) {
	// A viewer smooths the edge of each shape separately, so the page would show through where two shapes meet. Every
	// outline is therefore first drawn as a line in its region's colour, which the shapes then cover but for that seam.
	for _, r := range regions {
		a.SetLineStyle(Stroke{Color: r.Color, Width: seamWidth}.style())
		a.Stroke(r.path(a, seamWidth/2))
	}
	for _, r := range regions {
		a.SetColor(r.Color)
		a.Fill(r.path(a, 0))
	}
}

// path returns the region's outlines on the page, kept at least a margin inside the frame.
func (r Region) path(a viewport, margin vg.Length) (path vg.Path) {
	for _, outline := range r.Outlines {
		for i, p := range outline {
			at := a.project(p)
			at.X = min(max(at.X, a.Min.X+margin), a.Max.X-margin)
			at.Y = min(max(at.Y, a.Min.Y+margin), a.Max.Y-margin)
			if i == 0 {
				path.Move(at)
			} else {
				path.Line(at)
			}
		}
		path.Close()
	}
	return path
}
