package report

import (
	"fmt"
	"image/color"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/analysis/report/chart"
)

// shape is a path of an SVG file, without its arcs.
type shape struct {
	parts        [][]chart.XY
	fill, stroke color.RGBA // the zero value if the path is not filled, or not stroked
	isFrame      bool
}

var (
	pathElement = regexp.MustCompile(`<path d="([^"]*)"\s*(?:style="([^"]*)")?`)
	pathCommand = regexp.MustCompile(`[ML][^A-Z]*`)
)

// shapes returns the paths of a figure in the order in which they are drawn, in the page's coordinates.
func shapes(t *testing.T, f Figure) (all []shape) {
	t.Helper()
	for _, element := range pathElement.FindAllStringSubmatch(string(f.SVG), -1) {
		data, style := element[1], element[2]
		paint := func(property string) (c color.RGBA) {
			if _, hex, found := strings.Cut(style, property+":#"); found {
				if _, err := fmt.Sscanf(hex, "%02X%02X%02X", &c.R, &c.G, &c.B); err != nil {
					t.Fatal(err)
				}
				c.A = 255
			}
			return c
		}
		s := shape{fill: paint("fill"), stroke: paint("stroke")}
		s.isFrame = s.stroke == chart.Black && strings.HasSuffix(data, "Z") && strings.HasSuffix(style, "width:0.6")
		for _, command := range pathCommand.FindAllString(data, -1) {
			var p chart.XY
			if _, err := fmt.Sscanf(command[1:], "%g,%g", &p.X, &p.Y); err != nil {
				t.Fatal(err)
			}
			if command[0] == 'M' {
				s.parts = append(s.parts, nil)
			}
			s.parts[len(s.parts)-1] = append(s.parts[len(s.parts)-1], p)
		}
		all = append(all, s)
	}
	return all
}

// firstPanel returns the shapes inside a figure's first frame. Their coordinates are fractions of the frame's width and
// height, from its top left.
func firstPanel(t *testing.T, f Figure) []shape {
	t.Helper()
	all := shapes(t, f)
	n := slices.IndexFunc(all, func(s shape) bool { return s.isFrame })
	from, to := all[n].parts[0][0], all[n].parts[0][2]
	inside := all[1:n] // the first shape is the white page
	for _, s := range inside {
		for _, part := range s.parts {
			for i, p := range part {
				part[i] = chart.XY{X: (p.X - from.X) / (to.X - from.X), Y: (to.Y - p.Y) / (to.Y - from.Y)}
			}
		}
	}
	return inside
}

// fillAt returns the colour of the topmost filled shape at a point.
func fillAt(all []shape, x, y float64) (c color.RGBA) {
	for _, s := range all {
		winding := 0
		for _, part := range s.parts {
			for i, p := range part {
				q := part[(i+1)%len(part)]
				if (p.Y <= y) == (q.Y <= y) || p.X+(q.X-p.X)*(y-p.Y)/(q.Y-p.Y) < x {
					continue
				}
				if winding++; q.Y < p.Y {
					winding -= 2
				}
			}
		}
		if winding != 0 && s.fill.A != 0 {
			c = s.fill
		}
	}
	return c
}

// strokedIn returns the lines that are drawn in a colour.
func strokedIn(all []shape, c color.RGBA) (lines [][]chart.XY) {
	for _, s := range all {
		if s.stroke == c {
			lines = append(lines, s.parts...)
		}
	}
	return lines
}
