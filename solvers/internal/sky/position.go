// Package sky gives the light of the sun, the moon and the stars at the surface of the sea.
//
// Read position.go first. It finds where the sun and the moon are, with the low-precision series of the
// Astronomical Almanac. Then light.go turns their positions into illuminance, in lux (lx), with the formulas of US
// Naval Observatory Circular 171 (Janiczek & DeYoung 1987). The altitude of a body is its angle above the horizon.
package sky

import "math"

const (
	degree = math.Pi / 180 // one degree, in radians
	// j2000 is noon on 2000-01-01, the epoch of the series, in days since 1970-01-01.
	j2000 = 10957.5
	// moonParallax is the moon's mean horizontal parallax in degrees.
	moonParallax = 0.95
)

// Place is a position on Earth, in degrees north and east.
type Place struct {
	Latitude, Longitude float64
}

// View gives the positions of the sun and the moon as seen from the surface, without refraction.
type View struct {
	Sun, Moon  float64 // altitudes, in degrees
	Elongation float64 // the angle between the two, in radians
}

// View returns the sky at a time given in days since 1970-01-01 00:00 UTC.
func (p Place) View(utc float64) View {
	days := utc - j2000
	sun, moon, zenith := sunDirection(days), moonDirection(days), p.zenith(days)
	moonSine := moon.cosine(zenith)
	return View{
		Sun:        math.Asin(sun.cosine(zenith)) / degree,
		Moon:       math.Asin(moonSine)/degree - moonParallax*math.Sqrt(1-moonSine*moonSine),
		Elongation: math.Acos(sun.cosine(moon)),
	}
}

// direction is a unit vector in ecliptic coordinates, with x toward the March equinox.
type direction struct{ x, y, z float64 }

// directionAt returns the direction at a longitude and latitude in degrees.
func directionAt(longitude, latitude float64) direction {
	sinLon, cosLon := math.Sincos(longitude * degree)
	sinLat, cosLat := math.Sincos(latitude * degree)
	return direction{cosLat * cosLon, cosLat * sinLon, sinLat}
}

// cosine returns the cosine of the angle between two directions. It is clamped to [−1, 1], because rounding could
// otherwise take it outside the domain of Asin and Acos.
func (d direction) cosine(e direction) float64 {
	return max(-1, min(1, d.x*e.x+d.y*e.y+d.z*e.z))
}

// zenith returns the direction straight up from p, at a time in days since [j2000]. It finds the direction in
// equatorial coordinates, and rotates it by the tilt of the Earth's axis.
func (p Place) zenith(days float64) direction {
	siderealTime := 280.46061837 + 360.98564736629*days + p.Longitude
	equatorial := directionAt(siderealTime, p.Latitude)
	sinTilt, cosTilt := math.Sincos((23.439 - 4e-7*days) * degree)
	return direction{
		equatorial.x, cosTilt*equatorial.y + sinTilt*equatorial.z, cosTilt*equatorial.z - sinTilt*equatorial.y,
	}
}

// sunDirection returns the direction of the sun at a time in days since [j2000]. Its longitude is the mean
// longitude plus the equation of the centre, which corrects for the Earth's elliptical orbit.
func sunDirection(days float64) direction {
	sinAnomaly, cosAnomaly := math.Sincos((357.528 + 0.9856003*days) * degree)
	return directionAt(280.460+0.9856474*days+1.915*sinAnomaly+0.040*sinAnomaly*cosAnomaly, 0)
}

// periodicTerm is amplitude · sin(phase + rate·T), in degrees, with T in Julian centuries.
type periodicTerm struct{ amplitude, phase, rate float64 }

// These terms are added to the moon's mean longitude, and to its mean latitude of 0.
var (
	moonLongitude = []periodicTerm{
		{6.29, 135.0, 477198.87}, {-1.27, 259.3, -413335.36}, {0.66, 235.7, 890534.22},
		{0.21, 269.9, 954397.74}, {-0.19, 357.5, 35999.05}, {-0.11, 186.5, 966404.03},
	}
	moonLatitude = []periodicTerm{
		{5.13, 93.3, 483202.02}, {0.28, 228.2, 960400.89}, {-0.28, 318.3, 6003.15}, {-0.17, 217.6, -407332.21},
	}
)

func sumTerms(terms []periodicTerm, centuries float64) (total float64) {
	for _, term := range terms {
		total += term.amplitude * math.Sin((term.phase+term.rate*centuries)*degree)
	}
	return total
}

// moonDirection returns the direction of the moon from the Earth's centre, at a time in days since [j2000].
func moonDirection(days float64) direction {
	centuries := days / 36525
	longitude := 218.32 + 481267.881*centuries + sumTerms(moonLongitude, centuries)
	return directionAt(longitude, sumTerms(moonLatitude, centuries))
}
