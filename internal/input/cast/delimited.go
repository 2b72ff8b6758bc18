package cast

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// The formats that are tables with something around them.
const (
	formatPlain    = "a table"
	formatExchange = "WHP-Exchange"
	formatODV      = "an ODV spreadsheet"
	formatPangaea  = "PANGAEA"
)

const maxHeaderLines = 500 // how far down the header is looked for, comments aside

var (
	exchangeStamp = regexp.MustCompile(`^(CTD|BOTTLE),\s*\d*[A-Za-z]`)
	legendEntry   = regexp.MustCompile(`^[%#*]\s*(\w+)\s*:\s*(.*\[.*\])\s*$`) // % TE90: Temperature [deg C]
	fillEntry     = regexp.MustCompile(`(?i)^[%#*/\s]*(?:missing|fill|bad)[ _]?(?:value|flag)?\s*[:=]\s*(\S+)`)
	spacedCell    = regexp.MustCompile(`"[^"]*"|[^\s"]+(?: ?(?:\[[^\]]*\]|\([^)]*\)))?`)
)

// readDelimited reads a table of text with whatever stands above it.
func (t *table) readDelimited(text string) error {
	if input.Trim(text) == "" {
		return t.file.Errorf("is empty; it needs a header such as depth,temperature,chlorophyll and a row for each depth")
	}
	lines := strings.Split(text, "\n")
	from, err := t.tellFormat(lines)
	if err != nil {
		return err
	}
	start, delimiter := t.findHeader(lines, from)
	t.numbers.Semicolons = delimiter == ';'
	var columns []*column
	for _, heading := range splitHeader(lines[start], delimiter) {
		columns = append(columns, newColumn(input.Trim(heading)))
	}
	if t.format == formatPlain && len(columns) > 3 && columns[0].name == "Cruise" && columns[1].name == "Station" && columns[2].name == "Type" {
		t.format = formatODV
	}
	if t.format == formatExchange {
		for _, c := range columns {
			if c.name == "DEPTH" {
				c.unit = "bottom" // of the sea, by that format's definition
			}
		}
	}
	t.readPreamble(lines[from:start], columns)
	first := start + 1
	for first < len(lines) && first <= start+3 && readUnitsRow(split(lines[first], delimiter), columns) {
		first++
	}
	if err := t.setColumns(columns, t.at(start+1)); err != nil {
		return err
	}
	return t.readRows(lines, first, delimiter)
}

// tellFormat returns the first line that may be the header.
func (t *table) tellFormat(lines []string) (from int, err error) {
	starting := func(prefix string) int {
		return slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), prefix) })
	}
	t.format = formatPlain
	switch first := lines[0]; {
	case strings.HasPrefix(first, "/* DATA DESCRIPTION"):
		t.format, from = formatPangaea, starting("*/")+1
		if from == 0 || from == len(lines) {
			return 0, t.file.Errorf("ends inside its PANGAEA description; it was cut short, so download it again")
		}
		t.readPangaeaEvent(lines[:from])
	case exchangeStamp.MatchString(first) && (first[strings.IndexByte(first, ',')+1] <= '9' || starting("NUMBER_HEADERS") >= 0):
		t.format = formatExchange
		if starting("END_DATA") < 0 {
			return 0, t.file.Errorf("has no END_DATA, which ends a WHP-Exchange file; it was cut short, so download it again")
		}
	case strings.HasPrefix(first, "//"):
		t.format = formatODV
		if !slices.ContainsFunc(lines, func(line string) bool { return input.Trim(line) != "" && !strings.HasPrefix(line, "//") }) {
			return 0, t.file.Errorf("ends inside its ODV comments; it was cut short, so download it again")
		}
	case strings.HasPrefix(first, "* Sea-Bird"):
		return 0, t.file.Errorf("is a Sea-Bird file that names no columns; if it is raw (.hex), make a .cnv with Data Conversion, and if it was cut short, copy it again")
	case strings.HasPrefix(input.Fold(first), "<!doctype"), strings.HasPrefix(first, "<html"), strings.HasPrefix(first, "version https://git-lfs"):
		return 0, t.file.Errorf("is a web page or a link to the data, not the data; download the file itself")
	case len(lines) > 1 && strings.HasPrefix(lines[1], "#COMMA SEPARATED LATITUDE"):
		return 0, t.file.Errorf("is a World Ocean Atlas grid, with a column for each depth; write the cells that you want as a table with a row for each depth")
	}
	return from, nil
}

// readPangaeaEvent takes the site from PANGAEA's description, if that has just one event.
func (t *table) readPangaeaEvent(description []string) {
	for i, line := range description[:len(description)-1] {
		if strings.HasPrefix(line, "Event(s):") && !strings.HasPrefix(description[i+1], "\t") {
			for entry := range strings.SplitSeq(line, " * ") {
				t.site.readHeader(entry)
			}
		}
	}
}

// findHeader returns the line and the delimiter that name the most quantities, among the lines above the
// numbers. If none names any, it is the last line above them.
func (t *table) findHeader(lines []string, from int) (start int, delimiter byte) {
	start, delimiter = from, ','
	best, tried, numeric := -1, 0, 0
	for i := from; i < len(lines) && tried < maxHeaderLines && numeric < 3; i++ {
		line := lines[i]
		if strings.HasPrefix(line, "//") || strings.Trim(line, " \t,;") == "" || len(line) > 100*maxColumns {
			continue
		}
		comment := line[0] == '#' || line[0] == '%'
		if comment && i+1 < len(lines) && strings.HasPrefix(lines[i+1], line[:1]) && i+2 < len(lines) && strings.HasPrefix(lines[i+2], line[:1]) {
			continue // a header that is a comment is the last one, or the last but for its units
		}
		tried++
		isData := false
		for _, d := range []byte("\t,;| ") {
			if strings.IndexByte(line, d) < 0 {
				continue
			}
			cells := splitHeader(line, d)
			if count(cells, isNumber) >= 2 {
				isData = isData || !comment
				continue
			}
			if score := t.scoreHeader(cells, d); score > best || score == best && numeric == 0 && !hasVerticalUnit(cells) && count(cells, isNumber) == 0 {
				start, delimiter, best = i, d, score
			}
		}
		if isData && best > 1 {
			numeric++
		}
	}
	return start, delimiter
}

// scoreHeader counts the roles that cells name. Prose, which splits at spaces, loses to a delimited line.
func (t *table) scoreHeader(cells []string, delimiter byte) int {
	var found [len(roleNames)]bool
	for _, cell := range cells[:min(len(cells), maxColumns)] {
		name, _ := splitUnit(cell)
		r, _, _ := recognise(name)
		found[r] = true
		for key, wanted := range t.options.Columns {
			if wanted, _ := splitUnit(wanted); input.Fold(wanted) == input.Fold(name) {
				found[slices.Index(roleNames[:], key)] = true
			}
		}
	}
	score := 2 * count(found[depth:stationID], func(is bool) bool { return is })
	if delimiter == ' ' {
		return score
	}
	return score + 1
}

func hasVerticalUnit(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		_, isDepth := conversionOf(depth, cell)
		_, isPressure := conversionOf(pressure, cell)
		return isDepth || isPressure
	})
}

func count[T any](list []T, is func(T) bool) int {
	n := 0
	for _, item := range list {
		if is(item) {
			n++
		}
	}
	return n
}

func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(strings.Replace(input.CleanNumber(cell), ",", ".", 1), 64)
	return err == nil && !input.IsMissing(cell)
}

func splitHeader(line string, delimiter byte) []string {
	line = strings.TrimLeft(line, "#%")
	if delimiter != ' ' {
		return split(line, delimiter)
	}
	cells := spacedCell.FindAllString(line, -1)
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, `"`)
	}
	return cells
}

func split(line string, delimiter byte) []string {
	if strings.Contains(line, `"`) {
		if cells, err := input.SplitRecord(strings.Trim(line, " "), rune(delimiter)); err == nil {
			for i, cell := range cells {
				cells[i] = strings.TrimSuffix(strings.TrimSpace(cell), `"`)
			}
			return cells
		}
	}
	if delimiter == ' ' {
		return strings.Fields(line)
	}
	return strings.Split(line, string(delimiter))
}

// readPreamble takes the site, the fill value and the meaning of columns from the lines above the header.
func (t *table) readPreamble(lines []string, columns []*column) {
	for _, line := range lines[:min(len(lines), maxHeaderLines)] {
		if t.format == formatExchange && strings.HasPrefix(line, "#") {
			continue
		}
		t.site.readHeader(line)
		if m := fillEntry.FindStringSubmatch(line); m != nil {
			t.fillValue = floatOrZero(m[1])
		}
		if m := legendEntry.FindStringSubmatch(line); m != nil {
			for _, c := range columns {
				if c.name == m[1] {
					c.description, c.unit = splitUnit(m[2])
				}
			}
		}
	}
}

// readUnitsRow takes the units from a row below the header, and reports whether it was such a row, or a rule.
func readUnitsRow(cells []string, columns []*column) bool {
	if slices.ContainsFunc(cells, func(cell string) bool { return isNumber(cell) && input.Trim(cell) != "1" }) { // CF's unit for a ratio
		return false
	}
	if !hasVerticalUnit(cells) && slices.ContainsFunc(cells, isNumber) {
		return false
	}
	for i, cell := range cells[:min(len(cells), len(columns))] {
		unit := strings.Trim(input.Trim(cell), "#[]()-=_ ")
		if !input.IsMissing(unit) && !isNumber(unit) {
			columns[i].unit = cmp.Or(columns[i].unit, unit)
		}
	}
	return true
}

func (t *table) readRows(lines []string, first int, delimiter byte) error {
	header, width := t.columns[0].heading, 0
	for i := first; i < len(lines); i++ {
		line := lines[i]
		if strings.HasPrefix(line, "END_DATA") {
			break
		}
		if strings.Trim(line, " \t,;") == "" || line[0] == '#' || line[0] == '%' || strings.HasPrefix(line, "//") {
			continue
		}
		if more := continuationLines(lines[i:], delimiter); more > 0 {
			line = strings.Join(lines[i:i+more+1], " ")
			i += more
		}
		cells := split(line, delimiter)
		if len(cells) == len(t.columns)+1 && line[0] == '"' && header != "" && isNumber(cells[0]) && cells[len(t.columns)] != "" {
			cells = cells[1:] // R's write.table gives its row numbers no heading
		}
		switch {
		case len(cells) == 0, header != "" && cells[0] == header: // files joined end to end repeat the header
			continue
		case len(cells) < width && i == len(lines)-1 && (t.format != formatPlain || startsLikeRow(cells, lines[i-1])):
			return t.at(i + 1).Errorf("ends in the middle of a row; it was cut short, so copy it again")
		case len(cells) > len(t.columns) && input.Trim(strings.Join(cells[len(t.columns):], "")) != "",
			len(cells) < len(t.columns) && delimiter == ' ' && isNumber(cells[0]):
			return t.at(i+1).Errorf("has %d values where the header names %d; give each column one name, and each row a value or NaN for each", len(cells), len(t.columns))
		}
		width = min(len(cells), len(t.columns))
		if err := t.addRow(i+1, cells); err != nil {
			return err
		}
	}
	return t.finish()
}

// startsLikeRow tells the start of a row from a line of words under the table.
func startsLikeRow(cells []string, above string) bool {
	return slices.ContainsFunc(cells, isNumber) || cells[0] != "" && strings.HasPrefix(above, cells[0])
}

// continuationLines counts the further lines that a quoted cell of the first one runs over.
func continuationLines(lines []string, delimiter byte) int {
	isOpen := func(line string) bool { return strings.Count(line, `"`)%2 == 1 }
	if !isOpen(lines[0]) {
		return 0
	}
	if at := strings.LastIndexByte(lines[0], '"'); at > 0 && lines[0][at-1] != delimiter { // as in 5" net
		return 0
	}
	return 1 + slices.IndexFunc(lines[1:min(len(lines), 20)], isOpen)
}
