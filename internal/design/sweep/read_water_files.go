package sweep

import (
	"slices"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/cast"
)

// maxCasts is the most casts that a sweep may have.
const maxCasts = 20_000

// matchFiles returns the cast files that a path or a pattern in the sweep file stands for.
func (r *reader) matchFiles(pattern string, place input.Place) ([]string, error) {
	paths, err := cast.Match(r.File, pattern)
	if err != nil {
		return nil, place.Errorf("%v", err)
	}
	return paths, nil
}

// readFiles returns the casts in some files, without labels, and adds the files to the sweep's inputs.
func (r *reader) readFiles(paths []string, options cast.Options, place input.Place) ([]Cast, error) {
	files, err := cast.ReadFiles(paths, options, place)
	if err != nil {
		return nil, err
	}
	var casts []Cast
	for _, file := range files {
		r.sweep.Inputs = append(r.sweep.Inputs, file.Path)
		for _, station := range file.Stations {
			casts = append(casts, Cast{Station: station, qualifiedName: file.Origin + "/" + station.Name})
		}
	}
	r.forwardCastWarnings(files, place)
	return casts, nil
}

// forwardCastWarnings adds the first warning of each of a few cast files to the sweep's warnings, and counts the other
// files that have one. A user who has not run `coordinator water` would otherwise never see them.
func (r *reader) forwardCastWarnings(files []cast.File, place input.Place) {
	const maxShown = 3
	filesWithWarnings := 0
	for _, file := range files {
		first := slices.IndexFunc(file.Stations, func(c *water.Station) bool { return len(c.Warnings) > 0 })
		if first < 0 {
			continue
		}
		filesWithWarnings++
		if c := file.Stations[first]; filesWithWarnings <= maxShown {
			r.warn(input.Place{File: file.Path}, "cast %s: %s", input.Quote(c.Name), c.Warnings[0])
		}
	}
	if filesWithWarnings > maxShown {
		r.warn(place, "%d more cast files may not be read as you mean them; `coordinator water` says why",
			filesWithWarnings-maxShown)
	}
}
