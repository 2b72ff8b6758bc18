package input

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	minusSigns = strings.NewReplacer("−", "-", "–", "-", "‐", "-", "‑", "-", "－", "-")

	plainNumber   = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)    // 1.5e-3
	commaNumber   = regexp.MustCompile(`^[+-]?\d*,\d+([eE][+-]?\d+)?$`)              // 1,5e-3
	leadingZero   = regexp.MustCompile(`^[+-]?0\d+$`)                                // 010
	groupedNumber = regexp.MustCompile(`^[+-]?\d{1,3}([.,'’_\pZ]\d{3})+([.,]\d+)?$`) // 1,000,000 or 1 000,5
	// missingWords are what spreadsheets, R, pandas, YAML and people write for no value, in lower case.
	missingWords = []string{"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "~", "-", "."}
)

// CleanNumber trims a number and replaces typographic minus signs and dashes by the ASCII minus.
func CleanNumber(text string) string {
	if isSimple(text) {
		return text
	}
	return minusSigns.Replace(Trim(text))
}

// isSimple reports whether text looks like a number as programs write it: it has only digits, signs, points and e,
// ends in a digit, and has no leading zero. Most cells are like this, and they can skip the cleaning and the regular
// expressions, which are slow.
func isSimple(text string) bool {
	for i := range len(text) {
		if c := text[i]; !isDigit(c) && c != '.' && c != '-' && c != 'e' && c != '+' {
			return false
		}
	}
	unsigned := strings.TrimLeft(text, "+-")
	hasLeadingZero := len(unsigned) > 1 && unsigned[0] == '0' && isDigit(unsigned[1])
	return text != "" && isDigit(text[len(text)-1]) && !hasLeadingZero
}

// IsMissing reports whether a cell is empty or holds one of the usual marks for no value.
func IsMissing(text string) bool {
	return !isSimple(text) && slices.Contains(missingWords, strings.ToLower(CleanNumber(text)))
}

// IsMissingMeasurement is [IsMissing] for tables of field data. It also accepts "nd" (no data), which the BCO-DMO
// archive uses.
func IsMissingMeasurement(text string) bool { return IsMissing(text) || strings.EqualFold(text, "nd") }

// Number parses a number written with a decimal point. It refuses decimal commas, thousands separators and leading
// zeros, each with advice. It returns 0 for −0, so that both give the same point.
func Number(text string) (float64, error) {
	if isSimple(text) {
		if v, err := strconv.ParseFloat(text, 64); err == nil {
			return v + 0, nil
		}
	}
	text = CleanNumber(text)
	switch {
	case leadingZero.MatchString(text):
		return 0, fmt.Errorf("%s is ambiguous, since some programs read a leading zero as octal; remove the zero", Quote(text))
	case plainNumber.MatchString(text):
		v, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return 0, fmt.Errorf("%s is too large for a number", Quote(text))
		}
		return v + 0, nil // −0 + 0 is 0
	case MayBeThousands(text):
		return 0, &AmbiguousNumberError{Text: text}
	case commaNumber.MatchString(text):
		return 0, fmt.Errorf("%s has a decimal comma; write %s, or a list as [a, b]", Quote(text), strings.Replace(text, ",", ".", 1))
	case groupedNumber.MatchString(text):
		return 0, fmt.Errorf("%s has thousands separators; remove them", Quote(text))
	}
	return 0, fmt.Errorf("%s is not a number; write it like 0.25 or 1e-3, without a unit", Quote(text))
}

// HasComma reports whether text is a number with a comma in it, such as 0,5 or 1,000.
func HasComma(text string) bool {
	return strings.Contains(text, ",") && commaNumber.MatchString(CleanNumber(text))
}

// HasPoint reports whether text is a number with a point in it, such as 0.5 or 1.000.
func HasPoint(text string) bool {
	return strings.Contains(text, ".") && plainNumber.MatchString(CleanNumber(text))
}

// MayBeThousands reports whether the only mark in a number could be grouping thousands, as in 1,250 or 12.500:
// one to three digits that do not start with 0, then a point or a comma, then three digits. It avoids a regular
// expression because it is called for every cell of a cast.
func MayBeThousands(text string) bool {
	if n := len(text); n > 0 && isDigit(text[n-1]) && (n < 5 || text[n-4] != '.' && text[n-4] != ',') {
		return false // the usual case, which needs no cleaning
	}
	text = CleanNumber(text)
	if text != "" && (text[0] == '+' || text[0] == '-') {
		text = text[1:]
	}
	mark := len(text) - len(".000")
	if mark < 1 || mark > 3 || text[0] == '0' || text[mark] != '.' && text[mark] != ',' {
		return false
	}
	for i := range len(text) {
		if i != mark && !isDigit(text[i]) {
			return false
		}
	}
	return true
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
