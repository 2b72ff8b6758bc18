// Package chart draws figures of lettered panels, as SVG and PNG, on gonum/plot's canvases.
// It knows nothing of sweeps or models.
package chart

import (
	"bytes"
	"errors"
	"image/png"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Figure is panels in rows, with their frames aligned.
type Figure struct {
	Heading string // above the panels
	Columns int
	Panels  []Panel
	Width   vg.Length // of the whole; 0 is that of a journal's page
	Height  vg.Length // of each panel's frame; 0 makes it square
	Legend  []Key
}

// Panel is a pair of axes and what is drawn between them, in order.
type Panel struct {
	Title  string
	X, Y   Axis
	Bar    *Bar // or nil
	Layers []Layer
}

// Add puts layers on top.
func (p *Panel) Add(layers ...Layer) { p.Layers = append(p.Layers, layers...) }

// svgRepairs names fonts of the same metrics for viewers that lack Liberation, and gives
// the embedded images their true type and shape. Each pattern holds a quotation mark,
// which is escaped in text, and so no label can match it.
var svgRepairs = strings.NewReplacer(
	`style="font-family:Liberation Sans;`, `style="white-space:pre;font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
)

// Render returns the figure as an SVG and a PNG file.
func (f *Figure) Render() (svgFile, pngFile []byte, err error) {
	l := newLayout(f)
	vector := vgsvg.New(l.size.X, l.size.Y)
	l.draw(vector)
	raster := vgimg.NewWith(vgimg.UseWH(l.size.X, l.size.Y), vgimg.UseDPI(72*pixelsPerPoint))
	l.draw(raster)
	var text, pixels bytes.Buffer
	_, err = vector.WriteTo(&text)
	err = errors.Join(err, png.Encode(&pixels, raster.Image()))
	return []byte(svgRepairs.Replace(text.String())), pixels.Bytes(), err
}
