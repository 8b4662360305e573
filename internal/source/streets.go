package source

// Streets is a map as a network: what joins what, and who may drive where.
type Streets struct {
	Ways []Way
	// Barriers are the nodes that a car cannot pass, and Signals those with traffic lights; in order.
	Barriers, Signals []int64
	Bans              []Ban
}

// IsRoad reports whether [Data.Roads] would hold one of the ways. Of a map it leaves out the tram tracks.
// A SUMO net's it keeps, since a tram may have no other edge to run on.
func (d *Data) IsRoad(w *Way) bool { return w.Public || w.Buses != 0 || d.Kind == KindSUMO }

// WithRoads returns a copy that has Roads as well as Streets.
func (d *Data) WithRoads() *Data {
	with := *d
	with.Roads = make([]Road, 0, len(d.Streets.Ways))
	for i := range d.Streets.Ways {
		if w := &d.Streets.Ways[i]; d.IsRoad(w) {
			with.Roads = append(with.Roads, w.Road)
		}
	}
	return &with
}

// Directions says which ways along a line something may go.
type Directions uint8

// The directions, as bits.
const (
	Forward Directions = 1 << iota
	Backward
)

// Way is an unbroken stretch of road or tram track.
type Way struct {
	Road
	// ID is the OpenStreetMap way's or the SUMO edge's. The parts of a way that is split at a gap share it.
	ID string
	// Nodes runs beside Line. Ways join where they share a node, and nowhere else; 0 joins nothing.
	Nodes []int64
	// Cars are the directions open to an ordinary car for most of the day.
	Cars, Buses, Trams Directions
	// Public says that the way carries general traffic, if only at night or for deliveries. A track or a busway does not.
	Public bool
	// SpeedLimit is in metres a second; 0 is unknown.
	SpeedLimit float64
	// NoWaiting marks motorways, trunk roads, their ramps, roundabouts and tunnels.
	NoWaiting, Underground bool
	// Ramp marks a slip road, which has the class of the road that it serves.
	Ramp bool
}

// Ban forbids a car to drive from one way into another, at a node or by way of some ways between.
type Ban struct {
	// Ways index [Streets.Ways] in the order driven: from, any between, and to.
	Ways []int
	// Nodes are where each of those is left for the next.
	Nodes []int64
	// Only turns the ban round: a car that comes by the first way may go on by no other sequence.
	Only bool
}
