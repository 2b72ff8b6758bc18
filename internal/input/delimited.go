package input

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

// Record is one row of a delimited table, with its cells trimmed.
type Record struct {
	Line  int
	Cells []string
}

// Delimited is a table in which every row has one cell for each named column.
type Delimited struct {
	Delimiter rune
	Header    Record
	Rows      []Record
	Notes     []string // what was passed over
	// Commented lists the lines of the comments that have a cell for every column, and so may be rows.
	Commented []int
}

const (
	headerLines = 100 // how far down a file the header is looked for
	maxColumns  = 200
)

var (
	indexHeader = regexp.MustCompile(`^(|Unnamed: \d+|X|\.\.\.\d+)$`) // as pandas and R name their row index
	rowName     = regexp.MustCompile(`^"\d+"`)                        // the row number that R's write.table gives no header
	sheetError  = regexp.MustCompile(`^#(N/A|[A-Z]+(/0)?[!?])`)       // as a spreadsheet writes #DIV/0!
	spaceQuote  = regexp.MustCompile(`" +([,;\t|\n]|$)`)
)

// ReadDelimited finds the header and the delimiter of a table: they are the line and the
// delimiter that give the most names that known accepts.
func ReadDelimited(file, text string, known func(name string) bool, maxRows int) (*Delimited, error) {
	blank := len(text) - len(strings.TrimLeft(text, "\n"))
	lines := strings.SplitN(text, "\n", blank+headerLines+1)
	start, delimiter := findHeader(lines[:min(len(lines), blank+headerLines)], known)
	if start < 0 {
		return nil, Place{file, 1}.Errorf("is empty; it needs a header of parameter names and one row for each point")
	}
	t := &Delimited{Delimiter: delimiter}
	for i, line := range lines[:start] {
		if strings.Trim(Trim(line), ",;\t|") != "" && !strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "sep=") {
			t.Notes = append(t.Notes, Place{file, i + 1}.Notef("passed over %s, which is above the header", Quote(line)))
		}
	}
	body := strings.TrimPrefix(strings.Join(lines[start:], "\n"), "# ") // NumPy writes its header as a comment
	err := t.read(file, body, start, maxRows)
	if err != nil && spaceQuote.MatchString(body) { // a space after a closing quote breaks the CSV rules
		t.Header, t.Rows, t.Commented = Record{}, nil, nil
		err = t.read(file, spaceQuote.ReplaceAllString(body, `"$1`), start, maxRows)
	}
	if err != nil {
		return nil, err
	}
	if len(t.Rows) == 0 && len(t.Commented) > 0 {
		return nil, Place{file, t.Commented[0]}.Errorf("every row is a comment, since it starts with #; remove the #, or put a label that starts with one in quotes")
	}
	if len(t.Rows) == 0 {
		return nil, Place{file, start + 1}.Errorf("has a header but no rows; add one row for each point")
	}
	return t, t.keepNamedColumns(file)
}

// NumberFormat returns a new [NumberFormat] for the table, which has observed no cells yet.
func (t *Delimited) NumberFormat() *NumberFormat {
	// A table of one column has no delimiter in its text; the semicolon is only a stand-in there.
	return &NumberFormat{Semicolons: t.Delimiter == ';' && len(t.Header.Cells) > 1}
}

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

func findHeader(lines []string, known func(string) bool) (start int, delimiter rune) {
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
				continue // prose that mentions a parameter is a title
			}
			if n > mostKnown || n == mostKnown && i == start && len(cells) > mostCells || n > 0 && n == mostKnown && isComment(lines[start]) && !isComment(line) {
				start, delimiter, mostKnown, mostCells = i, candidate, n, len(cells)
			}
		}
	}
	if mostCells == 1 {
		delimiter = ';' // with one column, a comma can only be part of a number
	}
	return start, delimiter
}

func isComment(line string) bool {
	line = strings.TrimLeft(line, " ")
	return strings.HasPrefix(line, "#") && !sheetError.MatchString(line)
}

// skipComments returns the text from its first line that is neither empty nor a comment, and the
// number of that line. A comment need not follow the CSV rules, so the CSV reader must not see it.
func (t *Delimited) skipComments(text string, line int) (string, int) {
	for text != "" && t.Header.Cells != nil {
		first, rest, _ := strings.Cut(text, "\n")
		if first != "" && !isComment(first) {
			break
		}
		if first != "" && strings.Count(first, string(t.Delimiter))+1 >= len(t.Header.Cells) {
			t.Commented = append(t.Commented, line)
		}
		text, line = rest, line+1
	}
	return text, line
}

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
		case len(cells) == width+1 && t.Header.Cells[0] != "" && cells[width] != "" && rowName.MatchString(raw):
			t.Rows = append(t.Rows, Record{line, cells[1:]})
		default:
			t.Rows = append(t.Rows, Record{line, cells})
		}
	}
}

// keepNamedColumns drops a leading index column and empty unnamed ones, and pads short rows.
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
