package chart

import (
	"image"
	"image/color"
	"math"
)

// maxPixelsPerPoint is the full resolution of the raster layers, which is 216 dots per inch. A raster layer is one that
// may have very many parts, as [Tiles] and [Scatter] do. It is embedded in the SVG file as an image, so that the size
// of the file does not depend on the number of parts.
const maxPixelsPerPoint = 3

// newImage returns a blank image that covers the viewport.
func (a viewport) newImage() *image.RGBA {
	return image.NewRGBA(image.Rect(0, 0, int(a.Size().X*a.pixelsPerPoint), int(a.Size().Y*a.pixelsPerPoint)))
}

// pixel returns the position of a point in an image that covers the viewport.
func (a viewport) pixel(img *image.RGBA, p XY) image.Point {
	at, size := a.project(p).Sub(a.Min), a.Size()
	x, y := float64(at.X/size.X)*float64(img.Rect.Dx()), float64(1-at.Y/size.Y)*float64(img.Rect.Dy())
	return image.Pt(int(math.Round(x)), int(math.Round(y)))
}

// fill sets the pixels of a rectangle to one colour. It sets the first row and copies that to the others, which is
// many times faster than setting each pixel.
func fill(img *image.RGBA, r image.Rectangle, c color.RGBA) {
	if r = r.Intersect(img.Rect); r.Empty() {
		return
	}
	for x := r.Min.X; x < r.Max.X; x++ {
		img.SetRGBA(x, r.Min.Y, c)
	}
	firstRow := img.Pix[img.PixOffset(r.Min.X, r.Min.Y):img.PixOffset(r.Max.X, r.Min.Y)]
	for y := r.Min.Y + 1; y < r.Max.Y; y++ {
		copy(img.Pix[img.PixOffset(r.Min.X, y):], firstRow)
	}
}

// Tile is a coloured rectangle, given by two opposite corners.
type Tile struct {
	From, To XY
	Color    color.RGBA
}

// Tiles is a map that fills the frame. Later tiles cover earlier ones, and an area without a tile is [NoData].
type Tiles []Tile

func (tiles Tiles) draw(a viewport) {
	img := a.newImage()
	fill(img, img.Rect, NoData)
	for _, t := range tiles {
		fill(img, image.Rectangle{a.pixel(img, t.From), a.pixel(img, t.To)}.Canon(), t.Color)
	}
	a.DrawImage(a.Rectangle, img)
}

// ScatterPoint is a point of a [Scatter].
type ScatterPoint struct {
	XY
	Color color.RGBA
}

// Scatter is a scatter plot of small translucent dots. It hides any layer beneath it. Points that are off the scale are
// drawn on the frame.
type Scatter []ScatterPoint

func (points Scatter) draw(a viewport) {
	radius := int(a.pixelsPerPoint) // one typographic point, in pixels
	img := a.newImage()
	fill(img, img.Rect, White)
	for _, s := range points {
		centre := a.pixel(img, s.XY)
		for dy := -radius; dy <= radius; dy++ {
			for dx := -radius; dx <= radius; dx++ {
				if x, y := centre.X+dx, centre.Y+dy; dx*dx+dy*dy <= radius*radius+1 {
					img.SetRGBA(x, y, blend(img.RGBAAt(x, y), s.Color, 0.75))
				}
			}
		}
	}
	a.DrawImage(a.Rectangle, img)
}
