// Package netcdf writes the classic NetCDF format with 64-bit offsets (CDF-2), as Unidata specifies it. Every NetCDF
// library reads that format. A file is a header and then the values of each variable in turn, so it can be written to
// a pipe, and no variable has to be in memory. Read netcdf.go first; encoder.go writes the bytes.
package netcdf

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
)

// Type is the type of a variable's or an attribute's values. The constants are the format's own codes.
type Type int

// These are the types that can be written.
const (
	Char   Type = 2
	Short  Type = 3
	Int    Type = 4
	Double Type = 6
)

func (t Type) size() int { return [...]int{Char: 1, Short: 2, Int: 4, Double: 8}[t] }

// Fill returns the format's default value for a missing one. A null is written as this.
func (t Type) Fill() float64 {
	return [...]float64{Short: -32767, Int: -2147483647, Double: 9.969209968386869e36}[t]
}

// MaxVariableBytes is the size of the largest variable that the format can hold.
const MaxVariableBytes = 1<<32 - 4

// Dimension is an axis of some variables. Its length must be at least 1, because 0 marks an unlimited dimension.
type Dimension struct {
	Name string
	Len  int
}

// Attribute is a named text, or a named list of numbers.
type Attribute struct {
	name    string
	kind    Type
	text    string
	numbers []float64
}

// Text returns an attribute that holds text.
func Text(name, text string) Attribute { return Attribute{name: name, kind: Char, text: text} }

// Numbers returns an attribute that holds numbers of the given type.
func Numbers(name string, t Type, values ...float64) Attribute {
	return Attribute{name: name, kind: t, numbers: values}
}

// Variable is a named array.
type Variable struct {
	Name       string
	Type       Type
	Dimensions []*Dimension // the last varies fastest
	Attributes []Attribute
	// Values gives the encoder all the values, in order.
	Values func(*Encoder) error
}

// Bytes returns the size of the values. It is a float, so that a size far beyond the limit cannot overflow.
func (v *Variable) Bytes() float64 {
	size := float64(v.Type.size())
	for _, d := range v.Dimensions {
		size *= float64(d.Len)
	}
	return size
}

// File is the content of a file. Its dimensions are those of its variables. Names must be distinct among the variables
// and among the dimensions, and no variable may exceed [MaxVariableBytes].
type File struct {
	Attributes []Attribute
	Variables  []*Variable
}

// Write writes the file.
func (f *File) Write(out io.Writer) error {
	// The header holds the offsets of the values, which depend on its own size.
	header := f.header(0)
	e := &Encoder{out: bufio.NewWriterSize(out, 64<<10)}
	e.bytes(f.header(len(header)))
	for _, v := range f.Variables {
		start := e.written
		e.kind = v.Type
		if err := v.Values(e); err != nil {
			return err
		}
		if got := e.written - start; float64(got) != v.Bytes() {
			return fmt.Errorf("the variable %s has %d bytes in place of %.0f", v.Name, got, v.Bytes())
		}
		e.pad()
		if err := e.out.Flush(); err != nil {
			return err
		}
	}
	return e.out.Flush()
}

// These tags start the lists of a header.
const (
	dimensionsTag = 10
	variablesTag  = 11
	attributesTag = 12
)

// header returns the header of a file whose first variable's values start at offset.
func (f *File) header(offset int) []byte {
	var dimensions []*Dimension
	for _, v := range f.Variables {
		for _, d := range v.Dimensions {
			if !slices.Contains(dimensions, d) {
				dimensions = append(dimensions, d)
			}
		}
	}
	var header bytes.Buffer
	e := &Encoder{out: bufio.NewWriter(&header)}
	e.bytes([]byte("CDF\x02"))
	e.word(0) // the number of records along an unlimited dimension
	e.list(dimensionsTag, len(dimensions))
	for _, d := range dimensions {
		e.counted(d.Name)
		e.word(d.Len)
	}
	e.attributes(f.Attributes)
	e.list(variablesTag, len(f.Variables))
	for _, v := range f.Variables {
		e.counted(v.Name)
		e.word(len(v.Dimensions))
		for _, d := range v.Dimensions {
			e.word(slices.Index(dimensions, d))
		}
		e.attributes(v.Attributes)
		size := (int(v.Bytes()) + 3) &^ 3
		for _, word := range []int{int(v.Type), size, offset >> 32, offset} {
			e.word(word)
		}
		offset += size
	}
	_ = e.out.Flush() // Writing to memory cannot fail.
	return header.Bytes()
}
