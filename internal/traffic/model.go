package traffic

import (
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// Model is all that is fitted to counts.
type Model struct {
	Coefficients Features
	Errors       Errors
}

// The parts of the estimate's error, by which roads share them.
const (
	errorLevel = iota
	errorContrast
	errorFlow
	errorClass
	errorRegion
	errorDistrict
	errorClassNearby
	errorName
	errorStroke
	errorOwn
	errorCount
)

// Errors holds the standard deviation of each part of the error in the logarithm of the traffic.
type Errors [errorCount]float64

// ErrorNames says which roads share each part of the error.
var ErrorNames = [errorCount]string{
	"the whole map",
	"busy roads against quiet ones",
	"roads with many routed trips against those with few",
	"a class",
	"a region",
	"a district",
	"a class within a region",
	"roads of one name",
	"a road up and down stream",
	"none: a count's own",
}

const (
	// These are the metres at which a shared error has fallen to a quarter.
	regionMeters, districtMeters, nameMeters, strokeMeters = 12_000, 1500, 8000, 4000
	// An error is as fitted at usualDaily vehicles in each direction, and grows as the traffic to the power -quietness.
	usualDaily, quietness = 3000, 0.28
	// serviceShare is what a service road is assumed to carry of a residential one's traffic.
	serviceShare = 0.2
)

// Site is what is known of a place on a road before it is counted.
type Site struct {
	Features Features
	// Scale is the traffic for each unit that the features predict: the directions, less on a service road.
	Scale float64

	at           orb.Point
	class        source.Class
	name, stroke int32
	// busy and doubt follow from a model: the log of the traffic against the usual, and the size of local errors.
	busy, doubt float64
}

// site describes a section.
func (s *Survey) site(cut section) Site {
	first := &s.stretches[cut[0]]
	site := Site{at: first.middle, class: first.class(), name: s.name[cut[0]], stroke: s.stroke[cut[0]]}
	for _, i := range cut {
		site.Scale += s.stretches[i].directions()
		for f, value := range s.features[i] {
			site.Features[f] += value / float64(len(cut))
		}
	}
	if site.class == source.Service {
		site.Scale *= serviceShare
	}
	return site
}

// Prior returns the vehicles a day that the map alone suggests, and readies the site for [Errors.Shared].
func (m *Model) Prior(site *Site) float64 {
	sum := 0.0
	for f, value := range site.Features {
		sum += m.Coefficients[f] * value
	}
	// Counts say little about roads quieter than any that are counted.
	site.busy = max(sum-math.Log(usualDaily), -2.5)
	site.doubt = math.Exp(-quietness * site.busy)
	return site.Scale * math.Exp(sum)
}

// Shared returns the covariance of the errors at two sites, without a count's own.
func (e *Errors) Shared(a, b *Site) float64 {
	wide, local := e.shared(a, b)
	return wide + local
}

// shared parts the covariance into what holds across the map and what is local.
func (e *Errors) shared(a, b *Site) (wide, local float64) {
	x, y := a.at[0]-b.at[0], a.at[1]-b.at[1]
	apart := math.Sqrt(x*x + y*y)
	fading := func(part int, meters float64) float64 {
		size := e[part] * meters / (meters + apart)
		return size * size
	}
	wide = e[errorLevel]*e[errorLevel] + fading(errorRegion, regionMeters) +
		e[errorContrast]*e[errorContrast]*a.busy*b.busy + e[errorFlow]*e[errorFlow]*a.Features[featureFlow]*b.Features[featureFlow]
	// Each step between two classes halves what they share.
	alike := 1 / float64(int(1)<<(max(a.class, b.class)-min(a.class, b.class)))
	wide += alike * e[errorClass] * e[errorClass]
	local = fading(errorDistrict, districtMeters) + alike*fading(errorClassNearby, regionMeters)
	if a.name == b.name && a.name != 0 {
		local += fading(errorName, nameMeters)
	}
	if a.stroke == b.stroke {
		local += fading(errorStroke, strokeMeters)
	}
	return wide, local * a.doubt * b.doubt
}

// Own returns the variance of a count that no other site shares.
func (e *Errors) Own(site *Site) float64 { return e[errorOwn] * e[errorOwn] * site.doubt * site.doubt }
