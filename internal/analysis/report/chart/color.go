package chart

import (
	"image/color"
	"math"
)

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
var (
	Orange    = rgb(0xE69F00)
	Sky       = rgb(0x56B4E9)
	Green     = rgb(0x009E73)
	Yellow    = rgb(0xF0E442)
	Blue      = rgb(0x0072B2)
	Vermilion = rgb(0xD55E00)
	Purple    = rgb(0xCC79A7)
	Black     = rgb(0x000000)
)

// ColorsByName has the colours that a model may give its classes.
var ColorsByName = map[string]color.RGBA{
	"orange": Orange, "sky": Sky, "green": Green, "yellow": Yellow, "blue": Blue, "vermilion": Vermilion, "purple": Purple,
	"slate": Slate, "black": Black,
}

// The neutral colours. Blank is what shows where a map has no value.
var (
	White  = rgb(0xFFFFFF)
	NoData = rgb(0xDDDDDD)
	Slate  = rgb(0x555555)
)

// Categorical returns the ith of a cycle of colours for things that have no order.
func Categorical(i int) color.RGBA {
	cycle := [...]color.RGBA{Orange, Green, Blue, Vermilion, Purple, Sky, Black, Yellow}
	return cycle[i%len(cycle)]
}

// Ramp is evenly spaced colours whose lightness changes in one direction.
type Ramp []uint32

// Viridis is van der Walt and Smith's ramp. Water, which starts from white, is after Brewer's YlGnBu.
var (
	Viridis = Ramp{0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725}
	Water   = Ramp{0xFFFFFF, 0xEDF8B1, 0xC7E9B4, 0x7FCDBB, 0x41B6C4, 0x1D91C0, 0x225EA8, 0x253494, 0x081D58}
)

// At returns the colour a share u of the way along, or that of the nearer end. For NaN it is [NoData].
func (r Ramp) At(u float64) color.RGBA {
	if math.IsNaN(u) {
		return NoData
	}
	u = math.Round(255*min(max(u, 0), 1)) / 255 * float64(len(r)-1) // 256 shades keep the images small
	i := min(int(u), len(r)-2)
	return blend(rgb(r[i]), rgb(r[i+1]), u-float64(i))
}

func blend(from, to color.RGBA, u float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a)*(1-u) + float64(b)*u)) }
	return color.RGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}

// ColorBar is a colour scale.
type ColorBar struct {
	Axis
	Ramp Ramp
	// Under and Over say that some values lie beyond the ends, which are then drawn pointed.
	Under, Over bool
}

// Color returns the colour of a value.
func (b *ColorBar) Color(v float64) color.RGBA {
	if math.IsNaN(v) {
		return NoData
	}
	return b.Ramp.At(b.Fraction(v))
}
