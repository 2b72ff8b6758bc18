package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/apache/arrow/go/v17/parquet/file"

	"github.com/dielsweep/dielsweep/internal/store/table"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// footerDefects lists the ways in which a file's footer departs from the format's specification, parquet.thrift. It
// also counts the bytes before the footer that belong to no column chunk.
func footerDefects(t *testing.T, data []byte) (defects []string, unusedBytes int64) {
	r, err := file.NewParquetReader(bytes.NewReader(data))
	check(t, err)
	unusedBytes = int64(len(data)) - 12 - int64(binary.LittleEndian.Uint32(data[len(data)-8:]))
	for _, group := range r.MetaData().RowGroups {
		for _, chunk := range group.Columns {
			if encodings := fmt.Sprint(chunk.MetaData.Encodings); encodings != "[PLAIN RLE]" {
				defects = append(defects, "encodings "+encodings)
			}
			if chunk.FileOffset != 0 {
				defects = append(defects, fmt.Sprint("file_offset ", chunk.FileOffset))
			}
			unusedBytes -= chunk.MetaData.TotalCompressedSize
		}
	}
	return defects, unusedBytes
}

func TestFootersFollowTheSpecification(t *testing.T) {
	rows := randomTable(rand.New(rand.NewPCG(2, 2)), 5, 0.3)
	fresh, err := Encode(rows)
	check(t, err)
	if defects, unusedBytes := footerDefects(t, fresh); defects != nil || unusedBytes != 0 {
		t.Errorf("a new file has %v, and %d bytes outside its chunks", defects, unusedBytes)
	}

	old, err := os.ReadFile("testdata/format1.parquet") // It has the same rows, as format 1 wrote them.
	check(t, err)
	if defects, _ := footerDefects(t, old); len(defects) != 2*len(everyKind) {
		t.Fatalf("the old shard should have both faults in each column, but has %v", defects)
	}
	var spliced bytes.Buffer
	splicer, err := NewSplicer(&spliced, everyKind)
	check(t, err)
	for _, shard := range [][]byte{fresh, old, fresh} {
		check(t, splicer.Copy(bytes.NewReader(shard)))
	}
	check(t, splicer.Close())
	if defects, _ := footerDefects(t, spliced.Bytes()); defects != nil {
		t.Errorf("a spliced file has %v", defects)
	}

	r, err := NewReader(bytes.NewReader(spliced.Bytes()))
	check(t, err)
	got := table.New(everyKind)
	for g := range r.Groups() {
		check(t, r.Read(g, got))
	}
	for row := range 3 * rows.Len() {
		if want := rows.JSON(row % rows.Len()); !bytes.Equal(got.JSON(row), want) {
			t.Errorf("row %d is %s, want %s", row, got.JSON(row), want)
		}
	}
}
