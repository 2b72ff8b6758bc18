package input

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// IsWorkbook reports whether a file's content is a zip archive, as that of an .xlsx file is.
func IsWorkbook(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// Sheet is one sheet of an .xlsx file.
type Sheet struct {
	Name     string
	NextName string // the name of the following sheet; empty for the last
	// Text is the sheet as CSV, for [ReadDelimited], with row n on line n. Numbers keep every digit whatever their
	// format, and dates are written as 2017-05-03 or 2017-05-03 14:30:00.
	Text string

	from1904   bool // dates count days from 1904, as in old Excel for the Mac, and not from 1900
	isFallback bool // see [findSheet]
}

// ReadSheet reads the named sheet of an .xlsx file. If name is empty, it reads the first sheet that is not hidden.
// Neither the unpacked file nor the sheet's text may be larger than limit bytes. Any failure is an [Error].
func ReadSheet(file string, data []byte, name string, limit int64) (*Sheet, error) {
	return findSheet(file, data, name, limit, func(string) bool { return true })
}

// findSheet is [ReadSheet] with a fallback. If accept returns false for the text of the sheet, findSheet returns the
// first other visible sheet for which it returns true. If there is none, it returns the original sheet.
func findSheet(file string, data []byte, name string, limit int64, accept func(string) bool) (sheet *Sheet, err error) {
	place := Place{File: file}
	defer func() {
		if cause := recover(); cause != nil { // excelize panics on some indices that are out of range
			err = fmt.Errorf("%v", cause)
		}
		if _, explained := errors.AsType[*Error](err); err != nil && !explained {
			sheet, err = nil, place.Errorf("is a damaged workbook (%v); save it again, or save it as CSV UTF-8", err)
		}
	}()
	if err := checkArchive(place, data, limit); err != nil {
		return nil, err
	}
	options := excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit}
	book, err := excelize.OpenReader(bytes.NewReader(data), options)
	if err != nil {
		return nil, err
	}
	defer book.Close() //nolint:errcheck // only read
	if name, err = chooseSheet(place, book, name); err != nil {
		return nil, err
	}
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	names, hasDates := book.GetSheetList(), markDates(book)
	read := func(name string) (*Sheet, error) {
		s := &Sheet{Name: name, from1904: properties.Date1904 != nil && *properties.Date1904}
		if next := slices.Index(names, name) + 1; next < len(names) {
			s.NextName = names[next]
		}
		return s, s.read(place, book, hasDates, limit)
	}
	if sheet, err = read(name); err != nil || accept(sheet.Text) {
		return sheet, err
	}
	for _, otherName := range names {
		if otherName == name || !isVisible(book, otherName) {
			continue
		}
		if other, err := read(otherName); err == nil && accept(other.Text) {
			other.isFallback = true
			return other, nil
		}
	}
	return sheet, nil
}

func isVisible(book *excelize.File, sheet string) bool {
	visible, _ := book.GetSheetVisible(sheet) // it fails for an invalid name; such a sheet counts as hidden
	return visible
}

// checkArchive checks that an archive is a workbook, that it unpacks to at most limit bytes, and that its sheets are
// well-formed XML. The last check is needed because excelize reads a damaged sheet as a shorter one, with no error.
func checkArchive(place Place, data []byte, limit int64) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return err
	}
	budget := uint64(limit)
	for _, part := range archive.File {
		// The declared size can be trusted, because package zip fails on a part that is larger.
		if part.UncompressedSize64 > budget {
			return place.Errorf("unpacks to more than the limit of %d MiB; save the one sheet as CSV UTF-8", limit>>20)
		}
		budget -= part.UncompressedSize64
	}
	isWorkbookPart := func(part *zip.File) bool { return strings.HasSuffix(part.Name, "workbook.xml") }
	if !slices.ContainsFunc(archive.File, isWorkbookPart) {
		return place.Errorf("is an archive or another kind of spreadsheet than .xlsx; save it as .xlsx or CSV UTF-8")
	}
	for _, part := range archive.File {
		if strings.HasSuffix(part.Name, ".xml") && strings.Contains(part.Name, "worksheets") {
			if err := checkXML(part); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkXML returns an error unless a part of an archive is well-formed XML.
func checkXML(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close() //nolint:errcheck // only read
	for decoder := xml.NewDecoder(content); err == nil; {
		_, err = decoder.Token()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// chooseSheet returns the exact name of the sheet that name refers to, or of the first visible one if name is empty.
func chooseSheet(place Place, book *excelize.File, name string) (string, error) {
	names := book.GetSheetList()
	for _, candidate := range names {
		if name == "" && isVisible(book, candidate) || name != "" && Fold(candidate) == Fold(name) {
			return candidate, nil
		}
	}
	if name == "" {
		return "", errors.New("it has no visible sheet")
	}
	return "", place.Errorf("has no sheet %s; %s", Quote(name), Suggest(name, names))
}

// read sets s.Text. hasDates is the result of [markDates]. If it is true, read goes through the rows twice in step:
// once for the values as stored, and once as they would be shown, to learn which of them are dates.
func (s *Sheet) read(place Place, book *excelize.File, hasDates bool, limit int64) error {
	stored, err := book.Rows(s.Name)
	if err != nil {
		return err
	}
	var shown *excelize.Rows // the same rows, with dates marked
	if hasDates {
		if shown, err = book.Rows(s.Name); err != nil {
			return err
		}
	}
	var text strings.Builder
	for stored.Next() {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return err
		}
		if shown != nil && shown.Next() {
			if err := s.convertDates(cells, shown); err != nil {
				return err
			}
		}
		writeLine(&text, cells)
		if int64(text.Len()) > limit {
			return place.Errorf("sheet %s holds more than the limit of %d MiB; split it", Quote(s.Name), limit>>20)
		}
	}
	s.Text = text.String()
	return stored.Close()
}

// dateMark is the text that a date shows as after [markDates]. A workbook stores a date as a number of days, and only
// the cell's format says that it is a date.
const dateMark = "§"

// formatLiterals matches the parts of a number format in which a d or a y does not stand for a day or a year.
var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i)general`)

// markDates changes the workbook's formats in memory, so that every date shows as dateMark and all other cells are
// unformatted. It reports whether any cell style has a date format. It must be called only once for a workbook.
func markDates(book *excelize.File) bool {
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return false
	}
	isDate := map[int]bool{}
	// These ranges are the built-in date formats of ECMA-376, section 18.8.30.
	for _, builtIn := range [][2]int{{14, 17}, {22, 22}, {27, 31}, {34, 36}, {50, 58}} {
		for id := builtIn[0]; id <= builtIn[1]; id++ {
			isDate[id] = true
		}
	}
	if book.Styles.NumFmts != nil {
		for _, custom := range book.Styles.NumFmts.NumFmt {
			isDate[custom.NumFmtID] = strings.ContainsAny(formatLiterals.ReplaceAllString(custom.FormatCode, ""), "dDyY")
		}
	}
	styles := book.Styles.CellXfs.Xf
	var dates []int
	for i := range styles {
		if id := styles[i].NumFmtID; id != nil && isDate[*id] {
			dates = append(dates, i)
		}
		styles[i].NumFmtID = nil
	}
	if dates == nil {
		return false
	}
	marked, err := book.NewStyle(&excelize.Style{CustomNumFmt: new(`"` + dateMark + `"`)})
	if err != nil {
		return false
	}
	styles = book.Styles.CellXfs.Xf
	for _, i := range dates {
		styles[i].NumFmtID = styles[marked].NumFmtID
	}
	return true
}

// convertDates replaces the numbers of days among cells by dates. shown is at the same row, with its dates marked.
func (s *Sheet) convertDates(cells []string, shown *excelize.Rows) error {
	marks, err := shown.Columns()
	for i := range min(len(cells), len(marks)) {
		if marks[i] == dateMark {
			cells[i] = s.Date(cells[i])
		}
	}
	return err
}

// Date converts a number of days to the date that it stands for in this workbook. It returns any other text as it is.
func (s *Sheet) Date(cell string) string {
	days, err := strconv.ParseFloat(cell, 64)
	if err != nil || !(days >= 1 && days < 3e6) {
		return cell
	}
	t, err := excelize.ExcelDateToTime(days, s.from1904)
	if err != nil {
		return cell
	}
	return strings.TrimSuffix(t.Round(time.Second).Format(time.DateTime), " 00:00:00")
}

var (
	lineBreaks = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ")
	// quotedLabel matches a label that the user put in quotes so that its # does not start a comment.
	quotedLabel = regexp.MustCompile(`^"#[^"]*"$`)
)

// writeLine writes one row as a line of CSV. A table may start in any column, so a row is a comment if its first cell
// that is not empty starts with #. That cell is then moved to the front, where [ReadDelimited] looks for the #.
func writeLine(text *strings.Builder, cells []string) {
	first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	if first >= 0 && isComment(cells[first]) {
		text.WriteString(lineBreaks.Replace(strings.Join(slices.Concat(cells[first:], cells[:first]), ",")) + "\n")
		return
	}
	for i, cell := range cells {
		if i > 0 {
			text.WriteByte(',')
		}
		cell = lineBreaks.Replace(cell)
		if strings.ContainsAny(cell, ",;|\t\" ") && !quotedLabel.MatchString(cell) {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		text.WriteString(cell)
	}
	text.WriteByte('\n')
}
