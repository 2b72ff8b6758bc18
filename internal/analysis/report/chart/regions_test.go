package chart

import (
	"bytes"
	"image/png"
	"testing"
)

// Neither colour has any red, so red inside the frame can come only from the white page.
func TestPageDoesNotShowBetweenRegions(t *testing.T) {
	regions := Regions{
		{Blue, [][]XY{{{0, 0}, {0.3, 0}, {0.7, 1}, {0, 1}}}},
		{Green, [][]XY{{{0.3, 0}, {1, 0}, {1, 1}, {0.7, 1}}}},
	}
	f := &Figure{Width: 200, Panels: []Panel{{X: Axis{Max: 1}, Y: Axis{Max: 1}, Layers: []Layer{regions}}}}
	_, file, err := f.RenderAt(96)
	if err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	size := img.Bounds().Size()
	for y := size.Y / 4; y < size.Y*3/4; y++ {
		for x := size.X / 4; x < size.X*3/4; x++ {
			if red, _, _, _ := img.At(x, y).RGBA(); red>>8 > 4 {
				t.Fatalf("the pixel (%d, %d) is %v", x, y, img.At(x, y))
			}
		}
	}
}
