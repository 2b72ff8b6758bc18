package cast

import (
	"encoding/binary"
	"errors"
	"math"
	"strings"
)

// This file parses the classic NetCDF format and its variant with 64-bit offsets, as Unidata specifies them. It
// knows nothing of casts; netcdf_table.go makes a table from the result.
//
// A file has a header, which lists dimensions, attributes and variables, and then the variables' values. One
// dimension may be unlimited. The variables along it are stored interleaved, as one record for each of its steps.

var (
	errTruncated = errors.New("is cut short, so download it again")
	errDamaged   = errors.New("has a damaged NetCDF header, so download it again")
)

// NetCDF's codes for the types of values.
const (
	ncByte = iota + 1
	ncChar
	ncShort
	ncInt
	ncFloat
	ncDouble
)

// ncSizes gives the size of each type in bytes.
var ncSizes = [...]int{ncByte: 1, ncChar: 1, ncShort: 2, ncInt: 4, ncFloat: 4, ncDouble: 8}

// An array holds the values of a variable or an attribute.
type array struct {
	kind int    // one of ncByte to ncDouble
	data []byte // big-endian
}

func (a array) len() int { return len(a.data) / max(1, ncSizes[a.kind]) }

// text returns an array of characters as a string, without its padding.
func (a array) text() string { return strings.Trim(string(a.data), " \x00") }

// number returns the ith value of an array of numbers, as it is stored.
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

// A variable is a named array, with its dimensions and attributes.
type variable struct {
	array
	name       string
	dimensions []int // indices into netCDF.dimensionLengths; the last varies fastest
	attributes map[string]array

	begin, size int  // the offset and length in bytes of the values, or of those in the first record
	hasRecords  bool // the first dimension is the unlimited one
}

// netCDF is a parsed file.
type netCDF struct {
	dimensionLengths []int // that of the unlimited dimension is the number of records
	variables        []*variable
}

// A headerReader reads the fields of a header in order. After the first error it returns zero values, so that the
// caller needs to check err only once.
type headerReader struct {
	rest []byte
	err  error
}

// take returns the next n bytes, and skips the padding after them.
func (r *headerReader) take(n int) []byte {
	if r.err == nil && padded(n) > len(r.rest) {
		r.err = errTruncated
	}
	if r.err != nil {
		return nil
	}
	taken := r.rest[:n]
	r.rest = r.rest[padded(n):]
	return taken
}

// padded rounds a length up to a multiple of 4, to which the format aligns everything.
func padded(n int) int { return (n + 3) &^ 3 }

func (r *headerReader) readUint32() uint32 {
	if b := r.take(4); b != nil {
		return binary.BigEndian.Uint32(b)
	}
	return 0
}

// bounded reads a number, and treats the header as damaged if it is above limit. The limits keep a damaged file from
// causing a huge allocation or an index out of range.
func (r *headerReader) bounded(limit int) int {
	n := r.readUint32()
	if r.err == nil && int64(n) > int64(limit) {
		r.err = errDamaged
	}
	if r.err != nil {
		return 0
	}
	return int(n)
}

func (r *headerReader) name() string { return string(r.take(r.bounded(1024))) }

// listLength skips the tag that starts a list, and returns the list's length.
func (r *headerReader) listLength() int {
	r.readUint32()
	return r.bounded(maxColumns)
}

func (r *headerReader) attributes() map[string]array {
	attributes := map[string]array{}
	for range r.listLength() {
		name, kind := r.name(), r.bounded(ncDouble)
		attributes[name] = array{kind, r.take(r.bounded(maxBytes/8) * ncSizes[kind])}
	}
	return attributes
}

// parseNetCDF parses a file that [isNetCDF] accepts. Its errors are worded to follow the file's name.
func parseNetCDF(data []byte) (*netCDF, error) {
	version := data[3]
	if version != 1 && version != 2 {
		return nil, errors.New("is not classic NetCDF; convert it with `nccopy -k classic`")
	}
	r, f := &headerReader{rest: data[4:]}, &netCDF{}
	records := r.bounded(maxBytes)
	for range r.listLength() {
		r.name()
		f.dimensionLengths = append(f.dimensionLengths, r.bounded(maxBytes))
	}
	r.attributes() // those of the file as a whole, which are not used
	for range r.listLength() {
		f.variables = append(f.variables, r.variable(f.dimensionLengths, version))
	}
	if r.err != nil {
		return nil, r.err
	}
	for i, n := range f.dimensionLengths {
		if n == 0 { // the header gives the unlimited dimension a length of 0
			f.dimensionLengths[i] = records
		}
	}
	return f, f.load(data, records)
}

// variable reads the declaration of a variable. lengths are those of the file's dimensions, as the header gives them.
func (r *headerReader) variable(lengths []int, version byte) *variable {
	v := &variable{name: r.name()}
	values := int64(1)
	for i := range r.bounded(16) {
		d := r.bounded(len(lengths) - 1)
		switch {
		case r.err != nil:
			return v
		case lengths[d] == 0 && i == 0:
			v.hasRecords = true
		default:
			values = min(values*int64(lengths[d]), maxBytes+1)
		}
		v.dimensions = append(v.dimensions, d)
	}
	v.attributes, v.kind = r.attributes(), r.bounded(ncDouble)
	r.readUint32() // the size, which is computed from the dimensions instead
	if version == 2 {
		r.bounded(0) // the upper half of a 64-bit offset, which is 0 in a file within maxBytes
	}
	v.begin, v.size = r.bounded(maxBytes), int(min(values*int64(ncSizes[v.kind]), maxBytes+1))
	if r.err == nil && v.size == 0 {
		r.err = errDamaged
	}
	return v
}

// load sets each variable's data. The values of a variable that has records are copied together from all the records.
func (f *netCDF) load(data []byte, records int) error {
	// stride is the size of a record. Its parts are padded, unless there is only one. total is checked so that
	// overlapping variables cannot make the copies larger than the file.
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
