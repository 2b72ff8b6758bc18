package report

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/analysis/views"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/expression"
	"github.com/dielsweep/dielsweep/schema"
)

// maxOutputs is the largest number of outputs that a report draws.
const maxOutputs = 12

// chooseOutputs sets the quantities to draw from the values of --output, each of which may list several.
func (sel *selection) chooseOutputs(s *sweep.Sweep, declared views.Outputs, lists []string) error {
	var names []string
	for _, list := range lists {
		for _, name := range expression.Split(list) {
			if name = input.Trim(name); name != "" {
				names = append(names, name)
			}
		}
	}
	if sel.outputsNamed = len(names) > 0; !sel.outputsNamed {
		names = defaultOutputs(s.Spec(), declared)
	}
	if len(names) > maxOutputs {
		return input.Errorf("--output names %d outputs, and a report has room for %d", len(names), maxOutputs)
	}
	for _, name := range names {
		q, err := parseQuantity(s.Spec(), declared, name)
		if err != nil && s.Sample == nil {
			return err
		}
		// In a sample, a name that is no output may be the boundary, so the sensitivity analysis accepts or refuses it.
		if err == nil {
			if i := slices.IndexFunc(q.reads, func(o *views.Output) bool { return o.Kind.IsList() }); i >= 0 {
				return input.Errorf("--output: %s is a list, but a number or a choice is needed here", q.reads[i].Name)
			}
			// A directory that an older version wrote lacks the outputs that the model has gained since. Those are
			// left out, unless the user named them.
			if !q.Stored && !sel.outputsNamed {
				continue
			}
			sel.outputs, name = sel.outputs.with(q), q.Name
		}
		if !slices.Contains(sel.responses, name) {
			sel.responses = append(sel.responses, name)
		}
	}
	return nil
}

// defaultOutputs returns the model's headline outputs, or else its first few real-valued outputs, or else its first few
// whole-number ones.
func defaultOutputs(spec *schema.Spec, declared views.Outputs) []string {
	names := spec.Headline[:min(len(spec.Headline), maxOutputs)]
	for _, kind := range []schema.Kind{schema.Float, schema.Int} {
		if len(names) == 0 {
			names = declared.Where(func(o *views.Output) bool { return o.Kind == kind && !o.IsCertificate }).Names()
			names = names[:min(len(names), maxOutputs/2)]
		}
	}
	return names
}

// varyingOutputs returns those of some quantities that are worth a panel, and the part of a caption that accounts for
// the rest. One that is constant or undefined throughout the table is left out, unless the user named the outputs or
// none would remain.
func (sel *selection) varyingOutputs(s *pointTable, all quantities) (outputs quantities, omitted string) {
	for _, q := range all {
		switch values := sortedFinite(s.values(q)); {
		case len(values) == 0:
			omitted += " " + q.Name + " is undefined throughout."
		case isConstant(values):
			omitted += " " + q.Name + " is " + formatQuantity(values[0], q.Unit) + " wherever it is defined."
		default:
			outputs = append(outputs, q)
		}
	}
	if sel.outputsNamed || outputs == nil {
		return all, ""
	}
	return outputs, omitted
}
