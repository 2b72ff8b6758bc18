package chart

import (
	"slices"
	"strings"
	"testing"
)

func TestLongLabelKeepsItsUnit(t *testing.T) {
	a := Axis{Label: "respiration_below_200_m (g C/(m²·day))"}
	if got, want := a.labelLines(110), []string{"respiration_below_200_m", "(g C/(m²·day))"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	a.Label = "max(prey_depth_day, predator_depth_day)"
	if got := a.labelLines(110); strings.Join(got, " ") != a.Label {
		t.Errorf("got %q", got)
	}
	a.Label = strings.Repeat("long_", 20) + " (1/day)"
	if got := a.labelLines(110); len(got) != 1 || !strings.HasSuffix(got[0], "… (1/day)") {
		t.Errorf("got %q", got)
	}
}

func TestPanelsInARowShareADescribedLabel(t *testing.T) {
	x := Axis{Label: "b (m³/day)", Description: "Clearance rate of a visual predator in the full light of noon", Max: 1}
	p := Panel{X: x, Y: Axis{Max: 1}}
	file, _, err := (&Figure{Columns: 3, Height: 50, Panels: slices.Repeat([]Panel{p}, 6)}).RenderAt(10)
	if n := strings.Count(string(file), ">"+x.Description+", "+x.Label+"<"); err != nil || n != 1 {
		t.Errorf("the label is written %d times, with the error %v", n, err)
	}
}

func TestTitleFitsAndKeepsItsEnd(t *testing.T) {
	long := strings.Repeat("name ", 30)
	for _, p := range []Panel{{Title: long, TitleEnd: ", night"}, {Title: long, TitleEnd: ": " + long + ", night"}} {
		if got := p.fittedTitle(90); !strings.HasSuffix(got, "night") || labelStyle.width(got) > 90 {
			t.Errorf("got %q, which is %g wide", got, labelStyle.width(got))
		}
	}
}
