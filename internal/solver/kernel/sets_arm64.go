//go:build !noasm

package kernel

// Every arm64 processor that Go runs on has NEON.
func vectorSets() []Set {
	return []Set{{"neon", stepNEON, turnNEON, wordKernels{sumNEON, foldNEON, spreadNEON, taperNEON}}}
}

//go:noescape
func stepNEON(blocks []Block, first int, next, prev, weight *uint32)

//go:noescape
func turnNEON(blocks []Block, first int, next, prev *Planes, weight *uint32)

//go:noescape
func sumNEON(plane []Word, index []int32, masks []uint64) (sum uint64, inside bool)

//go:noescape
func foldNEON(plane []Word, index []int32, masks []uint64, sums *Word) (inside bool)

//go:noescape
func spreadNEON(plane []Word, index []int32, masks []uint64, amount uint32) (inside bool)

//go:noescape
func taperNEON(plane []Word, index []int32, loads []Word, top, sums *Word) (inside bool)
