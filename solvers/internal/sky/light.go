package sky

import "math"

// Horizon is the altitude, in degrees, at which the sun or the moon is seen to rise and set.
const Horizon = -5.0 / 6

const (
	sunlight  = 133775 // lx, above the atmosphere
	starlight = 0.0005 // lx, with airglow
	// earthRadius is the radius of the Earth divided by the height that the atmosphere would have at constant
	// density. It enters the air mass: the length of a ray's path through the air, relative to a vertical path.
	earthRadius = 753.66156
)

// Lux returns the illuminance of a level surface under a clear sky.
func (v View) Lux() float64 {
	return sunlight*transmittance(v.Sun) + v.moonlight()*transmittance(v.Moon) + starlight
}

// moonlight returns the moon's illuminance above the atmosphere, in lx. It depends mainly on the moon's phase.
func (v View) moonlight() float64 {
	sin, cos := math.Sincos(v.Elongation)
	phase := 0.892*math.Exp(-3.343*math.Exp(-0.632*math.Log(math.Tan(v.Elongation/2)))) +
		0.0344*(sin-v.Elongation*cos)
	return 0.418 * phase / (1 - 0.005*cos - 0.03*math.Sin(v.Moon*degree))
}

// transmittance returns the share of a body's light that reaches a level surface, directly or by scattering.
// Refraction is applied only from [Horizon] upward, so the result has a small jump there.
func transmittance(altitude float64) float64 {
	if altitude >= Horizon {
		altitude += 1 / (60 * math.Tan((altitude+8.6/(altitude+4.42))*degree))
	}
	sin := math.Sin(altitude * degree)
	airMass := math.Sqrt(earthRadius*earthRadius*sin*sin+2*earthRadius+1) - earthRadius*sin
	return sin*math.Exp(-0.21*airMass) + 0.0289*math.Exp(-0.042*airMass)*(1+(altitude+90)*sin/57.29578)
}
