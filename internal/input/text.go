package input

import (
	"bytes"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ReadFile reads a file of at most limit bytes. Any failure is an [Error].
func ReadFile(path string, limit int64) ([]byte, error) {
	unreadable := func(err error) error {
		return Place{File: path}.Errorf("cannot be read: %v", explainReadError(path, err))
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(err)
	}
	defer f.Close() //nolint:errcheck // only read
	data, err := io.ReadAll(io.LimitReader(f, limit+1))
	if err != nil {
		return nil, unreadable(err)
	}
	if int64(len(data)) > limit {
		return nil, Place{File: path}.Errorf("is larger than the limit of %d MiB; use a range in place of a long list, or split it", limit>>20)
	}
	return data, nil
}

// Encoding finds an encoding by a name such as windows-1252.
func Encoding(name string) (encoding.Encoding, bool) {
	e, err := htmlindex.Get(name)
	return e, err == nil
}

// Decode returns a file's text in UTF-8, with \n at the ends of lines. It refuses spreadsheets and other binary
// files.
//
// Unicode is recognised from the content. The declared encoding, which may be nil, applies only to text that is not
// Unicode. If none is declared, such text is read as Windows-1252 and guessed is true. Its ASCII characters are then
// right, but the others may not be.
func Decode(file string, data []byte, declared encoding.Encoding) (text string, guessed bool, err error) {
	if IsWorkbook(data) {
		return "", false, Place{File: file}.Errorf("is a spreadsheet or an archive, where plain text is needed")
	}
	if bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return "", false, Place{File: file}.Errorf("is an old .xls spreadsheet, or one with a password; save it as CSV UTF-8 or a plain .xlsx")
	}
	e := detectUnicode(data)
	if e == nil && !utf8.Valid(data) {
		if e = declared; e == nil {
			e, guessed = charmap.Windows1252, true
		}
	}
	if e != nil {
		if data, err = e.NewDecoder().Bytes(data); err != nil {
			return "", false, Place{File: file}.Errorf("cannot be decoded (%v); save it as UTF-8", err)
		}
	}
	// Remove byte-order marks from the start, and NUL padding and DOS's end-of-file character from the end.
	text = strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x00\x1a")
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", false, Place{file, 1 + strings.Count(text[:at], "\n")}.Errorf("has a NUL byte, so it is not plain text; save it as UTF-8")
	}
	return text, guessed, nil
}

// TableText is the text of a file that holds a table.
type TableText struct {
	Text            string
	Sheet           string // the name of the sheet that was read; empty unless the file is a workbook
	SkippedSheets   bool   // the sheet is not the first visible one, because that has no header
	GuessedEncoding bool   // see [Decode]
}

// DecodeTable returns the text of a file that is either plain text or an .xlsx workbook. limit is as for [ReadSheet].
//
// Workbooks often start with a cover sheet. So DecodeTable takes the first visible sheet whose text hasHeader
// accepts, or the first visible sheet if it accepts none. hasHeader should look only at the header, so that a mistake
// in the rows of the right sheet is reported, and does not lead to another sheet.
func DecodeTable(file string, data []byte, limit int64, hasHeader func(text string) bool) (TableText, error) {
	if !IsWorkbook(data) {
		text, guessed, err := Decode(file, data, nil)
		return TableText{Text: text, GuessedEncoding: guessed}, err
	}
	sheet, err := findSheet(file, data, "", limit, hasHeader)
	if err != nil {
		return TableText{}, err
	}
	return TableText{Text: sheet.Text, Sheet: sheet.Name, SkippedSheets: sheet.isFallback}, nil
}

// detectUnicode returns the encoding that a file's byte-order mark gives, or nil. UTF-16 without a mark is recognised
// by the zero byte that each ASCII character has in it.
func detectUnicode(data []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case has("\xef\xbb\xbf") && utf8.Valid(data):
		return unicode.UTF8
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has("\xff\xfe"), len(data) >= 4 && data[0] != 0 && (data[1] == 0 || data[3] == 0) && data[2] != 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case has("\xfe\xff"), len(data) >= 4 && (data[0] == 0 || data[2] == 0) && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// IsASCII reports whether text is plain ASCII, and so reads the same in every code page.
func IsASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
}
