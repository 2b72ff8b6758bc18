package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/schema"
)

// drawStrategies draws each species' strategy matrix at a few levels of x, as in Pinti and Visser's Fig. 3. A strategy
// is a pair of a night layer and a day layer, and the matrix holds the share of the population that takes each.
func (b *builder) drawStrategies() error {
	lists := withRole(b.declared, schema.Strategy)
	if len(lists) == 0 {
		return nil
	}
	axis := lists[0].Axes[0]
	// The depth of the water column comes from the parameter that the model names as the extent of its depth axis.
	// Without such a parameter, it comes from the layers' centres.
	var bottomParam string
	if id, ok := b.sweep.Spec().Param(axis.Extent); ok {
		bottomParam = b.sweep.Spec().Params[id].Name
	}
	for _, point := range b.overlayPoints() {
		s, err := b.read(b.x.pointsAt(point, b.x.selectLevels(3)), append(columnsFor(lists), bottomParam)...)
		if err != nil {
			return err
		}
		bottoms := s.numbers(bottomParam)
		for i := range bottoms {
			if depths := s.list(i, axis.Name); bottomParam == "" && len(depths) > 0 {
				bottoms[i] = layerEdges(depths)[len(depths)]
			}
		}
		if !s.hasLists(lists.Names()...) || len(sortedFinite(bottoms)) == 0 {
			continue
		}
		f := &chart.Figure{Heading: describeLevels(point, b.otherDims(b.x)...), Columns: max(2, len(s.points))}
		bar := densityColorBar("Share (%)", 0)
		var matrices []strategyMatrix
		for _, o := range lists {
			for i := range s.points {
				m := newStrategyMatrix(s.list(i, o.Name), s.list(i, axis.Name), bottoms[i])
				matrices, bar.Max = append(matrices, m), max(bar.Max, slices.Max(append(m.shares, 0)))
			}
		}
		for k, m := range matrices {
			i, o := k%len(s.points), lists[k/len(s.points)]
			panel := chart.Panel{Y: depthAxis(slices.Max(sortedFinite(bottoms)))}
			setTitle(&panel, s.title(i, b.warningOutputs(o), b.x), ", ", o.Title())
			panel.X = chart.Axis{Label: "Depth by day (m)", Max: panel.Y.Max}
			if panel.Y.Label = "Depth at night (m)"; (k+1)%f.Columns == 0 {
				panel.ColorBar = bar
			}
			diagonal := chart.Line{
				Stroke: chart.Stroke{Color: chart.Slate, Dash: chart.Dotted, Width: 0.5},
				Points: []chart.XY{{}, {X: panel.X.Max, Y: panel.X.Max}},
			}
			if panel.Add(m.tiles(bar), diagonal); m.shares == nil {
				b.addNoDataLegendEntry(f)
			}
			f.Panels = append(f.Panels, panel)
		}
		const caption = "The share of each population that takes each pair of night and day layers. " +
			"Those on the diagonal do not migrate."
		if err := b.addFigure(strategiesFigure, "Strategies", caption+captionNotes(lists...), f); err != nil {
			return err
		}
	}
	return nil
}

// strategyMatrix is a strategy matrix as it is drawn. If there are too many layers to see, neighbouring layers are
// summed into blocks. The zero value means that there is no matrix.
type strategyMatrix struct {
	edges  []float64 // the depths of the blocks' edges, in metres
	shares []float64 // percentages, with a row for each night block and a column for each day block
}

// newStrategyMatrix converts a square matrix of shares. If the layers' centres are not known, the layers are taken to
// be of equal thickness down to the depth bottom.
func newStrategyMatrix(shares, centres []float64, bottom float64) strategyMatrix {
	const maxBlocks = 100
	n := int(math.Sqrt(float64(len(shares))))
	if n == 0 || n*n != len(shares) {
		return strategyMatrix{}
	}
	edge := func(layer int) float64 { return bottom * float64(layer) / float64(n) }
	if len(centres) == n {
		edges := layerEdges(centres)
		edge = func(layer int) float64 { return edges[layer] }
	}
	layersPerBlock := (n + maxBlocks - 1) / maxBlocks
	side := (n + layersPerBlock - 1) / layersPerBlock
	m := strategyMatrix{shares: make([]float64, side*side)}
	for block := range side + 1 {
		m.edges = append(m.edges, edge(min(block*layersPerBlock, n)))
	}
	for k, share := range shares {
		m.shares[k/n/layersPerBlock*side+k%n/layersPerBlock] += 100 * share
	}
	return m
}

// tiles returns the matrix as a map, with the day depth as X and the night depth as Y.
func (m strategyMatrix) tiles(bar *chart.ColorBar) (tiles chart.Tiles) {
	side := len(m.edges) - 1
	for k, share := range m.shares {
		day, night := m.edges[k%side:], m.edges[k/side:]
		from, to := chart.XY{X: day[0], Y: night[0]}, chart.XY{X: day[1], Y: night[1]}
		tiles = append(tiles, chart.Tile{From: from, To: to, Color: bar.Color(share)})
	}
	return tiles
}
