package cast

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
)

const (
	// maxNameBytes is the length to which a cast's name is cut.
	maxNameBytes = 500
	// maxFileErrors is how many unusable files an error lists.
	maxFileErrors = 10
)

// File holds the casts that were read from one file.
type File struct {
	Path     string
	Stations []*water.Station
	// Origin distinguishes these casts from others of the same name. If the file has several casts, it is the name of
	// the file. A single cast is already named after its file, so then it is the name of the folder.
	Origin string
}

var (
	digitRun = regexp.MustCompile(`\d+`)
	// globEscaper keeps the name of a folder from being read as a pattern.
	globEscaper = strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]")
)

// Match returns the files that a pattern names. If a file has exactly that path, it is the only match, even if its
// name contains wildcards. Otherwise the matches are in natural order, in which 2 comes before 10. The pattern is
// relative to the folder of sweepFile, or to the working directory if sweepFile is empty. It is an error if nothing
// matches.
func Match(sweepFile, pattern string) ([]string, error) {
	path := input.ResolvePath(sweepFile, pattern)
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, input.Errorf("%s is a folder; name its files with a pattern, as in %s/*.cnv", path, strings.TrimRight(pattern, `/\`))
	} else if err == nil {
		return []string{path}, nil
	}
	matches, err := filepath.Glob(input.ResolvePath(globEscaper.Replace(sweepFile), pattern))
	if err != nil {
		return nil, input.Errorf("%s is not a valid pattern; use * for any text and ? for one letter", input.Quote(pattern))
	}
	matches = slices.DeleteFunc(matches, func(match string) bool {
		info, err := os.Stat(match)
		// As in a shell, a wildcard skips hidden files, such as the ._NAME that macOS puts beside every copy.
		return isHidden(match) && !isHidden(path) || err == nil && !info.Mode().IsRegular()
	})
	if len(matches) == 0 && sweepFile == "" {
		return nil, input.Errorf("there is no cast file at %s", path)
	}
	if len(matches) == 0 {
		return nil, input.Errorf("there is no cast file at %s; the path is relative to the sweep file", path)
	}
	// Padding every number with zeros makes alphabetical order the natural one.
	order := map[string]string{}
	for _, match := range matches {
		order[match] = digitRun.ReplaceAllStringFunc(match, func(number string) string { return fmt.Sprintf("%020s", number) })
	}
	slices.SortStableFunc(matches, func(a, b string) int { return cmp.Compare(order[a], order[b]) })
	return matches, nil
}

func isHidden(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }

// ReadFiles reads files in parallel, and returns them in the order given. A file that is listed twice is read once.
//
// If some of several files cannot be used, the error gives the causes for the first few and then their number. The
// line with the number refers to listedAt, the place where the user listed the files.
func ReadFiles(paths []string, options Options, listedAt input.Place) ([]File, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	var files []File
	seen := map[string]bool{}
	for _, path := range paths {
		// Abs fails only if there is no working directory, and then reading the file will fail too.
		absolute, _ := filepath.Abs(path)
		if !seen[absolute] {
			files, seen[absolute] = append(files, File{Path: path}), true
		}
	}
	errs := make([]error, len(files))
	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	for i := range files {
		readers.Go(func() error {
			errs[i] = files[i].read(options)
			return errs[i]
		})
	}
	if readers.Wait() == nil {
		return files, nil
	}
	if len(files) == 1 {
		return nil, errs[0]
	}
	errs = slices.DeleteFunc(errs, func(err error) bool { return err == nil })
	summary := listedAt.Errorf("%d of %d cast files cannot be used; mend them, or leave them out of `water`", len(errs), len(files))
	return nil, errors.Join(append(errs[:min(len(errs), maxFileErrors)], summary)...)
}

// read fills in the stations and the origin of the file at f.Path.
func (f *File) read(options Options) error {
	casts, err := Read(f.Path, options)
	if err != nil {
		return err
	}
	origin := baseName(f.Path)
	if absolute, err := filepath.Abs(f.Path); err == nil && len(casts) == 1 {
		origin = filepath.Base(filepath.Dir(absolute))
	}
	f.Origin = asLabel(origin)
	for _, c := range casts {
		c.Name = cmp.Or(asLabel(c.Name), "unnamed")
		station, err := water.NewStation(c)
		if err != nil {
			return invalidCastError(f.Path, c, err)
		}
		f.Stations = append(f.Stations, station)
	}
	return nil
}

// asLabel shortens a name and makes it valid UTF-8 in normal form C. A label is part of a point's identity, so it
// must be unchanged by a round trip through JSON, and must not depend on how a file system stores accents.
func asLabel(name string) string {
	return norm.NFC.String(strings.ToValidUTF8(name[:min(len(name), maxNameBytes)], "\uFFFD"))
}
