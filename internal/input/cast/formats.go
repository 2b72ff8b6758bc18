package cast

import (
	"bytes"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A format is one kind of file. Formats are recognised by content, because file names and extensions vary.
type format struct {
	// sniff reports whether a file is in this format.
	sniff func(*source) bool
	// read fills the table from the file. It sets the table's format, calls [table.setColumns], and adds the rows.
	read func(*table, *source) error
}

// formats lists every format that is recognised, including those that are refused with advice. The first entry
// whose sniff accepts a file reads it. The binary formats come first, because they cannot be decoded as text.
var formats = []format{
	{isNetCDF, (*table).readNetCDF},
	{dataStartsWith("\x89HDF"), refuse("is NetCDF-4 or HDF5, and only classic NetCDF is read; " +
		"convert it with `nccopy -k classic`, or export it as CSV")},
	{dataStartsWith("\x1f\x8b"), refuse("is compressed; unpack it with gunzip")},

	{isEmpty, refuse("is empty; it needs a header such as depth,temperature,chlorophyll and a row for each depth")},
	{isSeaBird, (*table).readSeaBird},
	{textStartsWith("* Sea-Bird"), refuse("is a Sea-Bird file that names no columns; if it is raw (.hex), " +
		"make a .cnv with Data Conversion, and if it was cut short, copy it again")},
	{textStartsWith("/* DATA DESCRIPTION"), (*table).readPangaea},
	{isExchange, (*table).readExchange},
	{textStartsWith("//"), (*table).readODV},
	{isPageOrLink, refuse("is a web page or a link to the data, not the data; download the file itself")},
	{isWorldOceanAtlas, refuse("is a World Ocean Atlas grid, with a column for each depth; " +
		"write the cells that you want as a table with a row for each depth")},
	{func(*source) bool { return true }, (*table).readPlainTable},
}

// A formatName is the format that a table was read from, as it appears in the note "read 101 rows as …".
type formatName string

const (
	formatNetCDF   formatName = "NetCDF"
	formatArgo     formatName = "Argo NetCDF"
	formatSeaBird  formatName = "Sea-Bird .cnv"
	formatPangaea  formatName = "PANGAEA"
	formatExchange formatName = "WHP-Exchange"
	formatODV      formatName = "an ODV spreadsheet"
	formatPlain    formatName = "a table"
)

// read fills the table from the content of a file in any of the formats.
func (t *table) read(data []byte) error {
	src := &source{path: t.file.File, data: data, hasHeader: t.hasHeader}
	found := formats[slices.IndexFunc(formats, func(f format) bool { return f.sniff(src) })]
	if src.decodeErr != nil {
		return src.decodeErr
	}
	if src.decoded.Sheet != "" {
		t.note("only the sheet %s is read", input.Quote(src.decoded.Sheet))
	}
	t.guessedEncoding = src.decoded.GuessedEncoding
	return found.read(t, src)
}

// A source is the content of a file. It is decoded only when a format first asks for its text.
type source struct {
	path      string
	data      []byte
	hasHeader func(text string) bool // chooses the sheet of a workbook; see [input.DecodeTable]

	isDecoded bool
	decoded   input.TableText
	decodeErr error
}

// text returns the file's text, or one sheet of a workbook as CSV. If the file cannot be decoded, it returns an empty
// string and sets decodeErr.
func (s *source) text() string {
	if !s.isDecoded {
		s.decoded, s.decodeErr = input.DecodeTable(s.path, s.data, maxBytes, s.hasHeader)
		s.isDecoded = true
	}
	return s.decoded.Text
}

func (s *source) lines() []string { return strings.Split(s.text(), "\n") }

func dataStartsWith(prefix string) func(*source) bool {
	return func(src *source) bool { return bytes.HasPrefix(src.data, []byte(prefix)) }
}

func textStartsWith(prefix string) func(*source) bool {
	return func(src *source) bool { return strings.HasPrefix(src.text(), prefix) }
}

func isEmpty(src *source) bool { return input.Trim(src.text()) == "" }

// isPageOrLink reports whether a file is HTML or a Git LFS pointer, which is what a mistaken download leaves.
func isPageOrLink(src *source) bool {
	first, _, _ := strings.Cut(src.text(), "\n")
	return strings.HasPrefix(input.Fold(first), "<!doctype") || strings.HasPrefix(first, "<html") ||
		strings.HasPrefix(first, "version https://git-lfs")
}

// refuse returns the read function of a format that is not supported. The message should say what to do instead.
func refuse(message string) func(*table, *source) error {
	return func(t *table, _ *source) error { return t.file.Errorf("%s", message) }
}
