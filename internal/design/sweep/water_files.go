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

// readFiles returns the casts of some files, without labels.
func (r *reader) readFiles(paths []string, options cast.Options, place input.Place) ([]Cast, error) {
	files, err := cast.ReadFiles(paths, options, place)
	if err != nil {
		return nil, err
	}
	var casts []Cast
	for _, file := range files {
		r.sweep.Inputs = append(r.sweep.Inputs, file.Path)
		for _, station := range file.Stations {
			casts = append(casts, Cast{Station: station, qualified: file.Origin + "/" + station.Name})
		}
	}
	r.warnOfDoubts(files, place)
	return casts, nil
}

// warnOfDoubts passes on the first doubt about each of a few files, for a user who has not looked at the casts.
func (r *reader) warnOfDoubts(files []cast.File, place input.Place) {
	const most = 3
	doubted := 0
	for _, file := range files {
		first := slices.IndexFunc(file.Stations, func(c *water.Station) bool { return len(c.Warnings) > 0 })
		if first < 0 {
			continue
		}
		doubted++
		if c := file.Stations[first]; doubted <= most {
			r.warn(input.Place{File: file.Path}, "cast %s: %s", input.Quote(c.Name), c.Warnings[0])
		}
	}
	if doubted > most {
		r.warn(place, "%d more cast files may not be read as you mean them; `coordinator water` says why", doubted-most)
	}
}
