// Command gen writes the vector kernels. Their meaning is that of the pure-Go twin beside them.
package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of kernel.Block and kernel.Planes, in bytes.
const (
	blockBelow  = 0
	blockAbove  = 4
	blockBySide = 8
	blockByLane = 16
	blockSize   = 32
	sliceSize   = 24
	laneSize    = 4
	lanes       = 16
	sides       = 4
	best        = sides
)

// Block and Planes stand in for the kernel's own types in the signatures, which keeps the generator
// free of the product's module.
type (
	Block  [blockSize]byte
	Planes [sides + 1][]uint32
)

// width is what differs between the instruction sets.
type width struct {
	name  string
	lanes int
	fresh func() reg.VecVirtual
	// edges prepares the part of a block that begins at lane, and returns a function that emits
	// "load from, with 0 in the lanes that have no edge on that side".
	edges func(block reg.Register, lane int) func(side int, from operand.Op) reg.VecVirtual
}

var widths = []width{
	{"AVX2", 8, asm.YMM, func(block reg.Register, lane int) func(int, operand.Op) reg.VecVirtual {
		flags := asm.YMM()
		asm.VPMOVZXBD(operand.Mem{Base: block, Disp: blockByLane + lane}, flags)
		return func(side int, from operand.Op) reg.VecVirtual {
			v := asm.YMM()
			asm.VPSLLD(operand.U8(31-side), flags, v)
			asm.VPSRAD(operand.U8(31), v, v)
			asm.VPAND(from, v, v)
			return v
		}
	}},
	{"AVX512", 16, asm.ZMM, func(block reg.Register, _ int) func(int, operand.Op) reg.VecVirtual {
		return func(side int, from operand.Op) reg.VecVirtual {
			mask, v := asm.K(), asm.ZMM()
			asm.KMOVW(operand.Mem{Base: block, Disp: blockBySide + 2*side}, mask)
			asm.VMOVDQU32_Z(from, mask, v)
			return v
		}
	}},
}

// part is one vector's worth of a block.
type part struct {
	at, below, above reg.Register
	lane             int
	masked           func(side int, from operand.Op) reg.VecVirtual
}

func (p part) own(plane reg.Register) operand.Mem {
	return operand.Mem{Base: plane, Index: p.at, Scale: laneSize, Disp: laneSize * p.lane}
}

func (p part) beside(plane reg.Register, side int) operand.Mem {
	m := p.own(plane)
	m.Index = [sides]reg.Register{p.at, p.at, p.below, p.above}[side]
	return m.Offset([sides]int{-laneSize, laneSize, 0, 0}[side])
}

func (w width) eachPart(body func(part)) {
	block := asm.Load(asm.Param("blocks").Base(), asm.GP64())
	left := asm.Load(asm.Param("blocks").Len(), asm.GP64())
	at := asm.Load(asm.Param("first"), asm.GP64())
	asm.SHLQ(operand.U8(4), at)
	asm.Label("block")
	below, above := asm.GP64(), asm.GP64()
	asm.MOVLQZX(operand.Mem{Base: block, Disp: blockBelow}, below)
	asm.MOVLQZX(operand.Mem{Base: block, Disp: blockAbove}, above)
	for lane := 0; lane < lanes; lane += w.lanes {
		body(part{at, below, above, lane, w.edges(block, lane)})
	}
	asm.ADDQ(operand.U8(blockSize), block)
	asm.ADDQ(operand.U8(lanes), at)
	asm.DECQ(left)
	asm.JNZ(operand.LabelRef("block"))
	asm.VZEROUPPER()
	asm.RET()
}

func (w width) store(v reg.VecVirtual, to operand.Mem) {
	if w.lanes == lanes {
		asm.VMOVDQU32(v, to)
	} else {
		asm.VMOVDQU(v, to)
	}
}

func (w width) load(from operand.Mem) reg.VecVirtual {
	v := w.fresh()
	if w.lanes == lanes {
		asm.VMOVDQU32(from, v)
	} else {
		asm.VMOVDQU(from, v)
	}
	return v
}

func (w width) max(a operand.Op, b reg.VecVirtual) reg.VecVirtual {
	v := w.fresh()
	asm.VPMAXUD(a, b, v)
	return v
}

func pointer(name string) reg.Register { return asm.Load(asm.Param(name), asm.GP64()) }

func plane(planes reg.Register, index int) reg.Register {
	r := asm.GP64()
	asm.MOVQ(operand.Mem{Base: planes, Disp: sliceSize * index}, r)
	return r
}

func (w width) step() {
	asm.TEXT("step"+w.name, asm.NOSPLIT, "func(blocks []Block, first int, next, prev, weight *uint32)")
	asm.Pragma("noescape")
	next, prev, weight := pointer("next"), pointer("prev"), pointer("weight")
	w.eachPart(func(p part) {
		var in [sides]reg.VecVirtual
		for side := range in {
			in[side] = p.masked(side, p.beside(prev, side))
		}
		v := w.max(p.own(prev), w.max(w.max(in[0], in[1]), w.max(in[2], in[3])))
		asm.VPADDD(p.own(weight), v, v)
		w.store(v, p.own(next))
	})
}

func (w width) turn() {
	asm.TEXT("turn"+w.name, asm.NOSPLIT, "func(blocks []Block, first int, next, prev *Planes, weight *uint32)")
	asm.Pragma("noescape")
	next, prev, weight := pointer("next"), pointer("prev"), pointer("weight")
	back := plane(prev, best)
	w.eachPart(func(p part) {
		earned := w.load(p.own(weight))
		var in, out [sides]reg.VecVirtual
		for side := range in {
			v := w.fresh()
			asm.VPADDD(p.beside(plane(prev, side^1), side), earned, v)
			in[side] = p.masked(side, w.max(p.beside(back, side), v))
		}
		across := [2]reg.VecVirtual{w.max(in[2], in[3]), w.max(in[0], in[1])}
		for side := range out {
			out[side] = w.max(p.own(plane(prev, side)), w.max(in[side^1], across[side/2]))
			w.store(out[side], p.own(plane(next, side)))
		}
		w.store(w.max(out[0], out[1]), p.own(plane(next, best)))
	})
}

func main() {
	asm.Package(".")
	asm.ConstraintExpr("!noasm")
	for _, w := range widths {
		w.step()
		w.turn()
		w.sum()
		w.fold()
		w.spread()
		w.taper()
	}
	asm.Generate()
}
