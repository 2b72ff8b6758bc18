package input

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

// Record is one row of a delimited table.
type Record struct {
	Line  int      // where the row starts, counted from 1
	Cells []string // trimmed
}

// Delimited is a table in which every row has one cell for each named column.
type Delimited struct {
	Delimiter rune
	Header    Record
	Rows      []Record
	Warnings  []string // one for each line above the header that was ignored
	// CommentedLines lists the comments that have a cell for every column, by line number. Each may be a row whose
	// first cell happens to start with #.
	CommentedLines []int
}

const (
	maxHeaderLines = 100 // how many lines are searched for the header
	maxColumns     = 200
)

var (
	// indexHeader matches the headings that pandas and R give to their column of row numbers.
	indexHeader = regexp.MustCompile(`^(|Unnamed: \d+|X|\.\.\.\d+)$`)
	// quotedRowNumber matches the start of a row from R's write.table.
	quotedRowNumber = regexp.MustCompile(`^"\d+"`)
	// sheetError matches a spreadsheet's error value, such as #DIV/0!, which must not be taken for a comment.
	sheetError = regexp.MustCompile(`^#(N/A|[A-Z]+(/0)?[!?])`)
	// spaceAfterQuote matches spaces between a closing quote and the end of its cell.
	spaceAfterQuote = regexp.MustCompile(`" +([,;\t|\n]|$)`)
)

// ReadDelimited splits text into a header and at most maxRows rows. The file's name is used only in messages.
//
// The function known reports whether a heading is one that the caller expects. The header and the delimiter are the
// line and the character that give the most known headings. Lines above the header, blank rows, comments (which start
// with #) and the row numbers of R and pandas are left out.
func ReadDelimited(file, text string, known func(name string) bool, maxRows int) (*Delimited, error) {
	lines := firstLines(text)
	start, delimiter, _ := findHeader(lines, known)
	if start < 0 {
		return nil, Place{file, 1}.Errorf("is empty; it needs a header of parameter names and one row for each point")
	}
	t := &Delimited{Delimiter: delimiter}
	for i, line := range lines[:start] {
		text = text[len(line)+1:]
		if strings.Trim(Trim(line), ",;\t|") != "" && !strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "sep=") {
			t.Warnings = append(t.Warnings, Place{file, i + 1}.Warningf("passed over %s, which is above the header", Quote(line)))
		}
	}
	body := strings.TrimPrefix(text, "# ") // NumPy writes its header as a comment
	err := t.read(file, body, start, maxRows)
	// The CSV rules forbid a space after a closing quote, but people type one. Such spaces are removed only after a
	// failure, because the pattern can also match inside a valid cell.
	if err != nil && spaceAfterQuote.MatchString(body) {
		t.Header, t.Rows, t.CommentedLines = Record{}, nil, nil
		err = t.read(file, spaceAfterQuote.ReplaceAllString(body, `"$1`), start, maxRows)
	}
	if err != nil {
		return nil, err
	}
	if len(t.Rows) == 0 && len(t.CommentedLines) > 0 {
		return nil, Place{file, t.CommentedLines[0]}.Errorf("every row is a comment, since it starts with #; remove the #, or put a label that starts with one in quotes")
	}
	if len(t.Rows) == 0 {
		return nil, Place{file, start + 1}.Errorf("has a header but no rows; add one row for each point")
	}
	return t, t.keepNamedColumns(file)
}

// CountKnownHeadings returns the number of known headings in the header that [ReadDelimited] would find.
func CountKnownHeadings(text string, known func(name string) bool) int {
	_, _, n := findHeader(firstLines(text), known)
	return max(n, 0)
}

// firstLines returns the lines among which the header is sought. Leading empty lines do not count towards
// maxHeaderLines, because a table inside a sweep file is padded with them to get the line numbers of that file.
func firstLines(text string) []string {
	n := len(text) - len(strings.TrimLeft(text, "\n")) + maxHeaderLines
	lines := strings.SplitN(text, "\n", n+1)
	return lines[:min(len(lines), n)]
}

// NumberFormat returns a new [NumberFormat] for the table, which has observed no cells yet.
func (t *Delimited) NumberFormat() *NumberFormat {
	// A table of one column has no delimiter in its text; the semicolon is only a stand-in there.
	return &NumberFormat{Semicolons: t.Delimiter == ';' && len(t.Header.Cells) > 1}
}

// newCSVReader returns a reader that allows rows of any length, and spaces before a cell. With tabs as the delimiter
// it does not skip white space, because that would also skip empty cells.
func newCSVReader(text string, delimiter rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return r
}

// SplitRecord splits one row of CSV into its cells. A quote that breaks the CSV rules is kept as text.
func SplitRecord(text string, delimiter rune) ([]string, error) {
	r := newCSVReader(text, delimiter)
	r.LazyQuotes = true
	return r.Read()
}

// findHeader returns the index of the header among lines, the delimiter, and the number of known headings. The index
// is -1 if all lines are blank.
//
// The line and delimiter with the most known headings win. In a tie the earlier line wins, unless it is a comment and
// the later one is not. Within one line, a tie goes to the delimiter that gives more cells.
func findHeader(lines []string, known func(string) bool) (start int, delimiter rune, mostKnown int) {
	start, mostKnown, mostCells := -1, -1, 0
	for i, line := range lines {
		if line == "" {
			continue
		}
		line = line[:min(len(line), 100*maxColumns)]
		for _, candidate := range ",;\t| " {
			cells, err := SplitRecord(strings.TrimPrefix(line, "# "), candidate)
			if err != nil || Trim(strings.Join(cells, "")) == "" {
				continue
			}
			n := 0
			for _, cell := range cells {
				if known(strings.Trim(Trim(cell), `"`)) {
					n++
				}
			}
			if candidate == ' ' && (n < 2 || n < len(cells)) {
				continue // a title may mention a known name, so with spaces every word must be known
			}
			winsTie := n == mostKnown &&
				(i == start && len(cells) > mostCells || n > 0 && isComment(lines[start]) && !isComment(line))
			if n > mostKnown || winsTie {
				start, delimiter, mostKnown, mostCells = i, candidate, n, len(cells)
			}
		}
	}
	if mostCells == 1 {
		delimiter = ';' // with one column, a comma can only be part of a number
	}
	return start, delimiter, mostKnown
}

func isComment(line string) bool {
	line = strings.TrimLeft(line, " ")
	return strings.HasPrefix(line, "#") && !sheetError.MatchString(line)
}

// skipComments skips the empty lines and comments at the start of text, whose first line has the given number. It
// returns the rest of the text and the number of its first line. Comments need not follow the CSV rules, so the CSV
// reader must not see them. Nothing is skipped before the header has been read, since that may itself be a comment.
func (t *Delimited) skipComments(text string, line int) (string, int) {
	for text != "" && t.Header.Cells != nil {
		first, rest, _ := strings.Cut(text, "\n")
		if first != "" && !isComment(first) {
			break
		}
		if first != "" && strings.Count(first, string(t.Delimiter))+1 >= len(t.Header.Cells) {
			t.CommentedLines = append(t.CommentedLines, line)
		}
		text, line = rest, line+1
	}
	return text, line
}

// read fills in the header and the rows from body, which starts with the header. skipped is the number of lines that
// are above body in the file.
func (t *Delimited) read(file, body string, skipped, maxRows int) error {
	r := newCSVReader(body, t.Delimiter)
	for next := skipped + 1; ; {
		rest, line := t.skipComments(body[r.InputOffset():], next)
		if line > next {
			body, r = rest, newCSVReader(rest, t.Delimiter)
		}
		offset := r.InputOffset()
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		raw := body[offset:r.InputOffset()]
		next = line + strings.Count(raw, "\n")
		if errors.Is(err, csv.ErrBareQuote) { // a quote inside a cell, as in 5" net, is just text
			cells, err = SplitRecord(raw, t.Delimiter)
		}
		if err != nil {
			return Place{file, line}.Errorf("a quoted cell is not closed properly; end it with \" and double any \" inside it")
		}
		for i := range cells {
			cells[i] = Trim(cells[i])
		}
		width := len(t.Header.Cells)
		switch {
		case t.Header.Cells == nil:
			t.Header = Record{line, cells}
		case strings.Join(cells, "") == "":
			// A blank row.
		case width > 1 && isComment(cells[0]) && strings.Join(cells[1:], "") == "":
			// A comment that a spreadsheet has put in quotes.
		case len(t.Rows) == maxRows:
			return Place{file, line}.Errorf("has more than the limit of %d rows; use a grid or a sample, or split it", maxRows)
		case HasRowNumber(raw, cells, t.Header.Cells[0], width):
			t.Rows = append(t.Rows, Record{line, cells[1:]})
		default:
			t.Rows = append(t.Rows, Record{line, cells})
		}
	}
}

// HasRowNumber reports whether a row starts with a row number from R's write.table, which puts the number in quotes
// and gives it no heading. The row then has one more cell than the header. The arguments are the row's text and
// its cells, and the header's first heading and number of cells.
func HasRowNumber(text string, cells []string, firstHeading string, width int) bool {
	return len(cells) == width+1 && firstHeading != "" && cells[width] != "" && quotedRowNumber.MatchString(text)
}

// keepNamedColumns drops the leading columns of row numbers and the columns that have no heading, and pads short rows
// with empty cells. A value in a column without a heading is an error.
func (t *Delimited) keepNamedColumns(file string) error {
	names := t.Header.Cells
	if len(names) > maxColumns {
		return Place{file, t.Header.Line}.Errorf("has more than the limit of %d columns; keep only parameters and labels", maxColumns)
	}
	index := 0
	for index < len(names)-1 && indexHeader.MatchString(names[index]) {
		index++
	}
	for i, row := range t.Rows {
		var kept []string
		for j := index; j < max(len(names), len(row.Cells)); j++ {
			cell := ""
			if j < len(row.Cells) {
				cell = row.Cells[j]
			}
			if j < len(names) && names[j] != "" {
				kept = append(kept, cell)
			} else if cell != "" {
				return Place{file, row.Line}.Errorf("column %d holds %s but has no name in the header; name it, or if a decimal comma split a number, use a point",
					j+1, Quote(cell))
			}
		}
		t.Rows[i].Cells = kept
	}
	t.Header.Cells = slices.DeleteFunc(names[index:], func(name string) bool { return name == "" })
	return nil
}
