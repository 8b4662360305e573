package sumo

import (
	"bytes"
	"fmt"
	"slices"
)

const cureUnfollowed = ", so the traffic may differ from SUMO's; run SUMO and give its edgeData or FCD output too"

// noteUnfollowed looks through an element that is not read for anything that puts cars on the road, or
// sends them elsewhere.
func (sc *scenario) noteUnfollowed(file string, a *attributes) {
	outer, row := a.Name(), a.Line()
	for depth, more := a.Depth(), true; more; more = a.Next() && (a.Depth() > depth || !a.End()) {
		if what := unfollowedDemand(outer, a); what != "" && !a.End() {
			sc.unfollowed.Warn(file, row, what+cureUnfollowed)
			return
		}
	}
}

func unfollowedDemand(outer string, a *attributes) string {
	switch name := a.Name(); name {
	case "personTrip", "ride", "transport", "person", "personFlow":
		// A ride in a vehicle of the route files is counted with that vehicle.
		if bytes.Contains(a.Attr("modes"), []byte("car")) || a.has("vTypes") ||
			bytes.Contains(a.Attr("modes"), []byte("taxi")) || bytes.HasPrefix(a.Attr("lines"), []byte("taxi")) {
			return "a person's journey by car or taxi is not counted"
		}
	case "vehicle", "trip", "flow":
		if slices.Contains([]string{"calibrator", "routes", "flows", "trips", "additional"}, outer) {
			return fmt.Sprintf("the vehicles inside a <%s> are not counted", outer)
		}
		return "the vehicles inside an element that SUMO does not know are not counted"
	case "tripdef":
		return "a <tripdef> is not counted"
	case "closingReroute", "closingLaneReroute", "destProbReroute", "routeProbReroute":
		return "a rerouter's closures and diversions are not followed"
	case "vaporizer":
		return "a <vaporizer> is not followed"
	case "edgeRelation", "tazRelation", "fromEdge":
		return "turn ratios and zone relations, which jtrrouter or od2trips turn into vehicles, are not counted"
	}
	return ""
}
