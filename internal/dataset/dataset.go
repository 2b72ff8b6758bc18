package dataset

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/table"
)

// Dataset is the sound shards of a directory at one moment. Its rows are numbered through them.
type Dataset struct {
	Dir      string
	Manifest *Manifest
	Shards   []Shard
	Damaged  []Damage

	index *Index // once it has been read
}

// Damage is a file in points/ that cannot be used.
type Damage struct {
	Path   string
	Reason string
}

// View checks every shard of dir and calls use with the result. It takes no lock. If a running
// coordinator merges shards away meanwhile, it starts again, so use may be called more than once.
func View(dir string, use func(*Dataset) error) error {
	for attempt := 1; ; attempt++ {
		d, err := Open(dir)
		if err == nil {
			err = use(d)
		}
		if !errors.Is(err, fs.ErrNotExist) || attempt == 10 {
			return err
		}
	}
}

// Open is one attempt of [View].
func Open(dir string) (*Dataset, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	return load(dir, m)
}

func load(dir string, m *Manifest) (*Dataset, error) {
	paths, err := listShards(dir)
	if err != nil {
		return nil, err
	}
	d, fields := &Dataset{Dir: dir, Manifest: m}, m.Fields()
	for _, path := range paths {
		s, err := checkShard(path, fields)
		if _, damaged := errors.AsType[damageError](err); damaged {
			d.Damaged = append(d.Damaged, Damage{path, err.Error()})
		} else if err != nil {
			return nil, err
		} else {
			d.Shards = append(d.Shards, s)
		}
	}
	return d, nil
}

// listShards returns the files of points/, as they will be once any pending replacement is made.
func listShards(dir string) ([]string, error) {
	for {
		before, err := readJournal(dir)
		if err != nil {
			return nil, err
		}
		entries, err := os.ReadDir(filepath.Join(dir, PointsDir))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		pending, err := readJournal(dir)
		if err != nil {
			return nil, err
		}
		if pending.New != before.New {
			continue // a replacement began or ended under the listing
		}
		var paths []string
		for _, e := range entries {
			// Readers skip hidden files, such as those of macOS and NFS, and so do we.
			if !strings.HasPrefix(e.Name(), ".") && e.Name() != pending.New && !slices.Contains(pending.Old, e.Name()) && !e.IsDir() {
				paths = append(paths, filepath.Join(dir, PointsDir, e.Name()))
			}
		}
		if pending.New != "" {
			paths = append(paths, pending.newPath(dir))
		}
		return paths, nil
	}
}

// Rows returns the number of rows in the sound shards.
func (d *Dataset) Rows() int {
	n := 0
	for _, s := range d.Shards {
		n += s.Rows
	}
	return n
}

// Bytes returns the size of the sound shards.
func (d *Dataset) Bytes() int64 {
	var n int64
	for _, s := range d.Shards {
		n += s.Size
	}
	return n
}

// CheckSound returns an error that names the damaged shards, if there are any.
func (d *Dataset) CheckSound() error {
	if len(d.Damaged) == 0 {
		return nil
	}
	var text strings.Builder
	for _, damage := range d.Damaged {
		fmt.Fprintf(&text, "%s is damaged: %s\n", damage.Path, damage.Reason)
	}
	return errors.New(text.String() + "run the sweep again to set damaged files aside and compute their points anew")
}

// Fields returns the named columns, in the order given.
func (d *Dataset) Fields(names ...string) ([]table.Field, error) {
	all := d.Manifest.Fields()
	fields := make([]table.Field, len(names))
	for i, name := range names {
		k := slices.IndexFunc(all, func(f table.Field) bool { return f.Name == name })
		if k < 0 {
			return nil, fmt.Errorf("%s has no column %s", d.Dir, name)
		}
		fields[i] = all[k]
	}
	return fields, nil
}

// Has reports whether there is a column of that name.
func (d *Dataset) Has(name string) bool {
	return slices.ContainsFunc(d.Manifest.Columns, func(c Column) bool { return c.Name == name })
}
