package report

import (
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
	"github.com/dielsweep/dielsweep/schema"
)

// regimeKey colours regimes, and remembers which it was asked for.
type regimeKey struct {
	schema.Output // zero if the model has no regime
	seen          map[string]bool
}

func (b *builder) newRegimeKey() *regimeKey {
	k := &regimeKey{seen: map[string]bool{}}
	if b.regime != nil {
		k.Output = b.regime.Output
	}
	return k
}

func (k *regimeKey) color(regime string) color.RGBA {
	k.seen[regime] = true
	switch i := slices.Index(k.Choices, regime); {
	case i < 0:
		return chart.Blank
	case len(k.Colors) > 0:
		return chart.Named[k.Colors[i]]
	default:
		return chart.Distinct(i)
	}
}

func (k *regimeKey) legend() (keys []chart.Key) {
	for i, regime := range k.Choices {
		if !k.seen[regime] {
			continue
		}
		key := chart.Key{Text: regime, Sample: chart.Swatch(k.color(regime))}
		if len(k.Meanings) > 0 {
			key.Text = join(": ", regime, k.Meanings[i])
		}
		keys = append(keys, key)
	}
	return keys
}

// regimeMap colours the plane of the two axes by regime, once for each slice of the further ones.
// With one axis it is a band.
func (b *builder) regimeMap() error {
	if b.x == nil || b.regime == nil {
		return nil
	}
	y, across := b.y, b.freeDims()
	if y == nil {
		y = b.overlay
	} else if b.overlay != nil {
		across = append(across, b.overlay)
	}
	cuts, all := facets(b.anchor, 12, across...)
	p := newPlane(b.x, y, mapLevels/min(len(cuts), 2))
	s, err := b.read(p.points(cuts...), b.regime.Name)
	if err != nil || s.empty() {
		return err
	}
	f := &chart.Figure{Heading: settings(b.anchor, b.others(append(across, b.x, y)...)...)}
	f.Columns, f.Height = arrange(len(cuts))
	if len(cuts) == 1 {
		f.Width, f.Height = 430, 260
		p.x.scale.Meaning, p.y.scale.Meaning = meaning(b.x), meaning(y)
	} else if len(across) > 1 {
		f.Columns = min(f.Columns, 2) // two settings need the width
	}
	if b.y == nil {
		f.Width, f.Height = 0, vg.Length(10+16*len(p.y.shown))
	}
	key, refined := b.newRegimeKey(), false
	for k, point := range cuts {
		tiles := p.tiles(func(i int) color.RGBA { return key.color(s.text(k*p.size()+i, b.regime.Name)) })
		edges, err := b.trace(p, point, key)
		if err != nil {
			return err
		}
		panel := chart.Panel{Title: settings(point, across...), X: p.x.scale, Y: p.y.scale}
		panel.Add(append(tiles, edges.tiles...))
		panel.Add(edges.lines...)
		refined = refined || edges.lines != nil
		marks := flawMarks{outputs: []string{b.regime.Name}}
		b.flawsOn(&marks, point, b.x, y, func(int) float64 { return 0.5 })
		marks.put(f, &panel)
		f.Panels = append(f.Panels, panel)
	}
	f.Legend = append(key.legend(), f.Legend...)
	if key.seen[""] {
		b.explainBlank(f)
	}
	caption := "The " + b.regime.Name + " at each point of the sweep." + notes(b.regime) + p.x.thinned() + p.y.thinned()
	if refined {
		explain(f, "refined boundary of "+b.sweep.Refine.Where.Text, boundaryStroke)
		caption += " The boundaries were found by bisection; a feature narrower than the grid can be missed."
	} else if b.x.numeric() {
		caption += " A point's colour reaches halfway to its neighbours."
	}
	if !all {
		caption += " These are some of the slices; --at chooses others."
	}
	return b.add(regimesFigure, "Regimes", caption, f)
}

// meaning returns the first clause of the description of a dimension's parameter.
func meaning(d *dimension) string {
	if d == nil || !d.numeric() || d.param.Doc == "" {
		return ""
	}
	clause, _, _ := strings.Cut(d.param.Doc, ";")
	clause, _, _ = strings.Cut(clause, ",")
	clause, _, _ = strings.Cut(clause, " (")
	if len(strings.Fields(clause)) < 3 {
		return "" // it would repeat the name
	}
	letters := []rune(clause)
	return strings.ToUpper(string(letters[:1])) + string(letters[1:])
}

// speck is the colour of a dot, which must show on white even where there is no regime.
func (k *regimeKey) speck(regime string) color.RGBA {
	if regime == "" {
		return chart.Slate
	}
	return k.color(regime)
}
