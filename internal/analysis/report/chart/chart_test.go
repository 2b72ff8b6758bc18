package chart

import (
	"encoding/xml"
	"image"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestFormatNumber(t *testing.T) {
	for want, v := range map[string]float64{
		"0": 0, "0.3": 0.1 + 0.2, "−12350": -12346, "2.5×10⁻⁵": 2.5e-5, "10¹⁴": 1e14, "−10⁻⁹": -0.99999e-9,
	} {
		if got := FormatNumber(v, 4); got != want {
			t.Errorf("FormatNumber(%g) = %s, want %s", v, got, want)
		}
	}
}

func TestTickLabels(t *testing.T) {
	for want, a := range map[string]Axis{
		"0 0.2 0.4 0.6 0.8 1":                 {Max: 1},
		"1 2 3":                               {Min: 0.5, Max: 3.2, Integers: true},
		"1000.001 1000.002 1000.003 1000.004": {Min: 1000.0005, Max: 1000.0045},
		"0.01 0.1 1 10 100":                   {Min: 0.01, Max: 100, Scale: Log},
		"10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴": {Min: 1e-13, Max: 1e-3, Scale: Log},
		"2 5 10 20":                           {Min: 2, Max: 30, Scale: Log},
		"0 100 −100 1000 10000":               {Min: -100, Max: 1e4, Scale: SignedLog, LinearWidth: 10},
		"Jan 1970 Apr 1970 Jul 1970 Oct 1970": {Max: 364, Dates: true},
		"1970-01-01 1970-01-03 1970-01-05":    {Max: 5, Dates: true},
	} {
		var labels []string
		for _, tick := range a.ticks(200, 40) {
			if tick.Label != "" {
				labels = append(labels, tick.Label)
			}
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%+v has the labels %q, want %q", a, got, want)
		}
	}
}

func TestTheFontHasTheGlyphsOfUnits(t *testing.T) {
	for _, r := range splitRuns("m³ m² log₁₀ 10⁻⁴⁵⁶⁷⁸⁹ µ μ* σ ΔS °C · × − …") {
		for _, c := range r.text {
			if glyph, err := labelStyle.face(r).Face.GlyphIndex(nil, c); glyph == 0 || err != nil {
				t.Errorf("no glyph for %c", c)
			}
		}
	}
}

// The library's collection of Liberation fonts is 4 MB, and importing it by accident would change no figure.
func TestOnlyTheDrawnLiberationFontsAreImported(t *testing.T) {
	deps, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	got := regexp.MustCompile(`liberation(sans|serif|mono)\w+`).FindAllString(string(deps), -1)
	if want := []string{"liberationsansbold", "liberationsansregular"}; !slices.Equal(got, want) {
		t.Errorf("the package imports the fonts %q, want %q", got, want)
	}
}

func TestFillSetsOnlyThePixelsOfItsRectangle(t *testing.T) {
	for _, r := range []image.Rectangle{
		image.Rect(1, 2, 4, 4), image.Rect(-3, -3, 2, 9), image.Rect(3, 3, 9, 9), {}, image.Rect(7, 7, 9, 9),
	} {
		img := image.NewRGBA(image.Rect(0, 0, 5, 5))
		fill(img, r, Blue)
		for i := range 25 {
			if p := image.Pt(i%5, i/5); (img.RGBAAt(p.X, p.Y) == Blue) != p.In(r) {
				t.Errorf("after filling %v, the pixel %v is %v", r, p, img.RGBAAt(p.X, p.Y))
			}
		}
	}
}

func TestAnyTextGivesWellFormedSVG(t *testing.T) {
	f := Figure{
		Heading: "a\x00b\x1f1</text>\xff\uFFFE&",
		Panels:  []Panel{{Title: strings.Repeat("long ", 1e5), X: Axis{Max: 1}, Y: Axis{Max: 1}}},
	}
	file, _, err := f.Render()
	if err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(file, new(struct{})); err != nil || len(file) > 20_000 {
		t.Errorf("the SVG has %d bytes, and parsing it gives %v", len(file), err)
	}
}

// A ramp that only darkens or only lightens can be read without telling hues apart.
func TestRampsAreMonotonicInLightness(t *testing.T) {
	for _, ramp := range []Ramp{Viridis, Water} {
		lightness := func(u float64) float64 {
			c := ramp.At(u)
			linear := func(channel uint8) float64 { return math.Pow(float64(channel), 2.2) }
			return 0.2126*linear(c.R) + 0.7152*linear(c.G) + 0.0722*linear(c.B)
		}
		for i := range 20 {
			if u := float64(i) / 20; (lightness(u+0.05)-lightness(u))*(lightness(1)-lightness(0)) <= 0 {
				t.Errorf("ramp %06X turns at %g", ramp[0], u)
			}
		}
	}
}
