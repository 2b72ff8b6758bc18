package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

const maxOutputs = 12

func (v *view) chooseOutputs(spec *schema.Spec, declared views.Outputs, names []string) error {
	if v.outputsNamed = len(names) > 0; !v.outputsNamed {
		names = spec.Headline[:min(len(spec.Headline), maxOutputs)]
	}
	if len(names) > maxOutputs {
		return input.Errorf("--output names %d outputs, and a report has room for %d", len(names), maxOutputs)
	}
	for _, kind := range []schema.Kind{schema.Float, schema.Int} {
		if len(names) == 0 {
			names = declared.Where(func(o *views.Output) bool { return o.Kind == kind && !o.IsCertificate }).Names()
			names = names[:min(len(names), maxOutputs/2)]
		}
	}
	for _, name := range names {
		id, err := input.FindOutput(spec, name, input.Place{}, schema.Float, schema.Int)
		if err != nil {
			return err
		}
		// Older directories lack the outputs that the model gained later.
		if o := declared[id]; (o.Stored || v.outputsNamed) && !slices.Contains(v.outputs, o) {
			v.outputs = append(v.outputs, o)
		}
	}
	return nil
}

// varyingOutputs returns the outputs that deserve a panel, and a sentence on the rest. One that is
// constant or undefined throughout is left out, unless the user named it or all are so.
func (v *view) varyingOutputs(s *pointTable) (outputs views.Outputs, omitted string) {
	for _, o := range v.outputs {
		switch values := sortedFinite(s.numbers(o.Name)); {
		case len(values) == 0:
			omitted += " " + o.Name + " is undefined throughout."
		case isConstant(values):
			omitted += " " + o.Name + " is " + formatQuantity(values[0], o.Unit) + " wherever it is defined."
		default:
			outputs = append(outputs, o)
		}
	}
	if v.outputsNamed || outputs == nil {
		return v.outputs, ""
	}
	return outputs, omitted
}
