package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/sweep"
	"github.com/dielsweep/dielsweep/schema"
)

// headline lists the outputs that each model's paper plots, the most telling first.
var headline = map[string][]string{
	"habitat": {"prey_fitness", "predator_fitness", "prey_depth_day", "predator_depth_day", "prey_depth_night", "overlap"},
	"foodchain": {
		"prey_depth_day", "overlap", "resource_mixed_layer", "prey_mean", "predator_mean", "transfer_efficiency",
		"carbon_export_prey", "carbon_export_predator", "predator_fitness",
	},
	"continuous": {"depth_limit_max", "predation_mortality", "prey_growth", "predator_uptake"},
	"twolayer":   {"stationary_share", "delta_s_0", "delta_s_1"},
}

const mostOutputs = 12

func (v *view) chooseOutputs(spec *schema.Spec, names []string) error {
	if v.named = len(names) > 0; !v.named {
		names = headline[spec.Name]
	}
	if len(names) > mostOutputs {
		return input.Errorf("--output names %d outputs, and a report has room for %d", len(names), mostOutputs)
	}
	if names == nil {
		for _, o := range spec.Outputs {
			if o.Kind == schema.Float && o.Name != spec.Certificate && len(names) < mostOutputs/2 {
				names = append(names, o.Name)
			}
		}
	}
	for _, name := range names {
		id, err := sweep.FindOutput(spec, name, input.Place{}, schema.Float, schema.Int)
		if err != nil {
			return err
		}
		if o := &spec.Outputs[id]; !slices.Contains(v.outputs, o) {
			v.outputs = append(v.outputs, o)
		}
	}
	return nil
}

func namesOf(outputs []*schema.Output) []string {
	names := make([]string, len(outputs))
	for i, o := range outputs {
		names[i] = o.Name
	}
	return names
}

// telling returns the outputs that deserve a panel, and a sentence on the rest. One that is
// constant or undefined throughout is left out, unless the user named it or all are so.
func (v *view) telling(s *sheet) (outputs []*schema.Output, remark string) {
	for _, o := range v.outputs {
		switch values := finite(s.numbers(o.Name)); {
		case len(values) == 0:
			remark += " " + o.Name + " is undefined throughout."
		case constant(values):
			remark += " " + o.Name + " is " + quantity(values[0], o.Unit) + " wherever it is defined."
		default:
			outputs = append(outputs, o)
		}
	}
	if v.named || outputs == nil {
		return v.outputs, ""
	}
	return outputs, remark
}
