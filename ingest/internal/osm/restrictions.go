package osm

import (
	"slices"
	"strings"

	"rsuplan/internal/source"
)

// restriction says what a relation tells an ordinary car for most of a weekday.
func (t tags) restriction() role {
	if !t.is("type", "restriction", "restriction:vehicle", "restriction:motor_vehicle", "restriction:motorcar") ||
		slices.ContainsFunc(items(string(t.get("except"))), func(mode string) bool { return slices.Contains(carModes[:], mode) }) {
		return unused
	}
	var times timetable
	for _, key := range [...]string{
		"restriction", "restriction:conditional", "restriction:vehicle", "restriction:vehicle:conditional",
		"restriction:motor_vehicle", "restriction:motor_vehicle:conditional", "restriction:motorcar", "restriction:motorcar:conditional",
	} {
		times.apply(string(t.get(key)), isConditional(key), parseRestriction)
	}
	for _, r := range []role{banned, commanded} {
		if times.mostly(uint8(r)) {
			return r
		}
	}
	return unused
}

func parseRestriction(value string) (r uint8, known bool) {
	switch value = strings.ToLower(value); {
	case strings.HasSuffix(value, "_on_red"), value == "none":
		return uint8(unused), true
	case strings.HasPrefix(value, "no_"):
		return uint8(banned), true
	case strings.HasPrefix(value, "only_"):
		return uint8(commanded), true
	}
	return 0, false
}

// maxMembers lies far above any real restriction, and bounds the work that one can make.
const maxMembers = 32

// addBans adds the restrictions that can be followed on the streets, and counts those in the area that cannot.
func (c *collector) addBans(n *network) (broken int) {
	for _, r := range c.relations.sorted() {
		if r.role != banned && r.role != commanded {
			continue
		}
		bans := n.bansOf(r)
		if n.Bans = append(n.Bans, bans...); len(bans) == 0 && c.concerns(r) {
			broken++
		}
	}
	return broken
}

// concerns reports whether a restriction's turn is in the area.
func (c *collector) concerns(r *relation) bool {
	if len(r.viaNodes) > 0 || c.area == nil {
		return c.area == nil || c.inArea(c.nodes.find(r.viaNodes[0]))
	}
	return slices.ContainsFunc(slices.Concat(r.via, r.from), func(id int64) bool {
		w := c.ways.find(id)
		return w != nil && len(w.refs) > 0 && c.inArea(c.position(w, 0)) && c.inArea(c.position(w, len(w.refs)-1))
	})
}

// bansOf returns a ban for each way in and each way out: no_entry has several of the one, no_exit of the other.
func (n *network) bansOf(r *relation) (bans []source.Ban) {
	viaNode := len(r.viaNodes) == 1 && len(r.via) == 0
	if !viaNode && len(r.via) == 0 || len(r.from)+len(r.via)+len(r.to) > maxMembers || r.role == commanded && len(r.to) != 1 {
		return nil
	}
	for _, from := range n.parts(r.from) {
		for _, to := range n.parts(r.to) {
			var found []source.Ban
			if viaNode {
				found = append(found, source.Ban{Ways: []int{from}, Nodes: []int64{r.viaNodes[0]}})
			} else {
				found = n.chains(from, n.parts(r.via))
			}
			for _, ban := range found {
				if ban.Ways, ban.Only = append(ban.Ways, to), r.role == commanded; n.fits(ban) {
					bans = append(bans, ban)
				}
			}
		}
	}
	return bans
}

// parts returns the indices of the stretches that some ways were cut into.
func (n *network) parts(ids []int64) (indices []int) {
	for _, id := range ids {
		for i, _ := slices.BinarySearch(n.ids, id); i < len(n.ids) && n.ids[i] == id && len(indices) < 2*maxMembers; i++ {
			indices = append(indices, i)
		}
	}
	return indices
}

func (n *network) ends(way int) (first, last int64) {
	nodes := n.Ways[way].Nodes
	return nodes[0], nodes[len(nodes)-1]
}

// chains follows the ways between from each end of a way, in whatever order the relation lists them.
func (n *network) chains(from int, between []int) (found []source.Ban) {
	first, last := n.ends(from)
	for _, at := range slices.Compact([]int64{last, first}) {
		ban, left := source.Ban{Ways: []int{from}, Nodes: []int64{at}}, slices.Clone(between)
		for len(left) > 0 {
			i := slices.IndexFunc(left, func(way int) bool { a, b := n.ends(way); return a == at || b == at })
			if i < 0 {
				break
			}
			if a, b := n.ends(left[i]); at == a {
				at = b
			} else {
				at = a
			}
			ban.Ways, ban.Nodes, left = append(ban.Ways, left[i]), append(ban.Nodes, at), slices.Delete(left, i, i+1)
		}
		if len(left) == 0 && len(between) > 0 {
			found = append(found, ban)
		}
	}
	return found
}

// fits reports whether a ban's first and last way meet its nodes. One that passes through its node
// leaves open which half is meant, unless it is one-way. A car must be able to obey an only_*.
func (n *network) fits(ban source.Ban) bool {
	meets := func(way int, node int64) bool {
		first, last := n.ends(way)
		return node == first || node == last || n.Ways[way].Cars != both && slices.Contains(n.Ways[way].Nodes, node)
	}
	if !meets(ban.Ways[0], ban.Nodes[0]) || !meets(ban.Ways[len(ban.Ways)-1], ban.Nodes[len(ban.Nodes)-1]) {
		return false
	}
	for i := 0; ban.Only && i < len(ban.Nodes); i++ {
		first, last := n.ends(ban.Ways[i+1])
		cars, node := n.Ways[ban.Ways[i+1]].Cars, ban.Nodes[i]
		if forward, backward := cars&source.Forward != 0, cars&source.Backward != 0; cars == 0 ||
			first != last && (node == first && !forward || node == last && !backward) {
			return false
		}
	}
	return true
}
