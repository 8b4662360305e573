package city

import (
	"rsuplan/internal/source"
	"rsuplan/model"
)

// Model returns [model.Cells] or [model.Streets].
func (c *City) Model() string {
	if c.Network != nil {
		return model.Streets
	}
	return model.Cells
}

// Slots returns the length of the horizon in slots.
func (c *City) Slots() int {
	if c.Network != nil {
		return c.Network.Slots
	}
	return c.Instance.Slots
}

// SlotSeconds returns the length of a slot.
func (c *City) SlotSeconds() int {
	if c.Network != nil {
		return c.Network.SlotSeconds
	}
	return c.Instance.SlotSeconds
}

// Places returns the number of cells or of street points.
func (c *City) Places() int {
	if c.Network != nil {
		return len(c.Network.Points)
	}
	return len(c.Instance.Cells)
}

// TransitIDs returns the ids of the transit vehicles on the map, in the order of Duties.
func (c *City) TransitIDs() []string {
	var ids []string
	if c.Network != nil {
		for _, vehicle := range c.Network.Transit {
			ids = append(ids, vehicle.ID)
		}
		return ids
	}
	for _, vehicle := range c.Instance.Transit {
		ids = append(ids, vehicle.ID)
	}
	return ids
}

// Bytes estimates the memory that the city takes, counting only what grows with it.
func (c *City) Bytes() int64 {
	const pair, record = 16, 80
	bytes := source.InstanceBytes(c.Instance, c.Network) + 2*pair*len(c.Streets) + c.Journeys.Bytes()
	if e := c.Estimate; e != nil {
		bytes += 8*len(e.Doubts) + record*len(e.Checks)
	}
	if p := c.Priority; p != nil {
		bytes += source.ZoneBytes(p.Zones) + 8*len(p.Plain)*c.Places()
	}
	for _, road := range c.Roads {
		bytes += 2*pair + pair*len(road.Line)
	}
	for _, way := range c.Ways {
		bytes += record + 4*len(way.Points)
	}
	for _, duty := range c.Duties {
		bytes += record * len(duty.Trips)
	}
	return int64(bytes)
}
