package sky

import "math"

const (
	sunlight  = 133775 // lx, above the atmosphere
	starlight = 0.0005 // lx, with airglow
	// earthRadius is in units of the height of a homogeneous atmosphere.
	earthRadius = 753.66156
)

// Lux returns the illuminance of a level surface under a clear sky.
func (v View) Lux() float64 {
	return sunlight*transmitted(v.Sun) + v.moonlight()*transmitted(v.Moon) + starlight
}

// moonlight is the moon's illuminance above the atmosphere, which depends on its phase.
func (v View) moonlight() float64 {
	sin, cos := math.Sincos(v.Elongation)
	phase := 0.892*math.Exp(-3.343*math.Exp(-0.632*math.Log(math.Tan(v.Elongation/2)))) + 0.0344*(sin-v.Elongation*cos)
	return 0.418 * phase / (1 - 0.005*cos - 0.03*math.Sin(v.Moon*degree))
}

// transmitted is the share of a body's light that reaches a level surface, direct and scattered.
// Refraction sets in as the body rises, so there is a small step at an altitude of −5/6°.
func transmitted(altitude float64) float64 {
	if altitude >= -5.0/6 {
		altitude += 1 / (60 * math.Tan((altitude+8.6/(altitude+4.42))*degree))
	}
	sin := math.Sin(altitude * degree)
	airMass := math.Sqrt(earthRadius*earthRadius*sin*sin+2*earthRadius+1) - earthRadius*sin
	return sin*math.Exp(-0.21*airMass) + 0.0289*math.Exp(-0.042*airMass)*(1+(altitude+90)*sin/57.29578)
}
