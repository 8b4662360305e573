package roadnet

import "rsuplan/internal/source"

// A node is first marked as passed by one way or as a junction; a junction then gets its index.
const passed, unnumbered = -2, -1

// markNodes finds the nodes that ways share, and the barriers and signals. Most nodes only bend a road, so
// a filter keeps them out of the map: a node that it does not doubt is passed.
func markNodes(from *source.Streets, parts []Part) (marks map[int64]int32, doubted source.NodeFilter) {
	doubted = source.Repeated(len(parts), func(i int) []int64 { return parts[i].Nodes })
	marks = make(map[int64]int32, 2*len(parts))
	for _, part := range parts {
		for _, node := range part.Nodes {
			if node == 0 || !doubted.Has(node) {
				continue
			}
			if _, again := marks[node]; again {
				marks[node] = unnumbered
			} else {
				marks[node] = passed
			}
		}
	}
	for _, nodes := range [][]int64{from.Barriers, from.Signals} {
		for _, node := range nodes {
			if node != 0 {
				marks[node] = unnumbered
				doubted.Add(node)
			}
		}
	}
	return marks, doubted
}
