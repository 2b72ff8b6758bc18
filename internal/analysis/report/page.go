package report

import (
	_ "embed" // for the template
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/dataset"
)

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New("page").Parse(pageText))

// imageBudget is the number of bytes that the embedded images may add to the page. A figure that does not fit is only
// linked to.
const imageBudget = 9_000_000

// pageFigure is a figure as page.html needs it.
type pageFigure struct {
	Figure
	Number int
	Image  template.URL // the SVG file as a data URL, or empty if it does not fit the budget
}

// writePage writes the HTML page. Each figure is embedded in an img element and not as inline SVG, because a browser
// runs no script and loads no resource from an image.
func (r *Report) writePage(w io.Writer, budget int) error {
	figures := make([]pageFigure, len(r.Figures))
	for i, f := range r.Figures {
		figures[i] = pageFigure{Figure: f, Number: i + 1}
		// The template escapes each + as a character reference, which is 4 bytes longer.
		image := "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(f.SVG)
		if size := len(image) + 4*strings.Count(image, "+"); size <= budget {
			figures[i].Image, budget = template.URL(image), budget-size
		}
	}
	return pageTemplate.Execute(w, struct {
		summary
		Caveats []string
		Figures []pageFigure
		Folder  string
	}{r.summary, r.Caveats, figures, dataset.FiguresDir})
}
