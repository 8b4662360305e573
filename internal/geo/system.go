package geo

import (
	"math"

	"github.com/paulmach/orb"
)

// system is a method with its origin, scale, unit and datum.
type system struct {
	text, caveat string
	method       method
	// shift is nil for a datum that is taken to be WGS 84.
	shift *helmert
	lon0  float64
	scale float64
	// falseOrigin is in metres, whatever the unit.
	falseOrigin orb.Point
	// unit is the metres in one unit of the plane.
	unit float64
}

func (s *system) String() string { return s.text }
func (s *system) Caveat() string { return s.caveat }

func (s *system) Forward(p orb.Point) orb.Point {
	if s.shift != nil {
		p = s.shift.fromWGS84(p)
	}
	x, y := s.method.forward(wrap(p[0]-s.lon0)*radian, p[1]*radian)
	return orb.Point{(x*s.scale + s.falseOrigin[0]) / s.unit, (y*s.scale + s.falseOrigin[1]) / s.unit}
}

func (s *system) Inverse(p orb.Point) orb.Point {
	lon, lat := s.method.inverse((p[0]*s.unit-s.falseOrigin[0])/s.scale, (p[1]*s.unit-s.falseOrigin[1])/s.scale)
	if math.Abs(lon) > math.Pi*(1+1e-9) {
		return orb.Point{math.NaN(), math.NaN()}
	}
	p = orb.Point{wrap(lon/radian + s.lon0), lat / radian}
	if s.shift != nil {
		p = s.shift.toWGS84(p)
	}
	return p
}

// helmert is the seven-parameter change from a local datum to WGS 84, as PROJ's +towgs84 gives it:
// three moves in metres, three turns in arc seconds and a stretch in parts per million.
type helmert struct {
	local  ellipsoid
	params [7]float64
}

func (h *helmert) toWGS84(p orb.Point) orb.Point {
	return wgs84.geodetic(h.apply(h.local.geocentric(p), 1))
}

// fromWGS84 negates the parameters, which is the inverse to a centimetre, as they are all small.
func (h *helmert) fromWGS84(p orb.Point) orb.Point {
	return h.local.geodetic(h.apply(wgs84.geocentric(p), -1))
}

func (h *helmert) apply(v [3]float64, sign float64) [3]float64 {
	turn := sign * radian / 3600
	rx, ry, rz := h.params[3]*turn, h.params[4]*turn, h.params[5]*turn
	stretch := 1 + sign*h.params[6]*1e-6
	return [3]float64{
		sign*h.params[0] + stretch*(v[0]-rz*v[1]+ry*v[2]),
		sign*h.params[1] + stretch*(rz*v[0]+v[1]-rx*v[2]),
		sign*h.params[2] + stretch*(-ry*v[0]+rx*v[1]+v[2]),
	}
}

func (el ellipsoid) geocentric(p orb.Point) [3]float64 {
	sinLon, cosLon := math.Sincos(p[0] * radian)
	sinLat, cosLat := math.Sincos(p[1] * radian)
	normal := el.a / math.Sqrt(1-el.e2()*sinLat*sinLat)
	return [3]float64{normal * cosLat * cosLon, normal * cosLat * sinLon, normal * (1 - el.e2()) * sinLat}
}

// geodetic is Bowring's formula, exact to rounding near the surface.
func (el ellipsoid) geodetic(v [3]float64) orb.Point {
	axial, polar := math.Hypot(v[0], v[1]), el.a*(1-el.f)
	sin, cos := math.Sincos(math.Atan2(v[2]*el.a, axial*polar))
	lat := math.Atan2(v[2]+el.e2()/(1-el.e2())*polar*sin*sin*sin, axial-el.e2()*el.a*cos*cos*cos)
	return orb.Point{math.Atan2(v[1], v[0]) / radian, lat / radian}
}
