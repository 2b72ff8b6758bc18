package cast

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A site is the position and time of a cast. A field that is unknown is NaN.
type site struct {
	latitude, longitude float64 // degrees north and east
	day                 float64 // days since 1970-01-01
	hour                float64 // of the day, taken to be UTC
}

func unknownSite() site {
	return site{latitude: math.NaN(), longitude: math.NaN(), day: math.NaN(), hour: math.NaN()}
}

var (
	// headerEntry matches "name: value" or "name = value", after any comment marks.
	headerEntry = regexp.MustCompile(`^[*#%/\s]*([A-Za-z][^:=]{0,40}?)\s*[:=]\s*(.+)$`)
	// bareCoordinate matches a position that a Sea-Bird operator typed without a name, such as "** 04 05.20 N".
	bareCoordinate = regexp.MustCompile(`^\*\*\s*(\d{1,3}\s+\d{1,2}[.,]\d+\s*([NSEW]))\s*$`)
	// anglePattern captures a hemisphere, degrees, minutes, seconds and a hemisphere. Only the degrees are required.
	anglePattern = regexp.MustCompile(`^([NSEW]?)\s*([+-]?\d+(?:\.\d*)?)(?:[°º:\s]+(\d+(?:\.\d*)?))?(?:['′:\s]+(\d+(?:\.\d*)?))?[°º'′"″\s]*([NSEW]?)(?:\s*\[.*)?$`)
	timeOfDay    = regexp.MustCompile(`(?:^|[T\s]+)(\d{1,2}):(\d\d)(.*)$`)
	packedTime   = regexp.MustCompile(`^([01]\d|2[0-3])([0-5]\d)$`) // HHMM, as in WHP-Exchange
)

// readHeader sets the part of the site that a line above the data gives, such as "** Latitude: N44 41.056". It
// ignores any other line, and a part that is known already.
func (s *site) readHeader(line string) {
	if len(line) > 200 {
		return
	}
	if m := bareCoordinate.FindStringSubmatch(line); m != nil {
		if m[2] == "N" || m[2] == "S" {
			s.setIfUnknown(latitude, m[1], input.UnknownOrder)
		} else {
			s.setIfUnknown(longitude, m[1], input.UnknownOrder)
		}
	} else if m := headerEntry.FindStringSubmatch(line); m != nil {
		name, _ := splitUnit(m[1])
		name = strings.Join(words(name), "")
		for r := latitude; r <= date; r++ {
			if labelNames[r].MatchString(name) {
				s.setIfUnknown(r, strings.TrimRight(m[2], ",;\t "), input.UnknownOrder)
			}
		}
	}
}

// knows reports whether the latitude, longitude or date is known.
func (s *site) knows(r role) bool {
	return !math.IsNaN(map[role]float64{latitude: s.latitude, longitude: s.longitude, date: s.day}[r])
}

// setIfUnknown parses text as the latitude, longitude or date, unless that is known already. It ignores text that
// cannot be parsed or is out of range.
func (s *site) setIfUnknown(r role, text string, order input.DateOrder) {
	switch {
	case r == latitude && math.IsNaN(s.latitude):
		if v := parseDegrees(text); math.Abs(v) <= 90 {
			s.latitude = v
		}
	case r == longitude && math.IsNaN(s.longitude):
		if v := parseDegrees(text); v >= -180 && v <= 360 {
			s.longitude = math.Remainder(v, 360)
		}
	case r == date:
		s.setTimeIfUnknown(text, order)
	}
}

// setTimeIfUnknown is [site.setIfUnknown] for a date, a time of day, or both.
func (s *site) setTimeIfUnknown(text string, order input.DateOrder) {
	clock := packedTime.FindStringSubmatch(text)
	if clock == nil {
		clock = timeOfDay.FindStringSubmatch(text)
	}
	if clock != nil {
		text = strings.TrimSuffix(text, clock[0])
		// A time of exactly 00:00 usually belongs to a date whose time is unknown, so it is ignored.
		if hour := floatOrZero(clock[1]) + floatOrZero(clock[2])/60; math.IsNaN(s.hour) && hour > 0 {
			s.hour = hour
		}
	}
	if day, err := input.Date(text, order); err == nil && math.IsNaN(s.day) {
		s.day = day
	}
}

// parseDegrees parses decimal degrees, or degrees with minutes and seconds. South and west are negative. It returns
// NaN for any other text.
func parseDegrees(text string) float64 {
	text = strings.ToUpper(strings.Replace(input.CleanNumber(text), ",", ".", 1))
	if v, err := strconv.ParseFloat(text, 64); err == nil {
		return v
	}
	m := anglePattern.FindStringSubmatch(text)
	if m == nil {
		return math.NaN()
	}
	v := math.Abs(floatOrZero(m[2])) + floatOrZero(m[3])/60 + floatOrZero(m[4])/3600
	if m[2][0] == '-' || strings.ContainsAny(m[1]+m[5], "SW") {
		return -v
	}
	return v
}

// floatOrZero parses a number, and returns 0 if the text is empty or is not one.
func floatOrZero(digits string) float64 {
	v, _ := strconv.ParseFloat(digits, 64)
	return v
}

// isNight reports whether the sun is known to have been down. It is false if any part of the site is unknown. The
// formula for the sun's elevation is good to about four degrees, so the sun must be that far below the horizon.
func (s site) isNight() bool {
	const radian, year = math.Pi / 180, 365.2422
	declination := -23.44 * radian * math.Cos(2*math.Pi*(s.day+10)/year)
	hourAngle := (15*(s.hour-12) + s.longitude) * radian
	sine := math.Sin(s.latitude*radian)*math.Sin(declination) +
		math.Cos(s.latitude*radian)*math.Cos(declination)*math.Cos(hourAngle)
	return sine < math.Sin(-4*radian)
}
