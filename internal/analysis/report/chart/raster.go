package chart

import (
	"image"
	"image/color"
	"math"
)

// pixelsPerPoint is the resolution of a PNG, and of the maps within an SVG: 216 to the inch.
const pixelsPerPoint = 3

// Layers of many parts are drawn as an image, so that a file's size does not depend on their number.
func (a viewport) newImage() *image.RGBA {
	return image.NewRGBA(image.Rect(0, 0, int(a.Size().X*pixelsPerPoint), int(a.Size().Y*pixelsPerPoint)))
}

func (a viewport) pixel(img *image.RGBA, p XY) image.Point {
	at, size := a.project(p).Sub(a.Min), a.Size()
	return image.Pt(int(math.Round(float64(at.X/size.X)*float64(img.Rect.Dx()))), int(math.Round(float64(1-at.Y/size.Y)*float64(img.Rect.Dy()))))
}

func fill(img *image.RGBA, r image.Rectangle, c color.RGBA) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			img.SetRGBA(x, y, c)
		}
	}
}

// Tile is a coloured rectangle between two corners.
type Tile struct {
	From, To XY
	Color    color.RGBA
}

// Tiles is a map. Later tiles cover earlier ones, and what none covers is [NoData].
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

// Scatter is a scatter of small dots. Those off the scale lie on the frame.
type Scatter []ScatterPoint

func (points Scatter) draw(a viewport) {
	const radius = 3 // pixels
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
