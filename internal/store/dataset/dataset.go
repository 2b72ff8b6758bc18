package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/dielsweep/dielsweep/internal/store/table"
)

// Dataset is a snapshot of a result directory: the shards that it had at one moment. Rows are numbered from 0 through
// the shards, in order.
type Dataset struct {
	Dir      string
	Manifest *Manifest
	Shards   []Shard // those that passed their checks
	Damaged  []Damage
	Stray    []string // the names of the files and folders in points/ that are not shards

	index *Index // nil until Index is first called
}

// Damage describes a shard in points/ that cannot be used, because it is damaged or foreign.
type Damage struct {
	Path   string
	Reason string

	foreign bool // The shard is intact, but does not belong in this directory.
}

// String describes the damage to the user.
func (d Damage) String() string { return d.Path + " is damaged: " + d.Reason }

// View opens dir and calls use with the snapshot. It takes no lock, so a running coordinator may merge a shard away
// before it is read. View then starts again with a new snapshot, which means that use may be called more than once.
func View(dir string, use func(*Dataset) error) error {
	const maxAttempts = 10
	for attempt := 1; ; attempt++ {
		d, err := Open(dir)
		if err == nil {
			err = use(d)
		}
		if !isGone(err) || attempt == maxAttempts {
			return err
		}
	}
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

// Open reads the manifest of dir and checks every shard against its checksum. Use [View] or [Read] instead if a
// coordinator may be running there.
func Open(dir string) (*Dataset, error) {
	m, err := ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	return load(dir, m)
}

// load lists the shards of dir, and checks each against its name and the columns of m.
func load(dir string, m *Manifest) (*Dataset, error) {
	paths, stray, err := listShards(dir)
	if err != nil {
		return nil, err
	}
	d := &Dataset{Dir: dir, Manifest: m, Stray: stray}
	for _, path := range paths {
		switch s, err := checkShard(path, m.Columns); {
		case IsDamage(err):
			foreign := errors.Is(err, errOtherColumns)
			d.Damaged = append(d.Damaged, Damage{Path: path, Reason: err.Error(), foreign: foreign})
		case err != nil:
			return nil, cmp.Or(checkLink(path), err)
		default:
			d.Shards = append(d.Shards, s)
		}
	}
	return d, nil
}

// Rows returns the number of rows in the usable shards.
func (d *Dataset) Rows() int {
	n := 0
	for _, s := range d.Shards {
		n += s.Rows
	}
	return n
}

// Bytes returns the size of the usable shards.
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
		fmt.Fprintln(&text, damage)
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
