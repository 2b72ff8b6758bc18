package schema

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// View says what an output stands for. Figures, tidy tables and fits follow from it. It has no
// bearing on results or on a point's identity, and every field is optional.
type View struct {
	// Along names the list that gives a list's coordinates, value for value: its axis. A matrix has
	// two, and is stored row by row with the rows along the first.
	Along []string
	Role  Role

	Species string // the species that it describes, such as "prey"
	Phase   string // the part of the 24 hours that it holds for: Day, Night or any other word

	Label  string // what figures call it, in place of its species or else its name
	Note   string // a sentence for the captions of the figures that show it
	Column string // its name in a tidy table, in place of its own

	Log     bool    // its scale is always logarithmic
	Ceiling float64 // if not 0, values far above it say little, and are left off the scale

	// Extent names the parameter that gives the greatest depth of a Depth axis of equal layers. With
	// it, a Strategy can be drawn even if its axis was not stored.
	Extent string

	// Colors and Meanings have one entry for each of the choices of a Choice. A colour is orange,
	// sky, green, yellow, blue, vermilion, purple, slate or black. A meaning goes into legends.
	Colors, Meanings []string
}

// The phases that figures have words for.
const (
	Day   = "day"
	Night = "night"
)

// Role is the kind of quantity that an output is.
type Role string

// The roles. An output that has none is a plain number, or a plain curve along its axis.
const (
	// Depth is metres below the surface, and is drawn downward. As an axis it holds the centres of
	// layers, in order. It is assumed of an output with "depth" in its name and the unit m.
	Depth Role = "depth"
	// Hour is the time of day, from 0 to 24.
	Hour Role = "hour"

	// Distribution is how much of a species is in each layer, in any unit. It runs along a Depth
	// axis, or along a time and a Depth axis.
	Distribution Role = "distribution"
	// Strategy is the share of a species with each night layer (rows) and day layer (columns). It
	// names its Depth axis twice.
	Strategy Role = "strategy"
	// Fitness is a species' mean fitness, a number that is drawn below its distributions.
	Fitness Role = "fitness"

	// LowerQuartile, Median and UpperQuartile are the depths above which a quarter, half and three
	// quarters of a species are. They are drawn together, as a band.
	LowerQuartile Role = "lower_quartile"
	Median        Role = "median"
	UpperQuartile Role = "upper_quartile"

	// Equilibria lists the positions of the equilibria on a curve's axis, and Stability says of
	// each whether it is stable. They are marked on the curve whose panel they share.
	Equilibria Role = "equilibria"
	Stability  Role = "stability"
)

// Figure declares a figure of curves along one axis. Lists that are in no Figure, and have no role
// with a figure of its own, get a panel each, unless the model declares some Figure for their axis.
type Figure struct {
	Name           string // of its files, in lower-case letters, digits and underscores
	Title, Caption string
	Panels         []Panel
}

// Panel is one frame of a [Figure]. If each panel has one curve, a figure overlays several points
// of the sweep. Otherwise it shows one.
type Panel struct {
	Title   string
	Label   string   // of the axis of values, without the unit
	Outputs []string // lists
	Empty   string   // what it says if they have no values
}

// SetView gives a declared output its view. It panics if there is no such output.
func (s *Spec) SetView(output string, v View) {
	id, ok := s.Output(output)
	if !ok {
		panic(fmt.Sprintf("schema: model %s has no output %q", s.Name, output))
	}
	s.Outputs[id].View = v
}

// DefaultRegime is the name that makes a Choice the regime of a model that declares none.
const DefaultRegime = "regime"

// RegimeOutput finds the output that classifies a point: that which [Spec.Regime] names, or else
// the Choice called [DefaultRegime], or else the first Choice.
func (s *Spec) RegimeOutput() (OutputID, bool) {
	for _, name := range []string{s.Regime, DefaultRegime} {
		if id, ok := s.Output(name); ok && s.Outputs[id].Kind == Choice {
			return id, true
		}
	}
	first := slices.IndexFunc(s.Outputs, func(o Output) bool { return o.Kind == Choice })
	return OutputID(max(first, 0)), first >= 0
}

var (
	roles = []Role{Depth, Hour, Distribution, Strategy, Fitness, LowerQuartile, Median, UpperQuartile, Equilibria, Stability}

	colors     = []string{"orange", "sky", "green", "yellow", "blue", "vermilion", "purple", "slate", "black"}
	figureName = regexp.MustCompile(`^[a-z0-9_]{1,40}$`)
)

// CheckViews returns an error for the first mistake in Headline, Regime, Figures or a [View].
func (s *Spec) CheckViews() error {
	for _, name := range s.Headline {
		if err := s.checkOutput(name, "a number", Float, Int); err != nil {
			return fmt.Errorf("headline: %w", err)
		}
	}
	if s.Regime != "" {
		if err := s.checkOutput(s.Regime, "a choice", Choice); err != nil {
			return fmt.Errorf("regime: %w", err)
		}
	}
	for i := range s.Outputs {
		if err := s.checkView(&s.Outputs[i]); err != nil {
			return fmt.Errorf("output %s: %w", s.Outputs[i].Name, err)
		}
	}
	for _, f := range s.Figures {
		if err := s.checkFigure(f); err != nil {
			return fmt.Errorf("figure %q: %w", f.Name, err)
		}
	}
	return nil
}

// checkOutput returns an error unless the model has an output of that name and of one of the kinds.
func (s *Spec) checkOutput(name, what string, kinds ...Kind) error {
	id, ok := s.Output(name)
	switch {
	case !ok:
		return fmt.Errorf("there is no output %q", name)
	case !slices.Contains(kinds, s.Outputs[id].Kind):
		return fmt.Errorf("%s is not %s", name, what)
	}
	return nil
}

func (s *Spec) checkView(o *Output) error {
	for _, name := range o.Along {
		if err := s.checkOutput(name, "a list of numbers", FloatList); err != nil {
			return fmt.Errorf("along: %w", err)
		}
		if axis, _ := s.Output(name); len(s.Outputs[axis].Along) > 0 {
			return fmt.Errorf("along: %s cannot be an axis, since it runs along one itself", name)
		}
	}
	for _, color := range o.Colors {
		if !slices.Contains(colors, color) {
			return fmt.Errorf("there is no color %q; choose from %s", color, strings.Join(colors, ", "))
		}
	}
	extent, hasExtent := s.Param(o.Extent)
	switch {
	case o.Role != "" && !slices.Contains(roles, o.Role):
		return fmt.Errorf("there is no role %q; choose from %v", o.Role, roles)
	case o.Role == Depth && o.Unit != "" && o.Unit != "m":
		return fmt.Errorf("a %s is in m, not in %s", o.Role, o.Unit)
	case len(o.Along) > 0 && !o.Kind.IsList():
		return fmt.Errorf("only a list runs along an axis, and this is a %s", o.Kind)
	case len(o.Along) > 2:
		return fmt.Errorf("along names %d axes; a list has one, and a matrix two", len(o.Along))
	case o.Role == Distribution && len(o.Along) == 0:
		return fmt.Errorf("a %s needs `along`, which names the list of depths", o.Role)
	case o.Role == Strategy && len(o.Along) != 2:
		return fmt.Errorf("a %s needs `along`, which names the list of depths twice", o.Role)
	case o.Role == Fitness && o.Kind != Float:
		return fmt.Errorf("a %s is a number, and this is a %s", o.Role, o.Kind)
	case o.Extent != "" && (!hasExtent || s.Params[extent].Kind == Choice):
		return fmt.Errorf("extent: there is no numeric parameter %q", o.Extent)
	case len(o.Colors) > 0 && len(o.Colors) != len(o.Choices), len(o.Meanings) > 0 && len(o.Meanings) != len(o.Choices):
		return fmt.Errorf("colors and meanings need one entry for each of its %d choices", len(o.Choices))
	}
	return nil
}

func (s *Spec) checkFigure(f Figure) error {
	if !figureName.MatchString(f.Name) {
		return fmt.Errorf("its name must match %s", figureName)
	}
	for _, p := range f.Panels {
		if len(p.Outputs) == 0 {
			return fmt.Errorf("panel %q names no outputs", p.Title)
		}
		for _, name := range p.Outputs {
			if err := s.checkOutput(name, "a list", FloatList, BoolList); err != nil {
				return err
			}
		}
	}
	return nil
}
