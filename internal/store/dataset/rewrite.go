package dataset

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/dielsweep/dielsweep/internal/store/durable"
	"github.com/dielsweep/dielsweep/internal/store/parquet"
	"github.com/dielsweep/dielsweep/internal/store/shard"
	"github.com/dielsweep/dielsweep/internal/store/table"
)

const (
	// A merge joins row groups that are smaller than smallGroupBytes, uncompressed, into groups of about
	// targetGroupBytes. It copies larger groups without decoding them.
	smallGroupBytes  = 256 << 10
	targetGroupBytes = 8 << 20

	// Shards smaller than smallShardBytes are merged into files of about targetShardBytes. Larger shards are never
	// merged.
	smallShardBytes  = 2 << 20
	targetShardBytes = 64 << 20

	// maxSmallShards is how many small shards a run may accumulate before it merges them.
	maxSmallShards = 500
)

// mergeable returns the shards that are worth merging.
func (w *Writer) mergeable() []Shard {
	w.mu.Lock()
	defer w.mu.Unlock()
	var small []Shard
	for _, s := range w.shards {
		if s.Size < smallShardBytes && !s.inUse {
			small = append(small, s)
		}
	}
	return small
}

// NeedsCompaction reports whether there are so many small shards that [Writer.Compact] should not wait for the end of
// the run.
func (w *Writer) NeedsCompaction() bool { return len(w.mergeable()) > maxSmallShards }

// Compact merges small shards into larger ones. Before each merged file it calls stop, and returns early if that is
// true. If another program has a shard open so that it cannot be moved, that merge is skipped.
func (w *Writer) Compact(stop func() bool) error {
	for small := w.mergeable(); len(small) > 1 && !stop(); {
		n, size := 0, int64(0)
		for ; n < len(small) && size < targetShardBytes; n++ {
			size += small[n].Size
		}
		if err := w.replace(small[:n], nil); isInUse(err) {
			w.markInUse(small[:n])
		} else if err != nil {
			return w.WriteError(err)
		}
		small = small[n:]
	}
	return nil
}

// markInUse keeps these shards out of later merges.
func (w *Writer) markInUse(shards []Shard) {
	w.mu.Lock()
	defer w.mu.Unlock()
	isListed := memberOf(shards)
	for i, s := range w.shards {
		w.shards[i].inUse = s.inUse || isListed(s)
	}
}

// memberOf returns a function that reports whether a shard is one of these.
func memberOf(shards []Shard) func(Shard) bool {
	paths := map[string]bool{}
	for _, s := range shards {
		paths[s.Path] = true
	}
	return func(s Shard) bool { return paths[s.Path] }
}

// Migrate rewrites the shards that lack some of the manifest's columns, so that all shards have one schema. Row numbers
// do not change. Before each shard it calls stop, and returns early if that is true.
func (w *Writer) Migrate(stop func() bool) error {
	old := w.shardsToMigrate()
	if len(old) > 0 {
		w.notice(fmt.Sprintf("adding this release's columns to %d older shard(s) in %s; no point is solved again",
			len(old), w.dir))
	}
	for i := 0; i < len(old) && !stop(); i++ {
		if err := w.replace(old[i:i+1], nil); err != nil {
			return w.WriteError(err)
		}
	}
	return nil
}

// shardsToMigrate returns the shards whose columns are not exactly those of the manifest.
func (w *Writer) shardsToMigrate() []Shard {
	w.mu.Lock()
	defer w.mu.Unlock()
	isCurrent := func(s Shard) bool { return s.columnCount == len(w.manifest.Columns) }
	return slices.DeleteFunc(slices.Clone(w.shards), isCurrent)
}

// Drop removes the rows that have these numbers in [Writer.Dataset], by rewriting the shards that hold them. It must
// not run at the same time as Commit.
func (w *Writer) Drop(rowNumbers []int) error {
	rowNumbers = slices.Sorted(slices.Values(rowNumbers))
	first := 0
	for _, s := range w.Dataset().Shards {
		dropped := map[int]bool{}
		for ; len(rowNumbers) > 0 && rowNumbers[0] < first+s.Rows; rowNumbers = rowNumbers[1:] {
			dropped[rowNumbers[0]-first] = true
		}
		if first += s.Rows; len(dropped) > 0 {
			if err := w.replace([]Shard{s}, dropped); err != nil {
				return w.WriteError(err)
			}
		}
	}
	return nil
}

// replace replaces the old shards with one that has their rows, following the steps of a [journal]. It leaves out the
// rows in dropped, which are numbered from the start of their shard. Drop therefore passes one shard at a time.
func (w *Writer) replace(old []Shard, dropped map[int]bool) error {
	j, merged, err := w.prepareReplacement(old, dropped)
	if err == nil {
		err = w.lock.check()
	}
	if err == nil {
		err = j.write(w.dir)
	}
	if err == nil {
		err = finishReplacement(w.dir)
	}
	if err != nil {
		return err
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	isOld := memberOf(old)
	place := slices.IndexFunc(w.shards, isOld)
	w.shards = slices.DeleteFunc(w.shards, isOld)
	if merged.Rows > 0 {
		w.shards = slices.Insert(w.shards, place, merged)
	}
	w.snapshot = nil
	return nil
}

// prepareReplacement writes the new shard to the scratch directory, which is step 1 of a replacement. It returns the
// journal to write next. If rows are dropped, the old metadata no longer applies, and the new shard has none.
func (w *Writer) prepareReplacement(old []Shard, dropped map[int]bool) (j journal, merged Shard, err error) {
	if len(dropped) == 0 {
		metadata := make([]shard.Metadata, len(old))
		for i := range old {
			metadata[i] = old[i].Metadata
		}
		merged.Metadata = shard.JoinMetadata(metadata)
	}
	hash := xxh3.New()
	temp, err := durable.Temp(w.Scratch(), func(out io.Writer) (err error) {
		merged.Rows, err = merge(io.MultiWriter(out, hash), w.manifest.Columns, old, dropped, merged.Metadata)
		return err
	})
	if err != nil {
		return j, merged, err
	}
	for _, s := range old {
		j.Old = append(j.Old, filepath.Base(s.Path))
	}
	if merged.Rows == 0 {
		return j, merged, os.Remove(temp)
	}
	info, err := os.Stat(temp)
	if err != nil {
		return j, merged, err
	}
	merged.checksum, merged.columnCount = shard.FormatChecksum(hash.Sum64()), len(w.manifest.Columns)
	j.New, merged.sequence = w.nextName(merged.Rows, merged.checksum)
	merged.Path, merged.Size = filepath.Join(w.dir, PointsDir, j.New), info.Size()
	return j, merged, durable.Rename(temp, filepath.Join(w.Scratch(), j.New))
}

// merge writes the rows of the shards, except those in dropped, to out as one Parquet file with all the columns. It
// returns the number of rows written.
func merge(
	out io.Writer, columns Columns, shards []Shard, dropped map[int]bool, metadata shard.Metadata,
) (rows int, err error) {
	fields := columns.fields()
	splicer, err := parquet.NewSplicer(out, fields)
	if err != nil {
		return 0, err
	}
	splicer.SetMetadata(metadata.String())
	group, joined := table.New(fields), table.New(fields)
	for _, s := range shards {
		// Check the shard again. If it was damaged after its commit, the new file's checksum would hide the damage.
		if err := s.checkFile(columns); err != nil {
			return 0, fmt.Errorf("%s: %w", s.Path, err)
		}
		err := s.open(func(f *os.File, r *parquet.Reader) error {
			if len(dropped) == 0 && s.columnCount == len(columns) && r.GroupBytes(0) >= smallGroupBytes {
				// The rows before it are written first, because the metadata gives their order.
				err := splicer.Write(joined)
				joined.Reset()
				return cmp.Or(err, splicer.Copy(f))
			}
			for g, first := 0, 0; g < r.Groups(); g, first = g+1, first+group.Len() {
				group.Reset()
				if err := columns.read(r, g, group); err != nil {
					return err
				}
				for row := range group.Len() {
					if !dropped[first+row] {
						joined.AppendFrom(group, row)
					}
				}
				if joined.Bytes() >= targetGroupBytes {
					if err := splicer.Write(joined); err != nil {
						return err
					}
					joined.Reset()
				}
			}
			return nil
		})
		if err != nil {
			return 0, err
		}
	}
	if err := splicer.Write(joined); err != nil {
		return 0, err
	}
	return splicer.Rows(), splicer.Close()
}
