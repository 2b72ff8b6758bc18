package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// maxOutputs is the largest number of outputs that a report draws.
const maxOutputs = 12

// chooseOutputs sets the scalar outputs to draw. They are those that the user named, or else the model's headline
// outputs, or else its first few real-valued outputs, or else its first few whole-number ones.
func (sel *selection) chooseOutputs(spec *schema.Spec, declared views.Outputs, names []string) error {
	if sel.outputsNamed = len(names) > 0; !sel.outputsNamed {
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
		// A directory that an older version wrote lacks the outputs that the model has gained since. Those are left
		// out, unless the user named them.
		if o := declared[id]; (o.Stored || sel.outputsNamed) && !slices.Contains(sel.outputs, o) {
			sel.outputs = append(sel.outputs, o)
		}
	}
	return nil
}

// varyingOutputs returns the outputs that are worth a panel, and the part of a caption that accounts for the rest. An
// output that is constant or undefined throughout the table is left out, unless the user named the outputs or none
// would remain.
func (sel *selection) varyingOutputs(s *pointTable) (outputs views.Outputs, omitted string) {
	for _, o := range sel.outputs {
		switch values := sortedFinite(s.numbers(o.Name)); {
		case len(values) == 0:
			omitted += " " + o.Name + " is undefined throughout."
		case isConstant(values):
			omitted += " " + o.Name + " is " + formatQuantity(values[0], o.Unit) + " wherever it is defined."
		default:
			outputs = append(outputs, o)
		}
	}
	if sel.outputsNamed || outputs == nil {
		return sel.outputs, ""
	}
	return outputs, omitted
}
