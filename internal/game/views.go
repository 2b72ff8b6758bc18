package game

import (
	"cmp"

	"github.com/dielsweep/dielsweep/internal/game/equations"
	"github.com/dielsweep/dielsweep/schema"
)

// headline returns the numbers that a report draws unasked: the count of equilibria, the file's own integrals, and
// then the depths of the species.
func (ids *columns) headline(spec *schema.Spec, f *File) []string {
	const most = 9
	names := []string{equilibriaOutput}
	for _, o := range f.Own {
		if !o.IsProfile && len(names) < most/3 {
			names = append(names, o.Name)
		}
	}
	for _, column := range [...]schema.OutputID{depthColumns + 1, meanColumn, depthColumns, fitnessColumn} {
		var row []string
		for s, species := range f.Species {
			// The mean of a fixed abundance is given, and the fitness of a steady species is 0.
			isSteady := species.Kind == equations.Steady
			if species.Kind != equations.Resource && (column != meanColumn || isSteady) && (column != fitnessColumn || !isSteady) {
				row = append(row, spec.Outputs[ids.species[s]+column].Name)
			}
		}
		if len(names)+len(row) > most && column != depthColumns+1 {
			break
		}
		names = append(names, row...)
	}
	return names[:min(len(names), most)]
}

// figures returns the figure of the resources and the file's own profiles, if there are any. The species that move are
// drawn by their roles.
func (ids *columns) figures(spec *schema.Spec, f *File) []schema.Figure {
	const most = 12
	var panels []schema.Panel
	for _, species := range f.Species {
		if species.Kind == equations.Resource {
			panels = append(panels, schema.Panel{Title: species.Name, Outputs: []string{species.Name}})
		}
	}
	for i, o := range f.Own {
		for phase := 0; o.IsProfile && phase < len(phases); phase++ {
			name := spec.Outputs[int(ids.own[i])+phase].Name
			panels = append(panels, schema.Panel{Title: cmp.Or(o.Label, o.Name) + ", " + phases[phase], Outputs: []string{name}})
		}
	}
	if panels == nil {
		return nil
	}
	return []schema.Figure{{
		Name: "profiles", Title: "Resources and other profiles", Caption: "Each against depth.", Panels: panels[:min(len(panels), most)],
	}}
}
