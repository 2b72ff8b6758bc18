package report

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"image"
	"image/color"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/internal/testkit"
)

func solve(t *testing.T, text string) *dataset.Dataset {
	t.Helper()
	return testkit.Solve(t, testkit.Parse(t, text))
}

// solveCases runs a sweep file beside a table named cases.csv.
func solveCases(t *testing.T, text, table string) *dataset.Dataset {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "cases.csv"), []byte(table), 0o666); err != nil {
		t.Fatal(err)
	}
	return testkit.Solve(t, testkit.Must(sweep.Parse(filepath.Join(dir, "sweep.yaml"), []byte(text), testkit.Models))(t))
}

// drawReport makes a report and checks that its files are well formed.
func drawReport(t *testing.T, d *dataset.Dataset, o Options) *Report {
	t.Helper()
	o.pngDPI = 24 // at full size, the PNG files would take most of the tests' time
	r := testkit.Must(New(d, testkit.Models, o))(t)
	for _, f := range r.Figures {
		if len(svgTexts(t, f)) == 0 || bytes.Contains(f.SVG, []byte("NaN,")) || bytes.Contains(f.SVG, []byte(`"NaN"`)) {
			t.Errorf("%s has no text, or a coordinate that is no number", f.Name)
		}
		testkit.Must(png.DecodeConfig(bytes.NewReader(f.PNG)))(t)
	}
	return r
}

func figureNames(r *Report) string {
	var all []string
	for _, f := range r.Figures {
		all = append(all, f.Name)
	}
	return strings.Join(all, " ")
}

func findFigure(t *testing.T, r *Report, name string) Figure {
	t.Helper()
	i := slices.IndexFunc(r.Figures, func(f Figure) bool { return f.Name == name })
	if i < 0 {
		t.Fatalf("no figure %s among %q", name, figureNames(r))
	}
	return r.Figures[i]
}

// svgTexts parses a figure's SVG and returns what its text elements say.
func svgTexts(t *testing.T, f Figure) (all []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(f.SVG)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return all
		}
		if start, ok := testkit.Must(token, err)(t).(xml.StartElement); ok && start.Name.Local == "text" {
			var text string
			if err := decoder.DecodeElement(&text, &start); err != nil {
				t.Fatal(err)
			}
			all = append(all, text)
		}
	}
}

func wantTexts(t *testing.T, f Figure, want ...string) {
	t.Helper()
	got := svgTexts(t, f)
	for _, text := range want {
		if !slices.Contains(got, text) {
			t.Errorf("%s lacks the text %q; it has %q", f.Name, text, got)
		}
	}
}

func pageHTML(t *testing.T, r *Report) string {
	t.Helper()
	var text strings.Builder
	if err := r.writePage(&text, imageBudget); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func wantOnPage(t *testing.T, r *Report, want ...string) {
	t.Helper()
	text := pageHTML(t, r)
	for _, phrase := range want {
		if !strings.Contains(text, phrase) {
			t.Errorf("the page does not say %q", phrase)
		}
	}
}

// rasters returns the images within a figure's SVG: each is the inside of a panel, or a colour bar.
func rasters(t *testing.T, f Figure) (images []image.Image) {
	t.Helper()
	for _, part := range strings.Split(string(f.SVG), `"data:image/png;base64,`)[1:] {
		encoded, _, _ := strings.Cut(part, `"`)
		images = append(images, testkit.Must(png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(encoded))))(t))
	}
	return images
}

// colorAt looks at shares of an image's width and height, from its top left.
func colorAt(img image.Image, x, y float64) color.RGBA {
	size := img.Bounds().Size()
	return color.RGBAModel.Convert(img.At(int(x*float64(size.X)), int(y*float64(size.Y)))).(color.RGBA)
}
