package report

import (
	"image/color"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// classPalette gives each class of a quantity its colour. It records which classes were drawn, so that the legend lists
// only those.
type classPalette struct {
	*quantity              // may be nil, if only noClass is drawn
	seen      map[int]bool // includes noClass if a point without a class was drawn
}

func newClassPalette(q *quantity) *classPalette { return &classPalette{q, map[int]bool{}} }

// color returns the colour that the model declares for a class, or else one from the categorical cycle.
func (p *classPalette) color(class int) color.RGBA {
	p.seen[class] = true
	switch {
	case class == noClass:
		return chart.NoData
	case len(p.Colors) > 0:
		return chart.ColorsByName[p.Colors[class]]
	default:
		return chart.Categorical(class)
	}
}

// legend returns the quantity's name, followed by an entry for each class that was drawn, in the model's order.
func (p *classPalette) legend() (entries []chart.LegendEntry) {
	if p.quantity == nil {
		return nil
	}
	for class, name := range p.Choices {
		if !p.seen[class] {
			continue
		}
		entry := chart.LegendEntry{Text: name, Symbol: chart.Swatch(p.color(class))}
		if len(p.Meanings) > 0 {
			entry.Text = joinNonEmpty(": ", name, p.Meanings[class])
		}
		if entries == nil {
			entries = append(entries, chart.LegendEntry{Text: p.Name + ":"})
		}
		entries = append(entries, entry)
	}
	return entries
}

// dotColor returns the colour of a dot in a scatter plot. A point without a class is dark grey, because the light grey
// of the maps would hardly show on white.
func (p *classPalette) dotColor(class int) color.RGBA {
	if class == noClass {
		return chart.Slate
	}
	return p.color(class)
}
