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

	pngDPI int // of the PNG files, if not chart.PrintDPI
}

// Report is a page and its figures, in memory.
type Report struct {
	Status  *inspect.Status
	Remarks []string // what the reader must know before trusting the figures
	Figures []Figure

	summary summary
	kinds   []figureKind // of the figures that any report of this model can have
}

// Figure is one finished figure.
type Figure struct {
	Name           string // of its files; it holds none of the user's text
	Title, Caption string
	SVG, PNG       []byte
}

// figureKind is what a figure shows, and the stem of its name.
type figureKind string

const (
	regimesFigure    figureKind = "regimes"
	mapsFigure       figureKind = "maps"
	curvesFigure     figureKind = "curves"
	depthsFigure     figureKind = "depths"
	strategiesFigure figureKind = "strategies"
	fieldsFigure     figureKind = "fields"
	listsFigure      figureKind = "lists"
	indicesFigure    figureKind = "indices"
	scatterFigure    figureKind = "scatter"
	fitFigure        figureKind = "fit"
	waterFigure      figureKind = "water"
	sectionFigure    figureKind = "section"
)

// builtinKinds lacks those of the figures that a model declares.
var builtinKinds = []figureKind{
	regimesFigure, mapsFigure, curvesFigure, depthsFigure, strategiesFigure, fieldsFigure, listsFigure,
	indicesFigure, scatterFigure, fitFigure, waterFigure, sectionFigure,
}

// name is that of the nth figure of the kind, from 1.
func (k figureKind) name(nth int) string {
	if nth == 1 {
		return string(k)
	}
	return fmt.Sprintf("%s-%d", k, nth)
}

// builder makes a report. Each of its figure methods adds nothing if the sweep has nothing to show in it.
type builder struct {
	*source
	*view
	declared     views.Outputs // all of the model's
	regime       *views.Output // or nil
	plots        []listPlot
	anchor       int // the point through which slices are cut
	report       *Report
	pngDPI       int
	figureCounts map[figureKind]int
}

// New draws the report of a directory. It returns an input error for options that do not fit the sweep.
func New(d *dataset.Dataset, models solvers.Registry, o Options) (*Report, error) {
	s, err := d.Manifest.LoadSweep(models)
	if err != nil {
		return nil, err
	}
	b := &builder{report: &Report{Remarks: slices.Clone(o.Remarks), kinds: slices.Clone(builtinKinds)}, figureCounts: map[figureKind]int{}, pngDPI: cmp.Or(o.pngDPI, chart.PrintDPI)}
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
	b.anchor = b.scanPoints(b.view)
	b.assignRoles(s)
	if err := b.summarise(models); err != nil || d.Rows() == 0 {
		return b.report, err
	}
	steps := []func() error{
		b.plotStep(equilibriumStyle, b.drawEquilibriumPlot),
		b.drawRegimeMap,
		b.drawHeatMaps,
		b.drawDepths,
		b.drawStrategies,
		b.drawFields,
		b.drawQuartiles,
		b.plotStep(overlayStyle, b.drawOverlayPlot),
		b.drawCurves,
		b.plotStep(onePointStyle, b.drawOnePointPlot),
	}
	if s.Sample != nil {
		steps = []func() error{b.drawIndices, b.drawScatter}
	}
	if s.Water != nil {
		steps = slices.Insert(steps, 0, b.drawStations, b.drawSection)
	}
	for _, step := range append([]func() error{b.drawFit}, steps...) {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if b.report.Figures == nil && b.report.summary.Values == nil {
		b.warn("There are no figures, because no point of this slice has results yet.")
	}
	return b.report, nil
}

// addFigure renders a figure, unless it has no panels.
func (b *builder) addFigure(k figureKind, title, caption string, f *chart.Figure) error {
	if len(f.Panels) == 0 {
		return nil
	}
	if f.Heading != "" {
		caption += " At " + truncate(f.Heading) + "."
	}
	b.figureCounts[k]++
	figure := Figure{Name: k.name(b.figureCounts[k]), Title: truncate(title), Caption: caption}
	var err error
	if figure.SVG, figure.PNG, err = f.RenderAt(b.pngDPI); err != nil {
		return fmt.Errorf("drawing %s: %w", figure.Name, err)
	}
	b.report.Figures = append(b.report.Figures, figure)
	return nil
}

func (b *builder) warn(text string) { b.report.Remarks = append(b.report.Remarks, text) }

// overlayPoints returns the anchor at each level of the overlay, for figures that cannot overlay them.
func (b *builder) overlayPoints() []int {
	return newCurveFamily(b.overlay, b.anchor, maxOverlaid).points
}

// panelLayout returns the columns and the height that suit a number of panels.
func panelLayout(panels int) (columns int, height vg.Length) {
	switch panels {
	case 1:
		return 1, 220
	case 2, 4:
		return 2, 140
	}
	return 3, 110
}

// joinNonEmpty is strings.Join without the empty parts.
func joinNonEmpty(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

func formatCount(n int) string { return humanize.Comma(int64(n)) }

// truncate bounds text of the user's, so that it cannot swell the page.
func truncate(text string) string {
	const maxRunes = 400
	if runes := []rune(text); len(runes) > maxRunes {
		return string(runes[:maxRunes]) + "…"
	}
	return text
}
