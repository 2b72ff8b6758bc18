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

// solve runs the sweep that a text describes, into a temporary directory.
func solve(t *testing.T, text string) *dataset.Dataset {
	t.Helper()
	return testkit.Solve(t, testkit.Parse(t, text))
}

// solveCases is like solve, for a sweep file that refers to the given table as cases.csv.
func solveCases(t *testing.T, text, table string) *dataset.Dataset {
	t.Helper()
	return solveWithFiles(t, text, map[string]string{"cases.csv": table})
}

// solveWithFiles is like solve, for a sweep file that has other files beside it. files maps their names to their text.
func solveWithFiles(t *testing.T, text string, files map[string]string) *dataset.Dataset {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	s := testkit.Must(sweep.Parse(filepath.Join(dir, "sweep.yaml"), []byte(text), testkit.Models))(t)
	return testkit.Solve(t, s)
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

// figureNames returns the names of a report's figures, separated by spaces.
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

// wantTexts checks that each wanted text is the whole content of some text element of a figure.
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

// wantOnPage checks that the HTML of a report's page contains each wanted phrase.
func wantOnPage(t *testing.T, r *Report, want ...string) {
	t.Helper()
	text := pageHTML(t, r)
	for _, phrase := range want {
		if !strings.Contains(text, phrase) {
			t.Errorf("the page does not say %q", phrase)
		}
	}
}

// rasters returns the images that are embedded in a figure's SVG, in the order in which they are drawn. Each is the
// inside of a panel, or a colour bar.
func rasters(t *testing.T, f Figure) (images []image.Image) {
	t.Helper()
	for _, part := range strings.Split(string(f.SVG), `"data:image/png;base64,`)[1:] {
		encoded, _, _ := strings.Cut(part, `"`)
		decoded := base64.NewDecoder(base64.StdEncoding, strings.NewReader(encoded))
		images = append(images, testkit.Must(png.Decode(decoded))(t))
	}
	return images
}

// colorAt returns the colour of the pixel at fractions x and y of an image's width and height, from its top left.
func colorAt(img image.Image, x, y float64) color.RGBA {
	size := img.Bounds().Size()
	return color.RGBAModel.Convert(img.At(int(x*float64(size.X)), int(y*float64(size.Y)))).(color.RGBA)
}
