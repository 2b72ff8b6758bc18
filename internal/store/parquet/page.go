package parquet

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/dielsweep/dielsweep/internal/store/table"
	"github.com/dielsweep/dielsweep/schema"
)

// Parquet's definition levels for a value that is there: an optional scalar, and an optional
// element of an optional list. Null is level 0.
const (
	scalarPresent  = 1
	elementPresent = 3
)

// maxPageValues keeps a page of numbers in the processor's cache while it is compressed.
const maxPageValues = 8000

// pageEnd returns the row at which the page that starts at from ends. Text is always one page.
func pageEnd(c *table.Column, from int) int {
	switch {
	case c.Kind == schema.Text:
		return c.Len()
	case c.Kind.IsList():
		to, _ := slices.BinarySearch(c.Ends, c.Start(from)+maxPageValues)
		return max(to, from+1)
	}
	return min(from+maxPageValues, c.Len())
}

// appendPage appends rows as the body of a version 1 data page: repetition levels for a list,
// definition levels, then the values that are not null. It also returns the number of levels.
func appendPage(page []byte, c *table.Column, from, to int) (_ []byte, levels int) {
	if !c.Kind.IsList() {
		defs := newLevelEncoder(page)
		for row := from; row < to; row++ {
			if c.IsNull(row) {
				defs.add(0, 1)
			} else {
				defs.add(scalarPresent, 1)
			}
		}
		if c.Kind == schema.Text {
			return appendTexts(defs.finish(), c.Texts[from:to]), to - from
		}
		return appendNumbers(defs.finish(), c.Kind, c.Numbers[from:to]), to - from
	}
	reps := newLevelEncoder(page)
	for row := from; row < to; row++ {
		n := max(len(c.List(row)), 1) // a null takes one level
		reps.add(0, 1)
		reps.add(1, n-1)
		levels += n
	}
	defs := newLevelEncoder(reps.finish())
	for row := from; row < to; row++ {
		if n := len(c.List(row)); n == 0 {
			defs.add(0, 1)
		} else {
			defs.add(elementPresent, n)
		}
	}
	return appendNumbers(defs.finish(), c.Kind, c.Numbers[c.Start(from):c.Ends[to-1]]), levels
}

// levelEncoder writes levels in Parquet's run-length encoding: their length in bytes, then for each run
// twice its count as a varint, and its level.
type levelEncoder struct {
	page  []byte
	start int
	level byte
	count int
}

func newLevelEncoder(page []byte) levelEncoder {
	return levelEncoder{page: append(page, 0, 0, 0, 0), start: len(page) + 4}
}

func (r *levelEncoder) add(level byte, count int) {
	if level != r.level && count > 0 {
		r.flush()
		r.level = level
	}
	r.count += count
}

func (r *levelEncoder) flush() {
	if r.count > 0 {
		r.page, r.count = append(binary.AppendUvarint(r.page, uint64(r.count)<<1), r.level), 0
	}
}

func (r *levelEncoder) finish() []byte {
	r.flush()
	binary.LittleEndian.PutUint32(r.page[r.start-4:], uint32(len(r.page)-r.start))
	return r.page
}

func appendTexts(page []byte, texts []string) []byte {
	for _, text := range texts {
		if text != "" {
			page = append(binary.LittleEndian.AppendUint32(page, uint32(len(text))), text...)
		}
	}
	return page
}

func appendNumbers(page []byte, kind schema.Kind, values []float64) []byte {
	if kind == schema.BoolList {
		for i, v := range values {
			if i%8 == 0 {
				page = append(page, 0)
			}
			if v != 0 {
				page[len(page)-1] |= 1 << (i % 8)
			}
		}
		return page
	}
	page = slices.Grow(page, 8*len(values))
	for _, v := range values {
		switch {
		case schema.IsNull(v) && kind != schema.FloatList:
		case kind == schema.Date:
			page = binary.LittleEndian.AppendUint32(page, uint32(int32(v)))
		case kind == schema.Int:
			page = binary.LittleEndian.AppendUint64(page, uint64(int64(v)))
		default:
			page = binary.LittleEndian.AppendUint64(page, math.Float64bits(v))
		}
	}
	return page
}
