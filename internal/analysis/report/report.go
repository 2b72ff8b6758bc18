// Package report draws the figures that suit a sweep's shape, and puts them on one page.
package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot/vg"

	"github.com/dielsweep/dielsweep/internal/analysis/inspect"
	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

// Options are the user's choices. The zero Options leaves all to the sweep's shape.
type Options struct {
	X, Y    string   // axes, by name
	Outputs []string // scalar outputs
	At      []string // slices, each as name=value
	Remarks []string // for the top of the page

	dpi int // of the PNG files, if not chart.PrintDPI
}

// Report is a page and its figures, in memory.
type Report struct {
	Status  *inspect.Status
	Remarks []string // what the reader must know before trusting the figures
	Figures []Figure

	summary summary
	kinds   []kind // of the figures that any report of this model can have
}

// Figure is one finished figure.
type Figure struct {
	Name           string // of its files; it holds none of the user's text
	Title, Caption string
	SVG, PNG       []byte
}

// kind is what a figure shows, and the stem of its name.
type kind string

const (
	regimesFigure    kind = "regimes"
	mapsFigure       kind = "maps"
	curvesFigure     kind = "curves"
	depthsFigure     kind = "depths"
	strategiesFigure kind = "strategies"
	fieldsFigure     kind = "fields"
	listsFigure      kind = "lists"
	indicesFigure    kind = "indices"
	scatterFigure    kind = "scatter"
	fitFigure        kind = "fit"
	waterFigure      kind = "water"
	sectionFigure    kind = "section"
)

// kinds lacks those of the figures that a model declares.
var kinds = []kind{
	regimesFigure, mapsFigure, curvesFigure, depthsFigure, strategiesFigure, fieldsFigure, listsFigure,
	indicesFigure, scatterFigure, fitFigure, waterFigure, sectionFigure,
}

// name is that of the nth figure of the kind, from 1.
func (k kind) name(nth int) string {
	if nth == 1 {
		return string(k)
	}
	return fmt.Sprintf("%s-%d", k, nth)
}

// builder makes a report. Each of its figure methods adds nothing if the sweep has nothing to show in it.
type builder struct {
	*source
	*view
	declared views.Outputs // all of the model's
	regime   *views.Output // or nil
	plots    []plot
	anchor   int // the point through which slices are cut
	report   *Report
	dpi      int
	drawn    map[kind]int
}

// New draws the report of a directory. It returns an input error for options that do not fit the sweep.
func New(d *dataset.Dataset, models solvers.Registry, o Options) (*Report, error) {
	s, err := d.Manifest.LoadSweep(models)
	if err != nil {
		return nil, err
	}
	b := &builder{report: &Report{Remarks: slices.Clone(o.Remarks), kinds: slices.Clone(kinds)}, drawn: map[kind]int{}, dpi: cmp.Or(o.dpi, chart.PrintDPI)}
	if b.declared, err = views.Of(s.Spec(), d); err != nil {
		return nil, err
	}
	if id, ok := s.Spec().RegimeOutput(); ok && b.declared[id].Stored {
		b.regime = b.declared[id]
	}
	b.plots = plotsOf(s.Spec(), b.declared)
	for _, p := range b.plots {
		b.report.kinds = append(b.report.kinds, p.kind)
	}
	if b.view, err = newView(s, b.declared, o); err != nil {
		return nil, err
	}
	if b.source, err = newSource(s, d); err != nil {
		return nil, err
	}
	b.anchor = b.survey(b.view)
	b.assign(s)
	if err := b.summarise(models); err != nil || d.Rows() == 0 {
		return b.report, err
	}
	steps := []func() error{
		b.plotsIn(markedPlot, b.markedPlot),
		b.regimeMap,
		b.heatMaps,
		b.depths,
		b.strategies,
		b.fields,
		b.quartilesAlong,
		b.plotsIn(overlaidPlot, b.overlaidPlot),
		b.curves,
		b.plotsIn(singlePlot, b.singlePlot),
	}
	if s.Sample != nil {
		steps = []func() error{b.indices, b.scatter}
	}
	if s.Water != nil {
		steps = slices.Insert(steps, 0, b.stations, b.section)
	}
	for _, step := range append([]func() error{b.fitted}, steps...) {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if b.report.Figures == nil && b.report.summary.Values == nil {
		b.remark("There are no figures, because no point of this slice has results yet.")
	}
	return b.report, nil
}

// add renders a figure, unless it has no panels.
func (b *builder) add(k kind, title, caption string, f *chart.Figure) error {
	if len(f.Panels) == 0 {
		return nil
	}
	if f.Heading != "" {
		caption += " At " + excerpt(f.Heading) + "."
	}
	b.drawn[k]++
	figure := Figure{Name: k.name(b.drawn[k]), Title: excerpt(title), Caption: caption}
	var err error
	if figure.SVG, figure.PNG, err = f.RenderAt(b.dpi); err != nil {
		return fmt.Errorf("drawing %s: %w", figure.Name, err)
	}
	b.report.Figures = append(b.report.Figures, figure)
	return nil
}

func (b *builder) remark(text string) { b.report.Remarks = append(b.report.Remarks, text) }

// overlaid returns the anchor at each level of the overlay, for figures that cannot overlay them.
func (b *builder) overlaid() []int { return newFamily(b.overlay, b.anchor, mostOverlaid).points }

// arrange returns the columns and the height that suit a number of panels.
func arrange(panels int) (columns int, height vg.Length) {
	switch panels {
	case 1:
		return 1, 220
	case 2, 4:
		return 2, 140
	}
	return 3, 110
}

// join is strings.Join without the empty parts.
func join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

func count(n int) string { return humanize.Comma(int64(n)) }

// excerpt bounds text of the user's, so that it cannot swell the page.
func excerpt(text string) string {
	const longest = 400
	if letters := []rune(text); len(letters) > longest {
		return string(letters[:longest]) + "…"
	}
	return text
}
