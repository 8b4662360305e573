package city

import "rsuplan/model"

// WithPlaces returns a copy of a street city whose instance has the params' added points, and their sites
// if they list any.
func (c *City) WithPlaces(p *model.Params) (*City, error) {
	extended, err := c.Network.With(p.AddedPoints)
	if err != nil {
		return nil, err
	}
	wider, in := *c, *extended
	wider.Network = &in
	if locator := c.Locator(); extended != c.Network && locator.OnEarth() {
		for _, added := range p.AddedPoints {
			in.LonLat[added.Point] = locator.Place(in.Points[added.Point])
		}
	}
	if len(p.Sites) > 0 {
		in.Sites = make([]int32, len(p.Sites))
		for i, site := range p.Sites {
			in.Sites[i] = int32(site.Cell)
		}
	}
	return &wider, nil
}
