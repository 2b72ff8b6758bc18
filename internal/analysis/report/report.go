package report

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/dielsweep/dielsweep/internal/analysis/inspect"
	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/internal/analysis/sensitivity"
	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/store/dataset"
	"github.com/dielsweep/dielsweep/solvers"
)

// Options are the user's choices for a report. With the zero value, everything follows from the shape of the sweep.
type Options struct {
	X, Y    string   // the names of the dimensions that run across and up the figures
	Outputs []string // the scalar outputs or expressions to draw; each may list several, with commas between
	At      []string // the levels to pin, each as name=value
	Caveats []string // caveats from the caller, which come before the report's own

	pngDPI int // the resolution of the PNG files, or 0 for chart.PrintDPI; tests lower it to save time
}

// Report is a page and its figures, held in memory until [Report.Write] saves them.
type Report struct {
	Status  *inspect.Status
	Caveats []string // what the reader must know before trusting the figures
	Figures []Figure

	summary summary
	kinds   []figureKind // every kind of figure that a report of this model can have, for removing stale files
}

// Figure is one rendered figure.
type Figure struct {
	Name           string // its files' name without the extension; it contains no text from the sweep
	Title, Caption string
	SVG, PNG       []byte
}

// figureKind says what a figure shows, and is the stem of its name.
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

// builtinKinds lists the kinds above. A model can declare figures of further kinds.
var builtinKinds = []figureKind{
	regimesFigure, mapsFigure, curvesFigure, depthsFigure, strategiesFigure, fieldsFigure, listsFigure,
	indicesFigure, scatterFigure, fitFigure, waterFigure, sectionFigure,
}

// name returns the name of the nth figure of this kind, counting from 1: maps, maps-2, and so on.
func (k figureKind) name(nth int) string {
	if nth == 1 {
		return string(k)
	}
	return fmt.Sprintf("%s-%d", k, nth)
}

// builder makes one report. Each of its draw methods adds the figures of one kind, or adds nothing if the sweep has
// nothing to show in them.
type builder struct {
	*source
	*selection
	declared     views.Outputs // all of the model's outputs
	regime       *quantity     // the output that names each point's regime, or nil if the directory has none
	refined      *quantity     // what the refinement finds the boundaries of, or nil if there is none
	plots        []listPlot
	anchor       int // the point through which every slice passes
	report       *Report
	pngDPI       int
	figureCounts map[figureKind]int // how many figures of each kind have been added
}

// New draws the report of a result directory. It returns an input error if the options do not fit the sweep.
func New(d *dataset.Dataset, models solvers.Registry, o Options) (*Report, error) {
	s, err := d.Manifest.LoadSweep(models)
	if err != nil {
		return nil, err
	}
	b := &builder{
		report:       &Report{Caveats: slices.Clone(o.Caveats), kinds: slices.Clone(builtinKinds)},
		pngDPI:       cmp.Or(o.pngDPI, chart.PrintDPI),
		figureCounts: map[figureKind]int{},
	}
	if b.declared, err = views.Of(s.Spec(), d); err != nil {
		return nil, err
	}
	if id, ok := s.Spec().RegimeOutput(); ok && b.declared[id].Stored {
		b.regime = outputQuantity(b.declared[id])
	}
	if s.Refine != nil {
		b.refined = formulaQuantity(s.Refine.Where, b.declared)
	}
	b.plots = plotsOf(s.Spec(), b.declared)
	for _, p := range b.plots {
		b.report.kinds = append(b.report.kinds, p.kind)
	}
	if b.selection, err = newSelection(s, b.declared, o); err != nil {
		return nil, err
	}
	if s.Sample != nil && s.Refine != nil && !b.outputsNamed {
		b.responses = slices.Insert(b.responses, 0, sensitivity.Boundary)
	}
	if b.source, err = newSource(s, d); err != nil {
		return nil, err
	}
	b.anchor = b.scanPoints(b.selection)
	b.assignAxes(s)
	if err := b.summarise(models); err != nil || d.Rows() == 0 {
		return b.report, err
	}
	for _, step := range b.steps() {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if b.report.Figures == nil && b.report.summary.Values == nil {
		b.addCaveat("There are no figures, because no point of this slice has results yet.")
	}
	return b.report, nil
}

// steps returns the functions that draw the figures, in the order of the page.
func (b *builder) steps() []func() error {
	steps := []func() error{b.drawFit}
	if b.sweep.Water != nil {
		steps = append(steps, b.drawStations, b.drawSection)
	}
	if b.sweep.Sample != nil {
		return append(steps, b.drawIndices, b.drawScatter)
	}
	return append(steps,
		b.plotStep(equilibriumStyle, b.drawEquilibriumPlot),
		b.drawClassMaps,
		b.drawHeatMaps,
		b.drawDepths,
		b.drawStrategies,
		b.drawFields,
		b.drawQuartiles,
		b.plotStep(overlayStyle, b.drawOverlayPlot),
		b.drawCurves,
		b.plotStep(onePointStyle, b.drawOnePointPlot),
	)
}

// addFigure renders a figure and adds it to the report, unless it has no panels. The figure's heading is repeated at
// the end of its caption.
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

func (b *builder) addCaveat(text string) { b.report.Caveats = append(b.report.Caveats, text) }

// overlayPoints returns the anchor moved to each level of the overlay, or just the anchor if there is no overlay.
func (b *builder) overlayPoints() []int {
	return newCurveFamily(b.overlay, b.anchor, maxOverlaid).points
}

// panelLayout returns the number of columns and the height of a frame that suit a number of panels.
func panelLayout(panels int) (columns int, height vg.Length) {
	switch panels {
	case 1:
		return 1, 220
	case 2, 4:
		return 2, 140
	}
	return 3, 110
}
