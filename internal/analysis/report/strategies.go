package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/schema"
)

// drawStrategies shows the night layer × day layer matrices, as Pinti and Visser's Fig. 3 does.
func (b *builder) drawStrategies() error {
	lists := withRole(b.declared, schema.Strategy)
	if len(lists) == 0 {
		return nil
	}
	axis := lists[0].Axes[0]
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
			panel := chart.Panel{Title: joinNonEmpty(", ", s.title(i, b.warningOutputs(o), b.x), o.Title()), Y: depthAxis(slices.Max(sortedFinite(bottoms)))}
			panel.X = chart.Axis{Label: "Depth by day (m)", Max: panel.Y.Max}
			if panel.Y.Label = "Depth at night (m)"; (k+1)%f.Columns == 0 {
				panel.ColorBar = bar
			}
			diagonal := chart.Line{Stroke: chart.Stroke{Color: chart.Slate, Dash: chart.Dotted, Width: 0.5}, Points: []chart.XY{{}, {X: panel.X.Max, Y: panel.X.Max}}}
			if panel.Add(m.tiles(bar), diagonal); m.shares == nil {
				b.addNoDataLegendEntry(f)
			}
			f.Panels = append(f.Panels, panel)
		}
		const caption = "The share of each population that takes each pair of night and day layers. Those on the diagonal do not migrate."
		if err := b.addFigure(strategiesFigure, "Strategies", caption+captionNotes(lists...), f); err != nil {
			return err
		}
	}
	return nil
}

// strategyMatrix is the strategies in per cent, night-major, summed into blocks if they are too many to see.
type strategyMatrix struct {
	edges  []float64 // of the blocks, in metres
	shares []float64
}

// newStrategyMatrix takes the layers to be equal if their centres are not known.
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

func (m strategyMatrix) tiles(bar *chart.ColorBar) (tiles chart.Tiles) {
	side := len(m.edges) - 1
	for k, share := range m.shares {
		day, night := m.edges[k%side:], m.edges[k/side:]
		tiles = append(tiles, chart.Tile{From: chart.XY{X: day[0], Y: night[0]}, To: chart.XY{X: day[1], Y: night[1]}, Color: bar.Color(share)})
	}
	return tiles
}
