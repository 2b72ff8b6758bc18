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

	plainNumber  = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
	commaNumber  = regexp.MustCompile(`^[+-]?\d*,\d+([eE][+-]?\d+)?$`)
	leadingZero  = regexp.MustCompile(`^[+-]?0\d+$`)
	oneGroup     = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
	manyGroups   = regexp.MustCompile(`^[+-]?\d{1,3}([.,'’_\pZ]\d{3})+([.,]\d+)?$`)
	missingWords = []string{"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "~", "-", "."}
)

// CleanNumber trims a number and gives it an ASCII minus.
func CleanNumber(text string) string {
	if isSimple(text) {
		return text
	}
	return minusSigns.Replace(Trim(text))
}

// isSimple reports whether text is a number as programs write it, which no pattern need look at:
// only digits, signs, points and exponents, ending in a digit, and with no leading zero.
func isSimple(text string) bool {
	isDigit := func(i int) bool { return i >= 0 && i < len(text) && text[i]-'0' <= 9 }
	for i := range len(text) {
		if c := text[i]; !isDigit(i) && c != '.' && c != '-' && c != 'e' && c != '+' {
			return false
		}
	}
	first := len(text) - len(strings.TrimLeft(text, "+-"))
	return isDigit(len(text)-1) && (text[first] != '0' || !isDigit(first+1))
}

// IsMissing reports whether a cell is empty or holds one of the usual marks for no value.
func IsMissing(text string) bool {
	return !isSimple(text) && slices.Contains(missingWords, strings.ToLower(CleanNumber(text)))
}

// Number reads a number written with a decimal point.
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
	case oneGroup.MatchString(text):
		return 0, fmt.Errorf("%s is ambiguous; write %s or %s", Quote(text), strings.Replace(text, ",", "", 1), strings.Replace(text, ",", ".", 1))
	case commaNumber.MatchString(text):
		return 0, fmt.Errorf("%s has a decimal comma; write %s, or a list as [a, b]", Quote(text), strings.Replace(text, ",", ".", 1))
	case manyGroups.MatchString(text):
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

// MayBeThousands reports whether the one separator in a number could be grouping thousands.
func MayBeThousands(text string) bool { return oneGroup.MatchString(CleanNumber(text)) }
