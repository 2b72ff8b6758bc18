package parquet

import (
	"slices"

	"github.com/apache/arrow/go/v17/parquet/metadata"
)

// shardMetadataKey is where a file's footer keeps a text of the writer's. Other readers pass over it.
const shardMetadataKey = "dielsweep"

func withShardMetadata(entries metadata.KeyValueMetadata, note string) metadata.KeyValueMetadata {
	if i := slices.Index(entries.Keys(), shardMetadataKey); i >= 0 {
		entries = slices.Delete(slices.Clone(entries), i, i+1)
	}
	if note != "" {
		_ = entries.Append(shardMetadataKey, note) // only text that is not UTF-8 fails, and a note can be done without
	}
	return entries
}

// SetShardMetadata sets the note of the files that the encoder finishes from now on.
func (e *Encoder) SetMetadata(note string) { e.keyValues = withShardMetadata(e.keyValues, note) }

// SetShardMetadata sets the note of the file.
func (s *Splicer) SetShardMetadata(note string) {
	s.footer.FileMetaData.KeyValueMetadata = withShardMetadata(s.footer.KeyValueMetadata(), note)
}

// Metadata returns the file's note, if it has one.
func (r *Reader) Metadata() string {
	if note := r.file.MetaData().KeyValueMetadata().FindValue(shardMetadataKey); note != nil {
		return *note
	}
	return ""
}

// Has reports whether the file has a column.
func (r *Reader) Has(name string) bool {
	return r.file.MetaData().Schema.Root().FieldIndexByName(name) >= 0
}
