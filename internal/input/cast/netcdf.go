package cast

import (
	"encoding/binary"
	"errors"
	"math"
	"strings"
)

// This file reads the classic NetCDF format and its variant with 64-bit offsets, as Unidata specifies them.

var (
	errTruncated = errors.New("is cut short, so download it again")
	errDamaged   = errors.New("has a damaged NetCDF header, so download it again")
)

// The types of NetCDF.
const (
	ncByte = iota + 1
	ncChar
	ncShort
	ncInt
	ncFloat
	ncDouble
)

var ncSizes = [...]int{ncByte: 1, ncChar: 1, ncShort: 2, ncInt: 4, ncFloat: 4, ncDouble: 8}

// An array is the values of a variable or an attribute.
type array struct {
	kind int
	data []byte
}

func (a array) len() int { return len(a.data) / max(1, ncSizes[a.kind]) }

func (a array) text() string { return strings.Trim(string(a.data), " \x00") }

func (a array) number(i int) float64 {
	b := a.data[i*ncSizes[a.kind]:]
	switch a.kind {
	case ncShort:
		return float64(int16(binary.BigEndian.Uint16(b)))
	case ncInt:
		return float64(int32(binary.BigEndian.Uint32(b)))
	case ncFloat:
		return float64(math.Float32frombits(binary.BigEndian.Uint32(b)))
	case ncDouble:
		return math.Float64frombits(binary.BigEndian.Uint64(b))
	}
	return float64(int8(b[0]))
}

type variable struct {
	array
	name       string
	dimensions []int // indices into the file's
	attributes map[string]array

	begin, size int // in bytes; the size of one record, if it has records
	hasRecords  bool
}

type netCDF struct {
	dimensionLengths []int // of the dimensions
	variables        []*variable
}

// A headerReader reads a header. After an error it gives zeros.
type headerReader struct {
	rest []byte
	err  error
}

func (c *headerReader) take(n int) []byte {
	if c.err == nil && padded(n) > len(c.rest) {
		c.err = errTruncated
	}
	if c.err != nil {
		return nil
	}
	taken := c.rest[:n]
	c.rest = c.rest[padded(n):]
	return taken
}

func padded(n int) int { return (n + 3) &^ 3 }

func (c *headerReader) readUint32() uint32 {
	if b := c.take(4); b != nil {
		return binary.BigEndian.Uint32(b)
	}
	return 0
}

// bounded reads a number that a sound header keeps within a limit.
func (c *headerReader) bounded(limit int) int {
	n := c.readUint32()
	if c.err == nil && int64(n) > int64(limit) {
		c.err = errDamaged
	}
	if c.err != nil {
		return 0
	}
	return int(n)
}

func (c *headerReader) name() string { return string(c.take(c.bounded(1024))) }

// listLength reads the tag and the length of a list.
func (c *headerReader) listLength() int {
	c.readUint32()
	return c.bounded(maxColumns)
}

func (c *headerReader) attributes() map[string]array {
	attributes := map[string]array{}
	for range c.listLength() {
		name, kind := c.name(), c.bounded(ncDouble)
		attributes[name] = array{kind, c.take(c.bounded(maxBytes/8) * ncSizes[kind])}
	}
	return attributes
}

func parseNetCDF(data []byte) (*netCDF, error) {
	version := data[3]
	if version != 1 && version != 2 {
		return nil, errors.New("is not classic NetCDF; convert it with `nccopy -k classic`")
	}
	c, f := &headerReader{rest: data[4:]}, &netCDF{}
	records := c.bounded(maxBytes)
	for range c.listLength() {
		c.name()
		f.dimensionLengths = append(f.dimensionLengths, c.bounded(maxBytes))
	}
	c.attributes()
	for range c.listLength() {
		f.variables = append(f.variables, c.variable(f.dimensionLengths, version))
	}
	if c.err != nil {
		return nil, c.err
	}
	for i, n := range f.dimensionLengths {
		if n == 0 {
			f.dimensionLengths[i] = records
		}
	}
	return f, f.load(data, records)
}

func (c *headerReader) variable(lengths []int, version byte) *variable {
	v := &variable{name: c.name()}
	values := int64(1)
	for i := range c.bounded(16) {
		d := c.bounded(len(lengths) - 1)
		switch {
		case c.err != nil:
			return v
		case lengths[d] == 0 && i == 0:
			v.hasRecords = true
		default:
			values = min(values*int64(lengths[d]), maxBytes+1)
		}
		v.dimensions = append(v.dimensions, d)
	}
	v.attributes, v.kind = c.attributes(), c.bounded(ncDouble)
	c.readUint32() // the size, which follows from the rest
	if version == 2 {
		c.bounded(0)
	}
	v.begin, v.size = c.bounded(maxBytes), int(min(values*int64(ncSizes[v.kind]), maxBytes+1))
	if c.err == nil && v.size == 0 {
		c.err = errDamaged
	}
	return v
}

// load finds each variable's values, and gathers those that are interleaved in records.
func (f *netCDF) load(data []byte, records int) error {
	var stride, total int64
	interleaved := count(f.variables, func(v *variable) bool { return v.hasRecords })
	for _, v := range f.variables {
		switch {
		case v.hasRecords && interleaved > 1:
			stride += int64(padded(v.size))
		case v.hasRecords:
			stride = int64(v.size)
		}
	}
	for _, v := range f.variables {
		n := int64(1)
		if v.hasRecords {
			n = int64(records)
		}
		total += n * int64(v.size)
		if total > int64(len(data)) || n > 0 && int64(v.begin+v.size)+(n-1)*stride > int64(len(data)) {
			return errTruncated
		}
		if !v.hasRecords {
			v.data = data[v.begin : v.begin+v.size]
			continue
		}
		for i := range n {
			start := int64(v.begin) + i*stride
			v.data = append(v.data, data[start:start+int64(v.size)]...)
		}
	}
	return nil
}
