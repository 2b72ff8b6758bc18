package dataset

import (
	"errors"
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
	// Row groups below smallGroupBytes, uncompressed, are joined into groups of about targetGroupBytes.
	// Larger ones are copied as they are.
	smallGroupBytes  = 256 << 10
	targetGroupBytes = 8 << 20

	// Shards below smallShardBytes are merged into files of about targetShardBytes. Others never are.
	smallShardBytes  = 2 << 20
	targetShardBytes = 64 << 20

	// maxSmallShards is how many small shards may pile up during a run between two merges.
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

// NeedsCompaction reports whether it is time to [Writer.Compact] in the middle of a run.
func (w *Writer) NeedsCompaction() bool { return len(w.mergeable()) > maxSmallShards }

// Compact merges small shards. It stops between two files once stop returns true. Shards that
// another program holds open are left as they are.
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

func isInUse(err error) bool {
	_, shards := errors.AsType[inUseError](err)
	return shards
}

func (w *Writer) markInUse(shards []Shard) {
	w.mu.Lock()
	defer w.mu.Unlock()
	isListed := memberOf(shards)
	for i, s := range w.shards {
		w.shards[i].inUse = s.inUse || isListed(s)
	}
}

func memberOf(shards []Shard) func(Shard) bool {
	paths := map[string]bool{}
	for _, s := range shards {
		paths[s.Path] = true
	}
	return func(s Shard) bool { return paths[s.Path] }
}

// Migrate rewrites the shards that lack some of the manifest's columns, so that all have one schema.
// No row changes its number. It stops between two files once stop returns true.
func (w *Writer) Migrate(stop func() bool) error {
	old := slices.DeleteFunc(slices.Clone(w.Dataset().Shards), func(s Shard) bool { return s.columnCount == len(w.manifest.Columns) })
	if len(old) > 0 {
		w.notice(fmt.Sprintf("adding this release's columns to %d older shard(s) in %s; no point is solved again", len(old), w.dir))
	}
	for i := 0; i < len(old) && !stop(); i++ {
		if err := w.replace(old[i:i+1], nil); err != nil {
			return w.WriteError(err)
		}
	}
	return nil
}

// Drop removes rows, numbered as in [Writer.Dataset]. No Commit may run meanwhile.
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

// replace puts one shard in the place of the old ones, without the dropped rows of each.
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

// prepareReplacement takes the first step of a replacement.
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

func merge(out io.Writer, columns Columns, shards []Shard, dropped map[int]bool, metadata shard.Metadata) (rows int, err error) {
	fields := columns.fields()
	splicer, err := parquet.NewSplicer(out, fields)
	if err != nil {
		return 0, err
	}
	splicer.SetShardMetadata(metadata.String())
	group, joined := table.New(fields), table.New(fields)
	for _, s := range shards {
		// Damage since the commit must not be sealed under a new checksum.
		if err := s.checkFile(columns); err != nil {
			return 0, fmt.Errorf("%s: %w", s.Path, err)
		}
		err := s.open(func(f *os.File, r *parquet.Reader) error {
			if len(dropped) == 0 && s.columnCount == len(columns) && r.GroupBytes(0) >= smallGroupBytes {
				return splicer.Copy(f)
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
