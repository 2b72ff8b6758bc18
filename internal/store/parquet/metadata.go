package parquet

import (
	"slices"

	"github.com/apache/arrow/go/v17/parquet/metadata"
)

// shardMetadataKey is the key in a file's footer that holds the shard metadata. This package treats the value as plain
// text, and other Parquet programs ignore it.
const shardMetadataKey = "dielsweep"

// withShardMetadata returns a footer's entries with the shard metadata replaced by text, or removed if text is empty.
func withShardMetadata(entries metadata.KeyValueMetadata, text string) metadata.KeyValueMetadata {
	if i := slices.Index(entries.Keys(), shardMetadataKey); i >= 0 {
		entries = slices.Delete(slices.Clone(entries), i, i+1)
	}
	if text != "" {
		// This fails only for text that is not UTF-8, and a shard is still usable without its metadata.
		_ = entries.Append(shardMetadataKey, text)
	}
	return entries
}

// SetMetadata sets the shard metadata of every file that the encoder finishes from now on.
func (e *Encoder) SetMetadata(text string) { e.keyValues = withShardMetadata(e.keyValues, text) }

// SetMetadata sets the shard metadata of the file that is being written.
func (s *Splicer) SetMetadata(text string) {
	s.footer.FileMetaData.KeyValueMetadata = withShardMetadata(s.footer.KeyValueMetadata(), text)
}

// Metadata returns the file's shard metadata, or the empty string if it has none.
func (r *Reader) Metadata() string {
	if text := r.file.MetaData().KeyValueMetadata().FindValue(shardMetadataKey); text != nil {
		return *text
	}
	return ""
}
