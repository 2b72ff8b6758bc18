package cast

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
)

// Limits on the size of one file.
const (
	maxBytes   = 256 << 20
	maxRows    = 5_000_000
	maxColumns = 2000
	maxCasts   = 20_000
)

// Options are the user's instructions for reading cast files.
type Options struct {
	// Columns maps any of [Keys] to the name of the column that holds it. A unit may follow the name in brackets, as
	// in "O2 [ml/l]". The name "none" leaves the quantity out.
	Columns map[string]string
}

// Keys lists the keys of [Options.Columns].
func Keys() []string { return slices.Clone(roleNames[depth:]) }

// Check returns an error if Columns has an unknown key or an empty name.
func (o Options) Check() error {
	for _, key := range slices.Sorted(maps.Keys(o.Columns)) {
		if !slices.Contains(Keys(), key) {
			return input.Errorf("columns has no key %s; %s", input.Quote(key), input.Suggest(key, Keys()))
		}
		if input.Trim(o.Columns[key]) == "" {
			return input.Errorf("columns gives no name for %s; name a column, or write none to leave it out", key)
		}
	}
	return nil
}

// Read returns the cleaned casts of a file, of which there is at least one. If the file has only one cast, that is
// named after the file. Otherwise each is named after its station. Read is safe for concurrent use.
func Read(path string, options Options) ([]*water.Cast, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	data, err := input.ReadFile(path, maxBytes)
	if err != nil {
		return nil, err
	}
	return parse(path, data, options)
}

// parse is [Read] for the content of a file. A cast with no usable profile is left out, with a warning on the
// first cast. It is an error if that leaves no cast.
func parse(path string, data []byte, options Options) ([]*water.Cast, error) {
	t := &table{file: input.Place{File: path}, options: options, site: unknownSite()}
	if err := t.read(data); err != nil {
		return nil, err
	}
	rawCasts, err := t.splitCasts(baseName(path))
	if err != nil {
		return nil, err
	}
	var casts []*water.Cast
	var usable, unusable []*rawCast
	for _, s := range rawCasts {
		c, err := s.clean()
		switch {
		case err != nil:
			return nil, err
		case c == nil:
			unusable = append(unusable, s)
		default:
			if err := c.Check(); err != nil {
				return nil, invalidCastError(path, c, err)
			}
			casts, usable = append(casts, c), append(usable, s)
		}
	}
	if len(casts) == 0 {
		return nil, t.file.Errorf("has no usable profile: %s", strings.Join(unusable[0].unusableReasons, "; "))
	}
	for _, s := range unusable {
		reasons := strings.Join(s.unusableReasons, "; ")
		usable[0].warn("left out station %s of the same file: %s", input.Quote(s.name), reasons)
	}
	for i, s := range usable {
		casts[i].Notes, casts[i].Warnings = s.notes, s.warnings
	}
	return casts, nil
}

// invalidCastError reports that a cleaned cast failed [water.Cast.Check], which would be a bug in the cleaning.
func invalidCastError(path string, c *water.Cast, cause error) error {
	return input.Place{File: path}.Errorf("gives no usable cast %s: %v", input.Quote(c.Name), cause)
}

// baseName returns the name of a file without its folder or extension.
func baseName(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }
