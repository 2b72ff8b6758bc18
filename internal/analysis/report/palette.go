package report

import (
	"image/color"
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/schema"
)

// regimePalette gives each regime its colour. It records which regimes were drawn, so that the legend lists only those.
type regimePalette struct {
	schema.Output                 // the regime output, or the zero value if there is none
	seen          map[string]bool // includes "" if a point without a regime was drawn
}

func (b *builder) newRegimePalette() *regimePalette {
	p := &regimePalette{seen: map[string]bool{}}
	if b.regime != nil {
		p.Output = b.regime.Output
	}
	return p
}

// color returns the colour that the model declares for a regime, or else one from the categorical cycle.
func (p *regimePalette) color(regime string) color.RGBA {
	p.seen[regime] = true
	switch i := slices.Index(p.Choices, regime); {
	case i < 0:
		return chart.NoData
	case len(p.Colors) > 0:
		return chart.ColorsByName[p.Colors[i]]
	default:
		return chart.Categorical(i)
	}
}

// legend returns an entry for each regime that was drawn, in the model's order.
func (p *regimePalette) legend() (entries []chart.LegendEntry) {
	for i, regime := range p.Choices {
		if !p.seen[regime] {
			continue
		}
		entry := chart.LegendEntry{Text: regime, Symbol: chart.Swatch(p.color(regime))}
		if len(p.Meanings) > 0 {
			entry.Text = joinNonEmpty(": ", regime, p.Meanings[i])
		}
		entries = append(entries, entry)
	}
	return entries
}

// dotColor returns the colour of a dot in a scatter plot. A point without a regime is dark grey, because the light grey
// of the maps would hardly show on white.
func (p *regimePalette) dotColor(regime string) color.RGBA {
	if regime == "" {
		return chart.Slate
	}
	return p.color(regime)
}
