package input

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/schema"
)

// DateOrder says how to read a date such as 03/05/2017.
type DateOrder uint8

// The orders of day and month. With UnknownOrder, a date is accepted only if it can be read in just one way.
const (
	UnknownOrder DateOrder = iota
	DayFirst
	MonthFirst
)

var (
	// midnightSuffix matches a time of 00:00 after a date, which spreadsheets and pandas add to plain dates.
	midnightSuffix = regexp.MustCompile(`(?i)[T ](0?0:00(:00([.,]0+)?)?|12:00(:00)?\pZ?AM) ?(Z|UTC|[+-]00:?00)?$`)
	timeOfDay      = regexp.MustCompile(`\d:\d\d`)
	yearLast       = regexp.MustCompile(`^(\d{1,2})[-/.] ?(\d{1,2})[-/.] ?(\d{4})$`)
	ordinalSuffix  = regexp.MustCompile(`(\d)(st|nd|rd|th)\b`)

	// dateLayouts are the forms that are accepted, once every separator has been replaced by a space.
	dateLayouts = []string{"2006 1 2", "20060102", "2 Jan 2006", "2 January 2006", "Jan 2 2006", "January 2 2006",
		"2006 Jan 2", "2Jan2006", "Monday January 2 2006", "Monday 2 January 2006"}
)

// cleanDate trims a date, makes its dashes ASCII, and removes a time of midnight.
func cleanDate(text string) string { return midnightSuffix.ReplaceAllString(CleanNumber(text), "") }

// OrderOf returns the order that a date proves. For example, 25/12/2017 proves DayFirst, since there is no month 25.
// It returns UnknownOrder if the date proves neither.
func OrderOf(text string) DateOrder {
	first, second, _, ok := splitYearLast(cleanDate(text))
	switch {
	case ok && first > 12:
		return DayFirst
	case ok && second > 12:
		return MonthFirst
	}
	return UnknownOrder
}

// splitYearLast returns the three numbers of a date such as 03/05/2017. ok is false for a date in any other form.
func splitYearLast(text string) (first, second, year int, ok bool) {
	match := yearLast.FindStringSubmatch(text)
	if match == nil {
		return 0, 0, 0, false
	}
	number := func(digits string) int {
		n, _ := strconv.Atoi(digits) // the pattern admits only a few digits
		return n
	}
	return number(match[1]), number(match[2]), number(match[3]), true
}

// AmbiguousDateError reports a date such as 03/05/2017, in which either number could be the month.
type AmbiguousDateError struct {
	Text string

	first, second, year int // the three numbers, in the order written
}

func (e *AmbiguousDateError) Error() string {
	return fmt.Sprintf("%s is ambiguous; write %d-%02d-%02d or %d-%02d-%02d",
		Quote(e.Text), e.year, e.second, e.first, e.year, e.first, e.second)
}

// Date reads a calendar date, and returns it as days since 1970-01-01. If the order is unknown and the date
// could be read in two ways, the error is an [AmbiguousDateError].
func Date(text string, order DateOrder) (float64, error) {
	clean := cleanDate(text)
	if timeOfDay.MatchString(clean) {
		return 0, fmt.Errorf("%s has a time of day; give the date alone, as in 2017-05-03", Quote(text))
	}
	if day, month, year, ok := splitYearLast(clean); ok {
		if order == UnknownOrder {
			order = OrderOf(clean)
		}
		if order == UnknownOrder && day != month {
			return 0, &AmbiguousDateError{Text: text, first: day, second: month, year: year}
		}
		if order == MonthFirst {
			day, month = month, day
		}
		clean = fmt.Sprint(year, month, day)
	}
	isSeparator := func(r rune) bool { return strings.ContainsRune(" \u00a0-/.,", r) }
	words := strings.FieldsFunc(ordinalSuffix.ReplaceAllString(clean, "$1"), isSeparator)
	for _, layout := range dateLayouts {
		if t, err := time.Parse(layout, strings.Join(words, " ")); err == nil {
			return schema.Days(t.Date()), nil
		}
	}
	return 0, fmt.Errorf("%s is not a date; write year-month-day, as in 2017-05-03", Quote(text))
}
