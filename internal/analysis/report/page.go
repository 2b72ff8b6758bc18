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

// imageBudget is how much of the page its images may take. Figures past it are linked to instead.
const imageBudget = 9_000_000

type pageFigure struct {
	Figure
	Number int
	Image  template.URL
}

// writePage embeds each figure as an image, in which a browser runs nothing and loads nothing.
func (r *Report) writePage(w io.Writer, budget int) error {
	figures := make([]pageFigure, len(r.Figures))
	for i, f := range r.Figures {
		figures[i] = pageFigure{Figure: f, Number: i + 1}
		// The template writes each + as a character reference, 4 bytes longer.
		image := "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(f.SVG)
		if size := len(image) + 4*strings.Count(image, "+"); size <= budget {
			figures[i].Image, budget = template.URL(image), budget-size
		}
	}
	return pageTemplate.Execute(w, struct {
		summary
		Remarks []string
		Figures []pageFigure
		Folder  string
	}{r.summary, r.Remarks, figures, dataset.FiguresDir})
}
