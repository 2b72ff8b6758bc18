package chart

import (
	"bytes"
	"image/png"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// Figure is a grid of panels, filled row by row. All frames have the same size and are aligned.
type Figure struct {
	Heading string // written above the panels
	Columns int    // the number of panels in a row
	Panels  []Panel
	Width   vg.Length // the width of the whole figure, or 0 for the width of a journal's page
	Height  vg.Length // the height of each panel's frame, or 0 for square frames
	Legend  []LegendEntry
}

// Panel is a pair of axes and what is drawn between them.
type Panel struct {
	Title    string
	TitleEnd string // follows Title directly, and stays whole if shortening Title makes enough room
	X, Y     Axis
	ColorBar *ColorBar // drawn to the right of the frame, unless it is nil
	Layers   []Layer   // from the bottom to the top
}

// Add puts layers on top of those that the panel has.
func (p *Panel) Add(layers ...Layer) { p.Layers = append(p.Layers, layers...) }

// PrintDPI is the default resolution of a PNG file, in dots per inch. It equals the resolution of the raster layers, so
// the file shows all of their detail.
const PrintDPI = 72 * maxPixelsPerPoint

// Render returns the figure as an SVG and a PNG file.
func (f *Figure) Render() (svgFile, pngFile []byte, err error) { return f.RenderAt(PrintDPI) }

// RenderAt is like [Figure.Render], but draws the PNG file at the given number of dots per inch.
func (f *Figure) RenderAt(dpi int) (svgFile, pngFile []byte, err error) {
	l := newLayout(f)
	if svgFile, err = l.svg(); err != nil {
		return nil, nil, err
	}
	canvas := vgimg.NewWith(vgimg.UseWH(l.size.X, l.size.Y), vgimg.UseDPI(dpi))
	l.draw(canvas, min(vg.Length(dpi)/72, maxPixelsPerPoint)) // finer rasters would only be scaled down
	var pixels bytes.Buffer
	err = png.Encode(&pixels, canvas.Image())
	return svgFile, pixels.Bytes(), err
}
