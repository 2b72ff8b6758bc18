package chart

import (
	"image/color"
	"math"
)

// rgb returns the opaque colour that is written as 0xRRGGBB.
func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

// These are the colours of Okabe and Ito, which can be told apart under the common kinds of colour blindness.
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

// ColorsByName maps the colour names that a model may declare for its classes to the colours.
var ColorsByName = map[string]color.RGBA{
	"orange": Orange, "sky": Sky, "green": Green, "yellow": Yellow, "blue": Blue, "vermilion": Vermilion,
	"purple": Purple, "slate": Slate, "black": Black,
}

// These are the neutral colours. NoData is the light grey that a map shows where it has no value.
var (
	White  = rgb(0xFFFFFF)
	NoData = rgb(0xDDDDDD)
	Slate  = rgb(0x555555)
)

// Categorical returns the colour of the ith of some categories that have no order. The colours repeat after eight.
func Categorical(i int) color.RGBA {
	cycle := [...]color.RGBA{Orange, Green, Blue, Vermilion, Purple, Sky, Black, Yellow}
	return cycle[i%len(cycle)]
}

// Ramp is a continuous range of colours, given as evenly spaced stops in the form 0xRRGGBB. Its lightness changes in
// one direction only, so that it can be read without telling hues apart.
type Ramp []uint32

// Viridis is the ramp of van der Walt and Smith. Water starts from white, and is based on Brewer's YlGnBu.
var (
	Viridis = Ramp{0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725}
	Water   = Ramp{0xFFFFFF, 0xEDF8B1, 0xC7E9B4, 0x7FCDBB, 0x41B6C4, 0x1D91C0, 0x225EA8, 0x253494, 0x081D58}
)

// At returns the colour that lies a fraction u of the way along the ramp. If u is outside 0 to 1 it returns the colour
// of the nearer end, and for NaN it returns [NoData].
func (r Ramp) At(u float64) color.RGBA {
	if math.IsNaN(u) {
		return NoData
	}
	// Rounding to 256 shades keeps the compressed images small.
	u = math.Round(255*min(max(u, 0), 1)) / 255 * float64(len(r)-1)
	i := min(int(u), len(r)-2)
	return blend(rgb(r[i]), rgb(r[i+1]), u-float64(i))
}

// blend returns the opaque colour that lies a fraction u of the way from one colour to another.
func blend(from, to color.RGBA, u float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a)*(1-u) + float64(b)*u)) }
	return color.RGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}

// ColorBar maps the values of an axis to the colours of a ramp.
type ColorBar struct {
	Axis
	Ramp Ramp
	// Under and Over say that some values lie below Min or above Max. That end of the bar is then drawn pointed.
	Under, Over bool
}

// Color returns the colour of a value, or [NoData] for NaN.
func (b *ColorBar) Color(v float64) color.RGBA {
	if math.IsNaN(v) {
		return NoData
	}
	return b.Ramp.At(b.Fraction(v))
}
