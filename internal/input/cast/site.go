package cast

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A site is where and when a cast was made. What is unknown is NaN.
type site struct {
	latitude, longitude float64
	day                 float64 // since 1970-01-01
	hour                float64
}

func unknownSite() site {
	return site{latitude: math.NaN(), longitude: math.NaN(), day: math.NaN(), hour: math.NaN()}
}

var (
	headerEntry    = regexp.MustCompile(`^[*#%/\s]*([A-Za-z][^:=]{0,40}?)\s*[:=]\s*(.+)$`)
	bareCoordinate = regexp.MustCompile(`^\*\*\s*(\d{1,3}\s+\d{1,2}[.,]\d+\s*([NSEW]))\s*$`)
	angle          = regexp.MustCompile(`^([NSEW]?)\s*([+-]?\d+(?:\.\d*)?)(?:[°º:\s]+(\d+(?:\.\d*)?))?(?:['′:\s]+(\d+(?:\.\d*)?))?[°º'′"″\s]*([NSEW]?)(?:\s*\[.*)?$`)
	timeOfDay      = regexp.MustCompile(`(?:^|[T\s]+)(\d{1,2}):(\d\d)(.*)$`)
	packedTime     = regexp.MustCompile(`^([01]\d|2[0-3])([0-5]\d)$`)
)

// readHeader learns what it can from a line above the data, such as "** Latitude: N44 41.056".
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

func (s *site) knows(r role) bool {
	return !math.IsNaN(map[role]float64{latitude: s.latitude, longitude: s.longitude, date: s.day}[r])
}

// setIfUnknown reads a part of the site, unless that is known already.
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

func (s *site) setTimeIfUnknown(text string, order input.DateOrder) {
	clock := packedTime.FindStringSubmatch(text)
	if clock == nil {
		clock = timeOfDay.FindStringSubmatch(text)
	}
	if clock != nil {
		text = strings.TrimSuffix(text, clock[0])
		// Midnight to the minute is usually a date without a time.
		if hour := floatOrZero(clock[1]) + floatOrZero(clock[2])/60; math.IsNaN(s.hour) && hour > 0 {
			s.hour = hour
		}
	}
	if day, err := input.Date(text, order); err == nil && math.IsNaN(s.day) {
		s.day = day
	}
}

// parseDegrees reads decimal degrees, or degrees with minutes and seconds. It gives NaN for anything else.
func parseDegrees(text string) float64 {
	text = strings.ToUpper(strings.Replace(input.CleanNumber(text), ",", ".", 1))
	if v, err := strconv.ParseFloat(text, 64); err == nil {
		return v
	}
	m := angle.FindStringSubmatch(text)
	if m == nil {
		return math.NaN()
	}
	v := math.Abs(floatOrZero(m[2])) + floatOrZero(m[3])/60 + floatOrZero(m[4])/3600
	if m[2][0] == '-' || strings.ContainsAny(m[1]+m[5], "SW") {
		return -v
	}
	return v
}

// floatOrZero reads digits that a pattern has matched, and gives 0 for none.
func floatOrZero(digits string) float64 {
	v, _ := strconv.ParseFloat(digits, 64)
	return v
}

// isNight reports whether the sun is known to have been down, taking the time as UTC. The elevation is
// good to about four degrees.
func (s site) isNight() bool {
	const radian, year = math.Pi / 180, 365.2422
	declination := -23.44 * radian * math.Cos(2*math.Pi*(s.day+10)/year)
	hourAngle := (15*(s.hour-12) + s.longitude) * radian
	sine := math.Sin(s.latitude*radian)*math.Sin(declination) + math.Cos(s.latitude*radian)*math.Cos(declination)*math.Cos(hourAngle)
	return sine < math.Sin(-4*radian)
}
