package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/report/chart"
)

// strategies shows the night layer × day layer matrices, as Pinti and Visser's Fig. 3 does.
func (b *builder) strategies() error {
	if !b.data.Has("prey_strategy") {
		return nil
	}
	for _, point := range b.overlaid() {
		s, err := b.read(b.x.through(point, b.x.levels(3)), "H", "M", "prey_strategy", "predator_strategy")
		if err != nil {
			return err
		}
		if !s.lists("prey_strategy") {
			continue
		}
		f := &chart.Figure{Heading: settings(point, b.others(b.x)...), Columns: max(2, len(s.points))}
		bar, floors, layers := densityBar("Share (%)", 0), s.numbers("H"), s.numbers("M")
		var matrices []matrix
		for _, who := range species {
			for i := range s.points {
				m := newMatrix(s.list(i, who.column+"_strategy"), layers[i], floors[i])
				matrices, bar.Max = append(matrices, m), max(bar.Max, slices.Max(append(m.shares, 0)))
			}
		}
		for k, m := range matrices {
			i := k % len(s.points)
			panel := chart.Panel{Title: join(", ", s.title(i, b.x), species[k/len(s.points)].column), Y: depthAxis(slices.Max(finite(floors)))}
			panel.X = chart.Axis{Label: "Depth by day (m)", Max: panel.Y.Max}
			if panel.Y.Label = "Depth at night (m)"; (k+1)%f.Columns == 0 {
				panel.Bar = bar
			}
			diagonal := chart.Line{Stroke: chart.Stroke{Color: chart.Slate, Dash: chart.Dotted, Width: 0.5}, Points: []chart.XY{{}, {X: panel.X.Max, Y: panel.X.Max}}}
			if panel.Add(m.tiles(bar), diagonal); m.shares == nil {
				explainBlank(f)
			}
			f.Panels = append(f.Panels, panel)
		}
		const caption = "The share of each population that takes each pair of night and day layers. Those on the diagonal do not migrate. " +
			"An equilibrium does not fix the pairing; the exact method joins night and day layers in depth order."
		if err := b.add(strategiesFigure, "Strategies", caption, f); err != nil {
			return err
		}
	}
	return nil
}

// matrix is the strategies in per cent, night-major, summed into blocks if they are too many to see.
type matrix struct {
	side   int
	block  float64 // in metres
	shares []float64
}

func newMatrix(shares []float64, layers, floor float64) matrix {
	if len(shares) == 0 {
		return matrix{}
	}
	const mostBlocks = 100
	n := int(layers)
	merged := (n + mostBlocks - 1) / mostBlocks
	m := matrix{side: (n + merged - 1) / merged, block: floor / layers * float64(merged)}
	m.shares = make([]float64, m.side*m.side)
	for k, share := range shares {
		m.shares[k/n/merged*m.side+k%n/merged] += 100 * share
	}
	return m
}

func (m matrix) tiles(bar *chart.Bar) (tiles chart.Tiles) {
	for k, share := range m.shares {
		day, night := float64(k%m.side)*m.block, float64(k/m.side)*m.block
		tiles = append(tiles, chart.Tile{From: chart.XY{X: day, Y: night}, To: chart.XY{X: day + m.block, Y: night + m.block}, Color: bar.Color(share)})
	}
	return tiles
}
