package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/internal/store/table"
)

// Dataset is the sound shards of a directory at one moment. Its rows are numbered through them.
type Dataset struct {
	Dir      string
	Manifest *Manifest
	Shards   []Shard
	Damaged  []Damage
	Stray    []string // the names of files and folders in points/ that are not shards, and are left alone

	index *Index // once it has been read
}

// Damage is a shard in points/ that cannot be used.
type Damage struct {
	Path   string
	Reason string

	foreign bool // it is whole, but not of this directory
}

// View checks every shard of dir and calls use with the result. It takes no lock. If a running
// coordinator merges shards away meanwhile, it starts again, so use may be called more than once.
func View(dir string, use func(*Dataset) error) error {
	for attempt := 1; ; attempt++ {
		d, err := Open(dir)
		if err == nil {
			err = use(d)
		}
		if !isGone(err) || attempt == 10 {
			return err
		}
	}
}

// isGone reports whether a file is gone. On NFS, one that another machine removed is "stale".
func isGone(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ESTALE)
}

// Open is one attempt of [View].
func Open(dir string) (*Dataset, error) {
	m, err := ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	return load(dir, m)
}

func load(dir string, m *Manifest) (*Dataset, error) {
	paths, stray, err := listShards(dir)
	if err != nil {
		return nil, err
	}
	d := &Dataset{Dir: dir, Manifest: m, Stray: stray}
	for _, path := range paths {
		switch s, err := checkShard(path, m.Columns); {
		case IsDamage(err):
			d.Damaged = append(d.Damaged, Damage{Path: path, Reason: err.Error(), foreign: errors.Is(err, errOtherColumns)})
		case err != nil:
			return nil, cmp.Or(checkLink(path), err)
		default:
			d.Shards = append(d.Shards, s)
		}
	}
	return d, nil
}

// checkLink tells rows on a disk that is not mounted from rows that are gone.
func checkLink(path string) error {
	if err := input.BrokenLink(path); err != nil {
		return fmt.Errorf("cannot read %s: %w", path, err)
	}
	return nil
}

// StrayText tells the user of the stray files.
func (d *Dataset) StrayText() string {
	const shown = 5
	names := strings.Join(d.Stray[:min(len(d.Stray), shown)], ", ")
	if len(d.Stray) > shown {
		names += fmt.Sprintf(" and %d more", len(d.Stray)-shown)
	}
	return fmt.Sprintf("%s has stray files, which dielsweep ignores and other readers may trip over: %s", filepath.Join(d.Dir, PointsDir), names)
}

// listShards returns the paths of the shards, as they will be once any pending replacement is made,
// and the names of all else in points/.
func listShards(dir string) (paths, stray []string, err error) {
	if err := checkLink(filepath.Join(dir, PointsDir)); err != nil {
		return nil, nil, err
	}
	for {
		before, err := readJournal(dir)
		if err != nil {
			return nil, nil, err
		}
		entries, err := os.ReadDir(filepath.Join(dir, PointsDir))
		if err != nil && !isGone(err) {
			return nil, nil, err
		}
		pending, err := readJournal(dir)
		if err != nil {
			return nil, nil, err
		}
		if pending.New != before.New {
			continue // a replacement began or ended under the listing
		}
		for _, e := range entries {
			switch name := e.Name(); {
			case strings.HasPrefix(name, "."): // readers skip hidden files, such as those of macOS and NFS, and so do we
			case name == pending.New || slices.Contains(pending.Old, name):
			case e.IsDir():
				stray = append(stray, name+"/")
			case !shardPattern.MatchString(name):
				stray = append(stray, name)
			default:
				paths = append(paths, filepath.Join(dir, PointsDir, name))
			}
		}
		if pending.New != "" {
			paths = append(paths, pending.newPath(dir))
		}
		return paths, stray, nil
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

// CheckIntact returns an error that names the damaged shards, if there are any.
func (d *Dataset) CheckIntact() error {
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
	fields := make([]table.Field, len(names))
	for i, name := range names {
		k := d.Manifest.Columns.index(name)
		if k < 0 {
			return nil, fmt.Errorf("%s has no column %s", d.Dir, name)
		}
		fields[i] = d.Manifest.Columns[k].field()
	}
	return fields, nil
}

// Has reports whether there is a column of that name.
func (d *Dataset) Has(name string) bool { return d.Manifest.Columns.index(name) >= 0 }

// HasStray reports whether points/ has files that a reader of the whole folder would take for shards.
func HasStray(dir string) bool {
	_, stray, _ := listShards(dir) // a folder that cannot be listed has none to tell of
	return len(stray) > 0
}

// DuplicatesText tells the user that n rows repeat the point of another row.
func DuplicatesText(n int) string {
	return fmt.Sprintf("the results have %d doubled row(s), as when one directory is copied over another; `coordinator run` removes the duplicates", n)
}

// Read is [View] for a function that returns a result. Print that result after Read returns, because
// read may be called more than once.
func Read[T any](dir string, read func(*Dataset) (T, error)) (result T, err error) {
	err = View(dir, func(d *Dataset) (err error) {
		result, err = read(d)
		return err
	})
	return result, err
}
