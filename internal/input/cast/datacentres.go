package cast

import (
	"regexp"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// This file has the text formats of data centres. Each is a delimited table with something around it.

// readPangaeaEvent takes the site from a PANGAEA description that lists just one event (sampling operation). Further
// events would follow on lines that start with a tab, and then the site is left to the columns.
func (t *table) readPangaeaEvent(description []string) {
	for i, line := range description[:len(description)-1] {
		if strings.HasPrefix(line, "Event(s):") && !strings.HasPrefix(description[i+1], "\t") {
			for entry := range strings.SplitSeq(line, " * ") {
				t.site.readHeader(entry)
			}
		}
	}
}

// readPangaea reads a table from the PANGAEA archive, which stands below a description between /* and */.
func (t *table) readPangaea(src *source) error {
	t.format = formatPangaea
	lines := src.lines()
	from := lineStartingWith(lines, "*/") + 1
	if from == 0 || from == len(lines) {
		return t.file.Errorf("ends inside its PANGAEA description; it was cut short, so download it again")
	}
	t.readPangaeaEvent(lines[:from])
	return t.readDelimited(lines, from)
}

// exchangeStamp matches the first line of a WHP-Exchange file: its type, and a stamp that should start with a date.
var exchangeStamp = regexp.MustCompile(`^(CTD|BOTTLE),\s*\d*[A-Za-z]`)

// isExchange reports whether a file is in the WHP-Exchange format of the WOCE Hydrographic Programme. The header
// of a plain table, such as "CTD,depth,temp", also matches exchangeStamp. So if a letter follows the comma at
// once, the file must have the format's NUMBER_HEADERS line too.
func isExchange(src *source) bool {
	first, _, _ := strings.Cut(src.text(), "\n")
	if !exchangeStamp.MatchString(first) {
		return false
	}
	_, stamp, _ := strings.Cut(first, ",")
	return stamp[0] <= '9' || lineStartingWith(src.lines(), "NUMBER_HEADERS") >= 0
}

// readExchange reads a WHP-Exchange file of CTD or bottle data.
func (t *table) readExchange(src *source) error {
	t.format = formatExchange
	lines := src.lines()
	if lineStartingWith(lines, "END_DATA") < 0 {
		return t.file.Errorf("has no END_DATA, which ends a WHP-Exchange file; it was cut short, so download it again")
	}
	return t.readDelimited(lines, 0)
}

// readODV reads an Ocean Data View spreadsheet that starts with // comments.
func (t *table) readODV(src *source) error {
	t.format = formatODV
	lines := src.lines()
	isContent := func(line string) bool { return input.Trim(line) != "" && !strings.HasPrefix(line, "//") }
	if !slices.ContainsFunc(lines, isContent) {
		return t.file.Errorf("ends inside its ODV comments; it was cut short, so download it again")
	}
	return t.readDelimited(lines, 0)
}

// hasODVColumns reports whether a header starts with Ocean Data View's columns. It identifies a spreadsheet that
// has no comments, which matters because ODV's quality flags have meanings of their own.
func hasODVColumns(columns []*column) bool {
	return len(columns) > 3 && columns[0].name == "Cruise" && columns[1].name == "Station" && columns[2].name == "Type"
}

// isWorldOceanAtlas reports whether a file is a CSV grid of the World Ocean Atlas, which says so on its second line.
func isWorldOceanAtlas(src *source) bool {
	_, rest, _ := strings.Cut(src.text(), "\n")
	return strings.HasPrefix(rest, "#COMMA SEPARATED LATITUDE")
}

// lineStartingWith returns the index of the first line that starts with prefix after any spaces, or -1.
func lineStartingWith(lines []string, prefix string) int {
	return slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), prefix) })
}
