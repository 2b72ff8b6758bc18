package parquet

import (
	"slices"

	"github.com/apache/arrow/go/v17/parquet/metadata"
)

// noteKey is where a file's footer keeps a text of the writer's. Other readers pass over it.
const noteKey = "dielsweep"

func withNote(entries metadata.KeyValueMetadata, note string) metadata.KeyValueMetadata {
	if i := slices.Index(entries.Keys(), noteKey); i >= 0 {
		entries = slices.Delete(slices.Clone(entries), i, i+1)
	}
	if note != "" {
		_ = entries.Append(noteKey, note) // only text that is not UTF-8 fails, and a note can be done without
	}
	return entries
}

// SetMetadata sets the note of the files that the encoder finishes from now on.
func (e *Encoder) SetMetadata(note string) { e.metadata = withNote(e.metadata, note) }

// SetMetadata sets the note of the file.
func (s *Splicer) SetMetadata(note string) {
	s.footer.FileMetaData.KeyValueMetadata = withNote(s.footer.KeyValueMetadata(), note)
}

// Metadata returns the file's note, if it has one.
func (r *Reader) Metadata() string {
	if note := r.file.MetaData().KeyValueMetadata().FindValue(noteKey); note != nil {
		return *note
	}
	return ""
}

// Has reports whether the file has a column.
func (r *Reader) Has(name string) bool {
	return r.file.MetaData().Schema.Root().FieldIndexByName(name) >= 0
}
