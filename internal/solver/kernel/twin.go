package kernel

type lanes = [Lanes]uint32

// keep returns v if the lane has an edge on that side, and 0 if not, without a branch.
func keep(v uint32, sides uint8, side int) uint32 { return v & -uint32(sides>>side&1) }

func stepGo(blocks []Block, first, end int, next, prev, weight []uint32) {
	for b := first; b < end; b++ {
		block, at := &blocks[b], b*Lanes
		row := (*[Lanes + 2]uint32)(prev[at-1:])
		below, above := (*lanes)(prev[block.Below:]), (*lanes)(prev[block.Above:])
		out, w := (*lanes)(next[at:]), (*lanes)(weight[at:])
		for i, sides := range &block.byLane {
			out[i] = w[i] + max(row[i+1], keep(row[i], sides, Left), keep(row[i+2], sides, Right),
				keep(below[i], sides, Below), keep(above[i], sides, Above))
		}
	}
}

func turnGo(blocks []Block, first, end int, next, prev *Planes, weight []uint32) {
	for b := first; b < end; b++ {
		block, at := &blocks[b], b*Lanes
		w := (*lanes)(weight[at:])
		var in [Sides]lanes
		for side, from := range [Sides]int{at - 1, at + 1, int(block.Below), int(block.Above)} {
			onward, back := (*lanes)(prev[side^1][from:]), (*lanes)(prev[Best][from:])
			for i, sides := range &block.byLane {
				in[side][i] = keep(max(onward[i]+w[i], back[i]), sides, side)
			}
		}
		for side := range Sides {
			out, stay := (*lanes)(next[side][at:]), (*lanes)(prev[side][at:])
			for i := range out {
				out[i] = max(stay[i], in[side^1][i], in[side^2][i], in[side^3][i])
			}
		}
		out, left, right := (*lanes)(next[Best][at:]), (*lanes)(next[Left][at:]), (*lanes)(next[Right][at:])
		for i := range out {
			out[i] = max(left[i], right[i])
		}
	}
}
