package streets

import (
	"fmt"
	"math"
	"slices"

	"rsuplan/internal/fault"
	"rsuplan/model"
)

// With returns the instance with a scenario's points, in place of any that were added before. They
// reach as other points do, and are in nobody's reach. Given none, it returns the instance itself.
// The copy shares all that it can, the reach of the city's own points included.
func (in *Instance) With(added []model.AddedPoint) (*Instance, error) {
	if err := in.validateAdded(added); err != nil {
		return nil, err
	}
	out := in.extended(added)
	if out != in {
		out.radio = &radio{base: in}
		if len(in.LonLat) > 0 {
			out.LonLat = slices.Concat(in.LonLat[:in.own()], in.locate(out.Points[in.own():]))
		}
	}
	return out, nil
}

func (in *Instance) validateAdded(added []model.AddedPoint) error {
	for i, a := range added {
		if a.Point != in.own()+i {
			return fault.New("", fmt.Sprintf("an added point is numbered %d, where %d comes next", a.Point, in.own()+i),
				"number added points in order, after the city's own")
		}
		if offPlane([2]float64{a.X, a.Y}) {
			return fault.New("", fmt.Sprintf("added point %d is at [%g %g]", a.Point, a.X, a.Y), "give [point, x, y] in metres")
		}
	}
	return nil
}

// extended is [Instance.With] without the longitudes, latitudes and reach.
func (in *Instance) extended(added []model.AddedPoint) *Instance {
	own := in.own()
	same := func(a model.AddedPoint, at [2]float64) bool { return at == [2]float64{a.X, a.Y} }
	if len(added) == 0 || slices.EqualFunc(added, in.Points[own:], same) {
		return in
	}
	radioMutex.Lock()
	out := *in
	radioMutex.Unlock()
	out.Added, out.LonLat, out.radio = len(added), nil, nil
	out.Points = slices.Concat(in.Points[:own], make([][2]float64, len(added)))
	for _, a := range added {
		out.Points[a.Point] = [2]float64{a.X, a.Y}
	}
	out.Weights.Scale = slices.Concat(in.Weights.Scale[:own], make([]float64, len(added)))
	if len(in.Weights.Profile) > 0 {
		out.Weights.Profile = slices.Concat(in.Weights.Profile[:own], make([]int32, len(added)))
	}
	if in.Added > 0 {
		out.Sites = slices.DeleteFunc(slices.Clone(in.Sites), func(site int32) bool { return int(site) >= own })
	}
	return &out
}

// locate returns the longitude and latitude of places in the plane. An instance does not name its
// projection, so each place is reckoned from the nearest point. The error is under a hundredth of
// the distance to that point.
func (in *Instance) locate(places [][2]float64) [][2]float64 {
	order := HilbertOrder(in.Points[:in.own()])
	boxes := make([]box, len(order))
	for i, point := range order {
		boxes[i] = boxOf(in.Points[point])
	}
	tree := newBoxTree(boxes)
	located := make([][2]float64, len(places))
	var near []int32
	for i, at := range places {
		near = near[:0]
		for radius := 16.0; len(near) == 0; radius *= 2 {
			near = tree.near(boxOf(at), radius*radius, near)
		}
		nearest := near[0]
		for _, other := range near {
			if boxes[other].gapTo(at[0], at[1]) < boxes[nearest].gapTo(at[0], at[1]) {
				nearest = other
			}
		}
		// Places half the curve apart are far enough apart to show the plane's scale and north.
		located[i] = in.reckon(at, order[nearest], order[(int(nearest)+len(order)/2)%len(order)])
	}
	return located
}

// reckon returns the longitude and latitude of a place near the point from, taking the plane to keep
// angles, and to be turned and scaled as it is between from and toward.
func (in *Instance) reckon(at [2]float64, from, toward int32) [2]float64 {
	const metersPerDegree = 111_195
	origin, other := in.LonLat[from], in.LonLat[toward]
	offset := func(p [2]float64) complex128 { return complex(p[0]-in.Points[from][0], p[1]-in.Points[from][1]) }
	narrowing := math.Cos(origin[1] * math.Pi / 180)
	degreesPerMeter := complex(1.0/metersPerDegree, 0)
	if span := offset(in.Points[toward]); math.Hypot(real(span), imag(span)) > 10 {
		degreesPerMeter = complex(math.Remainder(other[0]-origin[0], 360)*narrowing, other[1]-origin[1]) / span
	}
	step := offset(at) * degreesPerMeter
	rounded := func(degrees float64) float64 { return math.Round(degrees*1e7) / 1e7 }
	return [2]float64{rounded(math.Remainder(origin[0]+real(step)/narrowing, 360)), rounded(max(-90, min(90, origin[1]+imag(step))))}
}
