package osm

import (
	"cmp"
	"slices"
)

type shelved interface {
	stamped() stamp
	// worth chooses between copies of one version.
	worth() int
}

func (s stamp) stamped() stamp { return s }

func (r *relation) worth() int { return 0 }

// worth is low for an outline, since Overpass repeats the members of a relation without their tags.
func (w *way) worth() int {
	if w.role == outline {
		return 0
	}
	return 1
}

// shelf holds the kept ways or relations, and finds them by id.
type shelf[T shelved] struct {
	items    []T
	unsorted bool
}

func (s *shelf[T]) add(item T) {
	s.unsorted = s.unsorted || len(s.items) > 0 && item.stamped().id <= s.items[len(s.items)-1].stamped().id
	s.items = append(s.items, item)
}

// sorted returns the items in the order of their ids: of each id the highest version, and of equal
// versions the last, since joined extracts repeat what they share.
func (s *shelf[T]) sorted() []T {
	if s.unsorted {
		slices.Reverse(s.items)
		slices.SortStableFunc(s.items, func(a, b T) int {
			return cmp.Or(cmp.Compare(a.stamped().id, b.stamped().id), cmp.Compare(b.stamped().version, a.stamped().version), b.worth()-a.worth())
		})
		s.items = slices.CompactFunc(s.items, func(a, b T) bool { return a.stamped().id == b.stamped().id })
		s.unsorted = false
	}
	return s.items
}

// find returns the item with an id, or nil.
func (s *shelf[T]) find(id int64) (item T) {
	if i, found := slices.BinarySearchFunc(s.sorted(), id, func(item T, id int64) int { return cmp.Compare(item.stamped().id, id) }); found {
		return s.items[i]
	}
	return item
}

// rise notices when ids stop rising, which they must for an id to come twice.
type rise struct {
	last          int64
	begun, broken bool
}

func (r *rise) see(id int64) {
	r.broken = r.broken || r.begun && id <= r.last
	r.last, r.begun = id, true
}

// versions tells whether a file may hold several versions of one object. Few do, so the first pass
// keeps nothing for that case.
type versions struct {
	nodeIDs, wayIDs, relationIDs rise
	versioned                    bool
	// outdated counts the earlier and later versions that the kept objects proved to have.
	outdated int
}

func (v *versions) mayRepeat() bool {
	return v.versioned && (v.nodeIDs.broken || v.wayIDs.broken || v.relationIDs.broken)
}

// keepLatest returns the pass that gives each kept node its latest version, and drops the ways and
// relations whose latest version is deleted, or is of no use.
func (c *collector) keepLatest() sink {
	c.nodes.index(0)
	latest := make([]int32, c.nodes.count)
	supersede := func(kept stamp, role *role, seen stamp) {
		if seen.version != kept.version && min(seen.version, kept.version) > 0 {
			c.outdated++
		}
		if seen.version > kept.version && kept.version > 0 {
			*role = unused
		}
	}
	return sink{
		nodeVersions: true,
		node: func(n node) {
			i := c.nodes.index(n.id)
			if i < 0 {
				return
			}
			if latest[i] != 0 && n.version != 0 && n.version != latest[i] {
				c.outdated++
			}
			if n.version < latest[i] {
				return
			}
			if n.version > latest[i] {
				delete(c.marks, n.id)
			}
			if latest[i], c.nodes.at(i).at = n.version, n.at; n.mark != 0 {
				c.marks[n.id] = n.mark
			}
		},
		way: func(w *way) {
			if kept := c.ways.find(w.id); kept != nil {
				supersede(kept.stamp, &kept.role, w.stamp)
			}
		},
		relation: func(r *relation) {
			if kept := c.relations.find(r.id); kept != nil {
				supersede(kept.stamp, &kept.role, r.stamp)
			}
		},
	}
}
