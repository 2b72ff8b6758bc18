package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"
	"golang.org/x/text/unicode/norm"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/input/cast"
)

const (
	maxCasts     = 20_000
	maxNameBytes = 500
	// mostFaults is how many unusable files an error lists.
	mostFaults = 10
)

var (
	digits = regexp.MustCompile(`\d+`)
	// literal keeps the name of the sweep file's folder from being read as a pattern.
	literal = strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")
)

// matchFiles returns the file at a path, or else those that match it as a pattern, with 2 before 10.
func (r *reader) matchFiles(pattern string, place input.Place) ([]string, error) {
	path := input.Beside(r.file, pattern)
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, place.Errorf("%s is a folder; name its files with a pattern, as in %s/*.cnv", path, strings.TrimRight(pattern, `/\`))
	} else if err == nil && info.Mode().IsRegular() {
		return []string{path}, nil
	}
	matches, err := filepath.Glob(input.Beside(literal.Replace(r.file), pattern))
	if err != nil {
		return nil, place.Errorf("%s is not a valid pattern; use * for any text and ? for one letter", input.Quote(pattern))
	}
	matches = slices.DeleteFunc(matches, func(match string) bool {
		info, err := os.Stat(match)
		// As in a shell, * passes over hidden files, such as those that macOS puts beside every copy.
		return strings.HasPrefix(filepath.Base(match), ".") || err == nil && !info.Mode().IsRegular()
	})
	if len(matches) == 0 && r.file == "" {
		return nil, place.Errorf("there is no cast file at %s", path)
	}
	if len(matches) == 0 {
		return nil, place.Errorf("there is no cast file at %s; the path is relative to the sweep file", path)
	}
	order := map[string]string{}
	for _, match := range matches {
		order[match] = digits.ReplaceAllStringFunc(match, func(number string) string { return fmt.Sprintf("%020s", number) })
	}
	slices.SortStableFunc(matches, func(a, b string) int { return cmp.Compare(order[a], order[b]) })
	return matches, nil
}

// readFiles reads every file once, on all cores. The casts have no labels yet.
func (r *reader) readFiles(paths []string, options cast.Options, place input.Place) ([]Cast, error) {
	seen := map[string]bool{}
	paths = slices.DeleteFunc(paths, func(path string) bool {
		whole, _ := filepath.Abs(path) // it fails only without a working directory, and so will reading
		again := seen[whole]
		seen[whole] = true
		return again
	})
	r.sweep.Inputs = append(r.sweep.Inputs, paths...)

	read, faults := make([][]Cast, len(paths)), make([]error, len(paths))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, path := range paths {
		group.Go(func() error {
			read[i], faults[i] = readFile(path, options)
			return faults[i]
		})
	}
	if group.Wait() == nil {
		r.warnOfDoubts(paths, read, place)
		return slices.Concat(read...), nil
	}
	faults = slices.DeleteFunc(faults, func(err error) bool { return err == nil })
	summary := place.Errorf("%d of %d cast files cannot be used; mend them, or leave them out of `water`", len(faults), len(paths))
	if len(paths) == 1 {
		summary = nil
	}
	return nil, errors.Join(append(faults[:min(len(faults), mostFaults)], summary)...)
}

// warnOfDoubts passes on the first doubt about each of a few files, for a user who has not looked at the casts.
func (r *reader) warnOfDoubts(paths []string, read [][]Cast, place input.Place) {
	const most = 3
	doubted := 0
	for i, casts := range read {
		first := slices.IndexFunc(casts, func(c Cast) bool { return len(c.Doubts) > 0 })
		if first < 0 {
			continue
		}
		doubted++
		if c := casts[first]; doubted <= most {
			r.warn(input.Place{File: paths[i]}, "cast %s: %s", input.Quote(c.Name), c.Doubts[0])
		}
	}
	if doubted > most {
		r.warn(place, "%d more cast files may not be read as you mean them; `coordinator water` says why", doubted-most)
	}
}

func readFile(path string, options cast.Options) ([]Cast, error) {
	read, err := cast.Read(path, options)
	if err != nil {
		return nil, err
	}
	// What tells the cast from another of its name: its file among several stations, else its folder.
	origin := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if whole, err := filepath.Abs(path); err == nil && len(read) == 1 {
		origin = filepath.Base(filepath.Dir(whole))
	}
	casts := make([]Cast, len(read))
	for i, c := range read {
		c.Name = cmp.Or(asLabel(c.Name), "unnamed")
		if casts[i].Station, err = water.NewStation(c); err != nil {
			return nil, input.Place{File: path}.Errorf("gives no usable cast %s: %v", input.Quote(c.Name), err)
		}
		casts[i].qualified = asLabel(origin) + "/" + c.Name
	}
	return casts, nil
}

// asLabel makes a name come out of JSON as it went in, and the same from every file system.
func asLabel(name string) string {
	return norm.NFC.String(strings.ToValidUTF8(name[:min(len(name), maxNameBytes)], "\uFFFD"))
}
