package osm

import (
	"slices"

	"github.com/paulmach/orb"
)

// usualBlock is how many objects writers put in a block.
const usualBlock = 8000

// block is the objects of one PrimitiveBlock. The field numbers are those of osmformat.proto.
type block struct {
	nodes     []node
	badNodes  int
	ways      []way
	relations []relation
	bounds    *orb.Bound

	// refs and at back the ways' slices.
	refs []int64
	at   []point
	// strings is the string table, and tags are those of the object at hand.
	strings [][]byte
	tags    tags
	// granularity and the offsets are in billionths of a degree.
	granularity, lonOffset, latOffset int64
}

func (b *block) reset() {
	*b = block{
		nodes: b.nodes[:0], ways: b.ways[:0], relations: b.relations[:0], refs: b.refs[:0], at: b.at[:0],
		strings: b.strings[:0], tags: b.tags, granularity: 100,
	}
}

func (b *block) deliver(file string, to sink) {
	if b.bounds != nil && to.bounds != nil {
		to.bounds(*b.bounds)
	}
	for range b.badNodes {
		to.notes.Warn(file, 0, causeBadNode)
	}
	for _, n := range b.nodes {
		to.node(n)
	}
	for i := range b.ways {
		to.way(&b.ways[i])
	}
	for i := range b.relations {
		to.relation(&b.relations[i])
	}
}

func (b *block) decode(data []byte, to *sink) error {
	// The scale may follow the groups that need it, hence two rounds.
	var table []byte
	m := message{rest: data}
	for m.next() {
		switch m.field {
		case 1:
			table = m.data
		case 17:
			b.granularity = int64(m.value)
		case 19:
			b.latOffset = int64(m.value)
		case 20:
			b.lonOffset = int64(m.value)
		}
	}
	if m.err != nil {
		return m.err
	}
	for m = (message{rest: data}); m.next(); {
		if m.field != 2 {
			continue
		}
		group := message{rest: m.data}
		for group.next() {
			ok := true
			switch {
			case group.field == 1 && to.node != nil:
				ok = (!to.streets || b.needStrings(table)) && b.decodeNode(group.data, to)
			case group.field == 2 && to.node != nil:
				ok = (!to.streets || b.needStrings(table)) && b.decodeDense(group.data, to)
			case group.field == 3 && to.way != nil:
				ok = b.needStrings(table) && b.decodeWay(group.data, to)
			case group.field == 4 && to.relation != nil:
				ok = b.needStrings(table) && b.decodeRelation(group.data, to)
			}
			if !ok {
				return errMalformed
			}
		}
		if group.err != nil {
			return group.err
		}
	}
	return nil
}

func (b *block) needStrings(table []byte) bool {
	if len(b.strings) > 0 {
		return true
	}
	m := message{rest: table}
	for m.next() {
		b.strings = append(b.strings, m.data)
	}
	return m.err == nil
}

func (b *block) addTag(key, value uint64) bool {
	if max(key, value) >= uint64(len(b.strings)) {
		return false
	}
	b.tags = append(b.tags, tag{b.strings[key], b.strings[value]})
	return true
}

// object is a node, a way or a relation, which share their first fields. Its lists are the fields from 8 on.
type object struct {
	id           uint64
	version      int32
	keys, values varints
	lists        [3]varints
}

func (o *object) decode(data []byte) bool {
	m := message{rest: data}
	for m.next() {
		switch m.field {
		case 1:
			o.id = m.value
		case 2:
			m.extend(&o.keys)
		case 3:
			m.extend(&o.values)
		case 4:
			if info := (message{rest: m.data}); info.next() && info.field == 1 {
				o.version = max(int32(info.value), 0)
			}
		case 8, 9, 10:
			m.extend(&o.lists[m.field-8])
		}
	}
	return m.err == nil
}

func (b *block) decodeTags(o *object) bool {
	for b.tags = b.tags[:0]; o.keys.more(); {
		if !b.addTag(o.keys.take(), o.values.take()) {
			return false
		}
	}
	return o.keys.whole() && o.values.whole()
}

func (b *block) point(lon, lat int64) point {
	return pointAt((b.lonOffset+b.granularity*lon)/100, (b.latOffset+b.granularity*lat)/100)
}

// addNode takes the node's mark from the tags at hand.
func (b *block) addNode(id, lon, lat int64, version int32) {
	n := node{id: id, at: b.point(lon, lat), version: version}
	if len(b.tags) > 0 {
		n.mark = b.tags.mark()
	}
	if n.at != nowhere {
		b.nodes = append(b.nodes, n)
	} else {
		b.badNodes++
	}
}

func (b *block) decodeNode(data []byte, to *sink) bool {
	var o object
	if b.tags = b.tags[:0]; !o.decode(data) || to.streets && !b.decodeTags(&o) {
		return false
	}
	b.addNode(unzigzag(o.id), o.lists[1].takeSigned(), o.lists[0].takeSigned(), o.version)
	return true
}

func (b *block) decodeDense(data []byte, to *sink) bool {
	var ids, lons, lats, versions, tagged varints
	m := message{rest: data}
	for m.next() {
		switch {
		case m.field == 1:
			m.extend(&ids)
		case m.field == 5 && to.nodeVersions:
			for info := (message{rest: m.data}); info.next() && info.field == 1; {
				info.extend(&versions)
			}
		case m.field == 8:
			m.extend(&lats)
		case m.field == 9:
			m.extend(&lons)
		case m.field == 10 && to.streets:
			m.extend(&tagged)
		}
	}
	b.nodes = slices.Grow(b.nodes, min(len(ids.rest), usualBlock))
	var id, lon, lat int64
	for ids.more() && !lons.bad {
		id += ids.takeSigned()
		lon += lons.takeSigned()
		lat += lats.takeSigned()
		var version int32
		if versions.more() {
			version = max(int32(versions.take()), 0)
		}
		// Each node's keys and values alternate, and end with a 0.
		for b.tags = b.tags[:0]; tagged.more(); {
			key := tagged.take()
			if key == 0 {
				break
			}
			if !b.addTag(key, tagged.take()) {
				return false
			}
		}
		b.addNode(id, lon, lat, version)
	}
	return m.err == nil && ids.whole() && lons.whole() && lats.whole()
}

func (b *block) decodeWay(data []byte, to *sink) bool {
	var o object
	if !o.decode(data) || !b.decodeTags(&o) {
		return false
	}
	if b.ways == nil {
		b.ways = make([]way, 0, usualBlock)
	}
	w := way{stamp: stamp{int64(o.id), o.version}}
	if w.role, w.street = to.ofWay(b.tags); w.role == unused {
		b.ways = append(b.ways, w)
		return true
	}
	refs, lats, lons := &o.lists[0], &o.lists[1], &o.lists[2]
	firstRef, firstAt, located := len(b.refs), len(b.at), lons.more()
	var ref, lon, lat int64
	for refs.more() {
		ref += refs.takeSigned()
		b.refs = append(b.refs, ref)
		if located {
			lon += lons.takeSigned()
			lat += lats.takeSigned()
			b.at = append(b.at, b.point(lon, lat))
		}
	}
	w.refs, w.at = b.refs[firstRef:], b.at[firstAt:]
	b.ways = append(b.ways, w)
	return refs.whole() && lons.whole() && lats.whole()
}

func (b *block) decodeRelation(data []byte, to *sink) bool {
	const nodeType, wayType = 0, 1
	var o object
	if !o.decode(data) || !b.decodeTags(&o) {
		return false
	}
	r := relation{stamp: stamp{int64(o.id), o.version}, role: to.ofRelation(b.tags)}
	roles, ids, types := &o.lists[0], &o.lists[1], &o.lists[2]
	for id := int64(0); r.role != unused && ids.more(); {
		id += ids.takeSigned()
		role, kind := roles.take(), types.take()
		if role >= uint64(len(b.strings)) || types.bad {
			return false
		}
		if kind == nodeType || kind == wayType {
			r.addMember(b.strings[role], kind == wayType, id)
		}
	}
	b.relations = append(b.relations, r)
	return !ids.bad && !roles.bad
}
