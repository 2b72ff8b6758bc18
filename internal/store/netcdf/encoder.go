package netcdf

import (
	"bufio"
	"encoding/binary"
	"math"
)

// Encoder takes the values of one variable. Its methods return no errors: a failure to write is reported by
// [File.Write] at the end of the variable.
type Encoder struct {
	out     *bufio.Writer
	kind    Type // of the numbers that are being written
	written int
	scratch [8]byte
}

// Numbers writes numbers as the variable's type. NaN stands for null.
func (e *Encoder) Numbers(values ...float64) {
	for _, v := range values {
		if math.IsNaN(v) {
			v = e.kind.Fill()
		}
		switch e.kind {
		case Short:
			e.bytes(binary.BigEndian.AppendUint16(e.scratch[:0], uint16(int16(v))))
		case Int:
			e.word(int(v))
		default:
			e.bytes(binary.BigEndian.AppendUint64(e.scratch[:0], math.Float64bits(v)))
		}
	}
}

// Text writes text to a variable of characters, padded to width bytes.
func (e *Encoder) Text(text string, width int) {
	_, _ = e.out.WriteString(text) // The writer keeps its first error.
	e.written += len(text)
	e.zeros(width - len(text))
}

// Fill writes n missing values.
func (e *Encoder) Fill(n int) {
	if e.kind == Char {
		e.zeros(n)
		return
	}
	for range n {
		e.Numbers(math.NaN())
	}
}

func (e *Encoder) bytes(data []byte) {
	_, _ = e.out.Write(data) // The writer keeps its first error.
	e.written += len(data)
}

var zeroBytes [256]byte

func (e *Encoder) zeros(n int) {
	for ; n > 0; n -= len(zeroBytes) {
		e.bytes(zeroBytes[:min(n, len(zeroBytes))])
	}
}

// pad writes zeros up to the next multiple of four bytes.
func (e *Encoder) pad() { e.zeros(-e.written & 3) }

// word writes the lowest 32 bits of n.
func (e *Encoder) word(n int) { e.bytes(binary.BigEndian.AppendUint32(e.scratch[:0], uint32(n))) }

// counted writes text after its length.
func (e *Encoder) counted(text string) {
	e.word(len(text))
	e.bytes([]byte(text))
	e.pad()
}

// list starts a list of n items. An empty list has no tag.
func (e *Encoder) list(tag, n int) {
	e.word(tag * min(n, 1))
	e.word(n)
}

func (e *Encoder) attributes(attributes []Attribute) {
	e.list(attributesTag, len(attributes))
	for _, a := range attributes {
		e.counted(a.name)
		e.word(int(a.kind))
		if e.kind = a.kind; a.kind == Char {
			e.counted(a.text)
			continue
		}
		e.word(len(a.numbers))
		e.Numbers(a.numbers...)
		e.pad()
	}
}
