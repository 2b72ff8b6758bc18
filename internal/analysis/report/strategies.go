package report

import (
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/schema"
)

// strategies shows the night layer × day layer matrices, as Pinti and Visser's Fig. 3 does.
func (b *builder) strategies() error {
	lists := withRole(b.declared, schema.Strategy)
	if len(lists) == 0 {
		return nil
	}
	axis := lists[0].Axes[0]
	var extent string
	if id, ok := b.sweep.Spec().Param(axis.Extent); ok {
		extent = b.sweep.Spec().Params[id].Name
	}
	for _, point := range b.overlaid() {
		s, err := b.read(b.x.through(point, b.x.levels(3)), append(needed(lists), extent)...)
		if err != nil {
			return err
		}
		floors := s.numbers(extent)
		for i := range floors {
			if depths := s.list(i, axis.Name); extent == "" && len(depths) > 0 {
				floors[i] = layerEdges(depths)[len(depths)]
			}
		}
		if !s.lists(lists.Names()...) || len(finite(floors)) == 0 {
			continue
		}
		f := &chart.Figure{Heading: settings(point, b.others(b.x)...), Columns: max(2, len(s.points))}
		bar := densityBar("Share (%)", 0)
		var matrices []matrix
		for _, o := range lists {
			for i := range s.points {
				m := newMatrix(s.list(i, o.Name), s.list(i, axis.Name), floors[i])
				matrices, bar.Max = append(matrices, m), max(bar.Max, slices.Max(append(m.shares, 0)))
			}
		}
		for k, m := range matrices {
			i, o := k%len(s.points), lists[k/len(s.points)]
			panel := chart.Panel{Title: join(", ", s.title(i, b.vouching(o), b.x), o.Title()), Y: depthAxis(slices.Max(finite(floors)))}
			panel.X = chart.Axis{Label: "Depth by day (m)", Max: panel.Y.Max}
			if panel.Y.Label = "Depth at night (m)"; (k+1)%f.Columns == 0 {
				panel.Bar = bar
			}
			diagonal := chart.Line{Stroke: chart.Stroke{Color: chart.Slate, Dash: chart.Dotted, Width: 0.5}, Points: []chart.XY{{}, {X: panel.X.Max, Y: panel.X.Max}}}
			if panel.Add(m.tiles(bar), diagonal); m.shares == nil {
				b.explainBlank(f)
			}
			f.Panels = append(f.Panels, panel)
		}
		const caption = "The share of each population that takes each pair of night and day layers. Those on the diagonal do not migrate."
		if err := b.add(strategiesFigure, "Strategies", caption+notes(lists...), f); err != nil {
			return err
		}
	}
	return nil
}

// matrix is the strategies in per cent, night-major, summed into blocks if they are too many to see.
type matrix struct {
	edges  []float64 // of the blocks, in metres
	shares []float64
}

// newMatrix takes the layers to be equal if their centres are not known.
func newMatrix(shares, centres []float64, floor float64) matrix {
	const mostBlocks = 100
	n := int(math.Sqrt(float64(len(shares))))
	if n == 0 || n*n != len(shares) {
		return matrix{}
	}
	edge := func(layer int) float64 { return floor * float64(layer) / float64(n) }
	if len(centres) == n {
		edges := layerEdges(centres)
		edge = func(layer int) float64 { return edges[layer] }
	}
	merged := (n + mostBlocks - 1) / mostBlocks
	side := (n + merged - 1) / merged
	m := matrix{shares: make([]float64, side*side)}
	for block := range side + 1 {
		m.edges = append(m.edges, edge(min(block*merged, n)))
	}
	for k, share := range shares {
		m.shares[k/n/merged*side+k%n/merged] += 100 * share
	}
	return m
}

func (m matrix) tiles(bar *chart.Bar) (tiles chart.Tiles) {
	side := len(m.edges) - 1
	for k, share := range m.shares {
		day, night := m.edges[k%side:], m.edges[k/side:]
		tiles = append(tiles, chart.Tile{From: chart.XY{X: day[0], Y: night[0]}, To: chart.XY{X: day[1], Y: night[1]}, Color: bar.Color(share)})
	}
	return tiles
}
