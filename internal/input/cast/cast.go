// Package cast reads the files that instruments, floats and data centres write, and cleans their
// profiles for the models.
//
// Every format becomes a table. The table is split into stations, and at each station a column is
// chosen for each quantity, converted, cleaned and put on the cast's one grid of depths.
package cast

import (
	"bytes"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/design/water"
	"github.com/dielsweep/dielsweep/internal/input"
)

// The limits of one file.
const (
	maxBytes   = 256 << 20
	maxRows    = 5_000_000
	maxColumns = 2000
	maxCasts   = 20_000
)

// Options are what the user says about the files.
type Options struct {
	// Columns names the column for any of [Keys]. A unit may follow in brackets, as in
	// "O2 [ml/l]", and "none" leaves the quantity out.
	Columns map[string]string
}

// Keys lists the keys of [Options.Columns].
func Keys() []string { return slices.Clone(roleNames[depth:]) }

// Check reports an unknown or empty entry.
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

// Read returns the cleaned casts of a file, at least one. A file's only cast is named after the file,
// and each of several after its station. It is safe to read several files at once.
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

func parse(path string, data []byte, options Options) ([]*water.Cast, error) {
	t := &table{file: input.Place{File: path}, options: options, site: unknownSite()}
	if err := t.read(data); err != nil {
		return nil, err
	}
	stations, err := t.splitStations(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	if err != nil {
		return nil, err
	}
	var casts []*water.Cast
	var unusable []*station
	for _, s := range stations {
		c, err := s.clean()
		switch {
		case err != nil:
			return nil, err
		case c == nil:
			unusable = append(unusable, s)
		default:
			if err := c.Check(); err != nil {
				return nil, t.file.Errorf("gives no usable cast %s: %v", input.Quote(s.name), err)
			}
			casts = append(casts, c)
		}
	}
	if len(casts) == 0 {
		return nil, t.file.Errorf("has no usable profile: %s", strings.Join(unusable[0].failures, "; "))
	}
	for _, s := range unusable {
		note := fmt.Sprintf("left out station %s of the same file: %s", input.Quote(s.name), strings.Join(s.failures, "; "))
		casts[0].Notes = append(casts[0].Notes, note)
		casts[0].Warnings = append(casts[0].Warnings, note)
	}
	return casts, nil
}

// read tells the format by the content, since the names of files vary.
func (t *table) read(data []byte) error {
	switch {
	case bytes.HasPrefix(data, []byte("CDF")) && len(data) > 3 && data[3] < ' ':
		return t.readNetCDF(data)
	case bytes.HasPrefix(data, []byte("\x89HDF")):
		return t.file.Errorf("is NetCDF-4 or HDF5, and only classic NetCDF is read; convert it with `nccopy -k classic`, or export it as CSV")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return t.file.Errorf("is compressed; unpack it with gunzip")
	}
	if input.IsWorkbook(data) {
		sheet, err := input.ReadSheet(t.file.File, data, "", maxBytes)
		if err != nil {
			return err
		}
		t.notes = append(t.notes, "only the sheet "+input.Quote(sheet.Name)+" is read")
		return t.readDelimited(sheet.Text)
	}
	text, guessed, err := input.Decode(t.file.File, data, nil)
	if err != nil {
		return err
	}
	t.guessedEncoding = guessed
	if seaBirdName.MatchString(text[:min(len(text), 1<<16)]) {
		return t.readSeaBird(text)
	}
	return t.readDelimited(text)
}
