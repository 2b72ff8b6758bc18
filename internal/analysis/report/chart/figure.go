// Package chart draws figures of lettered panels, as SVG and PNG, on gonum/plot's canvases.
// It knows nothing of sweeps or models.
package chart

import (
	"bytes"
	"image/png"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// Figure is panels in rows, with their frames aligned.
type Figure struct {
	Heading string // above the panels
	Columns int
	Panels  []Panel
	Width   vg.Length // of the whole; 0 is that of a journal's page
	Height  vg.Length // of each panel's frame; 0 makes it square
	Legend  []LegendEntry
}

// Panel is a pair of axes and what is drawn between them, in order.
type Panel struct {
	Title    string
	X, Y     Axis
	ColorBar *ColorBar // or nil
	Layers   []Layer
}

// Add puts layers on top.
func (p *Panel) Add(layers ...Layer) { p.Layers = append(p.Layers, layers...) }

// PrintDPI is the resolution at which a PNG file shows all the detail of its maps.
const PrintDPI = 72 * pixelsPerPoint

// Render returns the figure as an SVG and a PNG file.
func (f *Figure) Render() (svgFile, pngFile []byte, err error) { return f.RenderAt(PrintDPI) }

// RenderAt is [Figure.Render] with so many dots to the inch in the PNG file.
func (f *Figure) RenderAt(dpi int) (svgFile, pngFile []byte, err error) {
	l := newLayout(f)
	if svgFile, err = l.svg(); err != nil {
		return nil, nil, err
	}
	canvas := vgimg.NewWith(vgimg.UseWH(l.size.X, l.size.Y), vgimg.UseDPI(dpi))
	l.draw(canvas)
	var pixels bytes.Buffer
	err = png.Encode(&pixels, canvas.Image())
	return svgFile, pixels.Bytes(), err
}
