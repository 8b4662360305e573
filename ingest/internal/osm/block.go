package osm

// block is the nodes and roads of one PrimitiveBlock. The field numbers are those of osmformat.proto.
type block struct {
	nodes    []node
	badNodes int
	ways     []way

	// refs and at back the ways' slices.
	refs []int64
	at   []point
	// strings is the string table, and keys says which of its entries are keys that matter.
	strings [][]byte
	keys    []key
	// granularity and the offsets are in billionths of a degree.
	granularity, lonOffset, latOffset int64
}

func (b *block) reset() {
	*b = block{
		nodes: b.nodes[:0], ways: b.ways[:0], refs: b.refs[:0], at: b.at[:0],
		strings: b.strings[:0], keys: b.keys[:0], granularity: 100,
	}
}

func (b *block) deliver(file string, to sink) {
	for range b.badNodes {
		to.notes.Warn(file, 0, causeBadNode)
	}
	for _, n := range b.nodes {
		to.node(n)
	}
	for i := range b.ways {
		to.way(&b.ways[i])
	}
}

func (b *block) decode(data []byte, nodes, ways bool) error {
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
			case group.field == 1 && nodes:
				ok = b.decodeNode(group.data)
			case group.field == 2 && nodes:
				ok = b.decodeDense(group.data)
			case group.field == 3 && ways:
				ok = (len(b.strings) > 0 || b.decodeStrings(table)) && b.decodeWay(group.data)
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

func (b *block) decodeStrings(table []byte) bool {
	m := message{rest: table}
	for m.next() {
		b.strings, b.keys = append(b.strings, m.data), append(b.keys, keys[string(m.data)])
	}
	return m.err == nil
}

func (b *block) point(lon, lat int64) point {
	return pointAt((b.lonOffset+b.granularity*lon)/100, (b.latOffset+b.granularity*lat)/100)
}

func (b *block) addNode(id, lon, lat int64) {
	if at := b.point(lon, lat); at != nowhere {
		b.nodes = append(b.nodes, node{id, at})
	} else {
		b.badNodes++
	}
}

func (b *block) decodeNode(data []byte) bool {
	var id, lon, lat int64
	m := message{rest: data}
	for m.next() {
		switch m.field {
		case 1:
			id = unzigzag(m.value)
		case 8:
			lat = unzigzag(m.value)
		case 9:
			lon = unzigzag(m.value)
		}
	}
	b.addNode(id, lon, lat)
	return m.err == nil
}

func (b *block) decodeDense(data []byte) bool {
	var ids, lons, lats varints
	m := message{rest: data}
	for m.next() {
		switch m.field {
		case 1:
			m.extend(&ids)
		case 8:
			m.extend(&lats)
		case 9:
			m.extend(&lons)
		}
	}
	var id, lon, lat int64
	for ids.more() && !lons.bad {
		id += ids.takeSigned()
		lon += lons.takeSigned()
		lat += lats.takeSigned()
		b.addNode(id, lon, lat)
	}
	return m.err == nil && ids.whole() && lons.whole() && lats.whole()
}

func (b *block) decodeWay(data []byte) bool {
	var w way
	var tagKeys, tagValues, refs, lons, lats varints
	m := message{rest: data}
	for m.next() {
		switch m.field {
		case 1:
			w.id = int64(m.value)
		case 2:
			m.extend(&tagKeys)
		case 3:
			m.extend(&tagValues)
		case 8:
			m.extend(&refs)
		case 9:
			m.extend(&lats)
		case 10:
			m.extend(&lons)
		}
	}
	var t tags
	for tagKeys.more() {
		k, v := tagKeys.take(), tagValues.take()
		if max(k, v) >= uint64(len(b.strings)) {
			return false
		}
		t[b.keys[k]] = b.strings[v]
	}
	if m.err != nil || !tagKeys.whole() || !tagValues.whole() {
		return false
	}
	var drivable bool
	if w.road, drivable = t.road(); !drivable {
		return true
	}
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
