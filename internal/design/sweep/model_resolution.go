package sweep

import "github.com/dielsweep/dielsweep/schema"

// readResolution reads a model file's declaration of what `coordinator check` may make finer.
func (f *fields) readResolution(spec *schema.Spec) {
	if !f.has("resolution") || f.err != nil {
		return
	}
	own := f.fields(f.nodes["resolution"], "`resolution: {counts: [layers], steps: [dt]}`", 0, "counts", "steps", "ignore")
	spec.Resolution = schema.Resolution{Counts: own.texts("counts"), Steps: own.texts("steps"), Ignore: own.texts("ignore")}
	f.note(own.err)
	if err := spec.CheckResolution(); err != nil {
		f.refuse("resolution", "%v", err)
	}
}
