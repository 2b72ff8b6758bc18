package dataset

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/dielsweep/dielsweep/internal/durable"
	"github.com/dielsweep/dielsweep/internal/table"
)

const (
	// Row groups below smallGroupBytes, uncompressed, are joined into groups of about groupBytes.
	// Larger ones are copied as they are.
	smallGroupBytes = 256 << 10
	groupBytes      = 8 << 20

	// A directory of more than fewShards is merged into files of at least minFileBytes, and of a
	// size that leaves about half that many, up to maxFileBytes.
	fewShards    = 40
	minFileBytes = 64 << 20
	maxFileBytes = 1 << 30

	// maxLooseShards is how many shards may pile up during a run between two merges.
	maxLooseShards = 500
)

// Crowded reports whether it is time to [Writer.Compact] in the middle of a run, given the number
// of shards that the last one left.
func (w *Writer) Crowded(left int) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return len(w.shards) > left+maxLooseShards
}

// Compact merges shards into few files. It stops between two files once stop returns true.
func (w *Writer) Compact(stop func() bool) error {
	d := w.Dataset()
	target := min(max(d.Bytes()/(fewShards/2), minFileBytes), maxFileBytes)
	mergeBelow := target / 2
	if len(d.Shards) <= fewShards {
		mergeBelow = smallGroupBytes // rewriting large files would gain nothing
	}
	loose := slices.DeleteFunc(d.Shards, func(s Shard) bool { return s.Size >= mergeBelow })
	for len(loose) > 1 && !stop() {
		n, size := 0, int64(0)
		for ; n < len(loose) && size < target; n++ {
			size += loose[n].Size
		}
		if err := w.replace(loose[:n], nil); err != nil {
			return w.writeError(err)
		}
		loose = loose[n:]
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
				return w.writeError(err)
			}
		}
	}
	return nil
}

// replace puts one shard in the place of the old ones, without the dropped rows of each.
func (w *Writer) replace(old []Shard, dropped map[int]bool) error {
	j, merged, err := w.prepare(old, dropped)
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
	w.shards = slices.DeleteFunc(w.shards, func(s Shard) bool { return slices.Contains(old, s) })
	if merged.Rows > 0 {
		w.shards = append(w.shards, merged)
	}
	return nil
}

// prepare takes the first step of a replacement.
func (w *Writer) prepare(old []Shard, dropped map[int]bool) (j journal, merged Shard, err error) {
	hash := xxh3.New()
	temp, err := durable.Temp(w.Scratch(), func(out io.Writer) (err error) {
		merged.Rows, err = merge(io.MultiWriter(out, hash), w.manifest.Fields(), old, dropped)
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
	j.New, merged.sequence = w.nextName(merged.Rows, formatChecksum(hash.Sum64()))
	merged.Path, merged.Size = filepath.Join(w.dir, PointsDir, j.New), info.Size()
	return j, merged, durable.Rename(temp, filepath.Join(w.Scratch(), j.New))
}

func merge(out io.Writer, fields []table.Field, shards []Shard, dropped map[int]bool) (rows int, err error) {
	splicer, err := table.NewSplicer(out, fields)
	if err != nil {
		return 0, err
	}
	group, joined := table.New(fields), table.New(fields)
	for _, s := range shards {
		// Damage since the commit must not be sealed under a new checksum.
		if _, err := checkShard(s.Path, fields); err != nil {
			return 0, fmt.Errorf("%s: %w", s.Path, err)
		}
		err := s.read(func(f *os.File, r *table.Reader) error {
			if len(dropped) == 0 && r.GroupBytes(0) >= smallGroupBytes {
				return splicer.Copy(f)
			}
			for g, first := 0, 0; g < r.Groups(); g, first = g+1, first+group.Len() {
				group.Reset()
				if err := r.Read(g, group); err != nil {
					return err
				}
				for row := range group.Len() {
					if !dropped[first+row] {
						joined.AppendFrom(group, row)
					}
				}
				if joined.Bytes() >= groupBytes {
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
