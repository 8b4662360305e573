package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The shape of kernel.Word, and kernel.TaperOne.
const (
	wordLanes = 64
	wordShift = 8
	wordSize  = 1 << wordShift
	taperOne  = 1 << 16
)

// Word stands in for the kernel's own type.
type Word [wordLanes]uint32

func (w width) parts() int { return wordLanes / w.lanes }

func (w width) partOf(word reg.Register, part int) operand.Mem {
	return operand.Mem{Base: word, Disp: part * w.lanes * laneSize}
}

func (w width) zero() reg.VecVirtual {
	v := w.fresh()
	if w.lanes == lanes {
		asm.VPXORD(v, v, v)
	} else {
		asm.VPXOR(v, v, v)
	}
	return v
}

func (w width) broadcast(from reg.GPVirtual) reg.VecVirtual {
	x, v := asm.XMM(), w.fresh()
	asm.VMOVD(from, x)
	asm.VPBROADCASTD(x, v)
	return v
}

func (w width) constant(value uint32) reg.VecVirtual {
	r := asm.GP32()
	asm.MOVL(operand.U32(value), r)
	return w.broadcast(r)
}

// eachWord emits a loop over the words plane[index[i]], and returns the register that then says whether
// all were inside the plane. The body is also given the address of item i of another list.
func eachWord(list string, itemSize uint32, body func(word, item reg.Register)) reg.GPVirtual {
	plane, words := asm.Load(asm.Param("plane").Base(), asm.GP64()), asm.Load(asm.Param("plane").Len(), asm.GP64())
	index, left := asm.Load(asm.Param("index").Base(), asm.GP64()), asm.Load(asm.Param("index").Len(), asm.GP64())
	item := asm.Load(asm.Param(list).Base(), asm.GP64())
	asm.TESTQ(left, left)
	asm.JZ(operand.LabelRef("done"))
	asm.Label("word")
	word := asm.GP64()
	asm.MOVLQZX(operand.Mem{Base: index}, word)
	asm.CMPQ(word, words)
	asm.JAE(operand.LabelRef("done"))
	asm.SHLQ(operand.U8(wordShift), word)
	asm.ADDQ(plane, word)
	body(word, item)
	asm.ADDQ(operand.U8(laneSize), index)
	asm.ADDQ(operand.U32(itemSize), item)
	asm.DECQ(left)
	asm.JNZ(operand.LabelRef("word"))
	asm.Label("done")
	inside := asm.GP8()
	asm.TESTQ(left, left)
	asm.SETEQ(inside)
	return inside
}

// maskedAdder returns a function that emits "to += from, in the lanes that one part of a mask has".
func (w width) maskedAdder() func(mask reg.Register, part int, from operand.Op, to reg.VecVirtual) {
	if w.lanes == lanes {
		return func(mask reg.Register, part int, from operand.Op, to reg.VecVirtual) {
			k := asm.K()
			asm.KMOVW(operand.Mem{Base: mask, Disp: 2 * part}, k)
			asm.VPADDD(from, to, k, to)
		}
	}
	table := asm.GP64()
	asm.LEAQ(operand.NewDataAddr(operand.Symbol{Name: "·byteLanes"}, 0), table)
	return func(mask reg.Register, part int, from operand.Op, to reg.VecVirtual) {
		entry := asm.GP64()
		asm.MOVBQZX(operand.Mem{Base: mask, Disp: part}, entry)
		asm.SHLQ(operand.U8(5), entry)
		v := w.load(operand.Mem{Base: table, Index: entry, Scale: 1})
		asm.VPAND(from, v, v)
		asm.VPADDD(v, to, to)
	}
}

func (w width) begin(name, rest string) {
	asm.TEXT(name+w.name, asm.NOSPLIT, "func(plane []Word, index []int32, "+rest)
	asm.Pragma("noescape")
}

func finish(inside reg.GPVirtual) {
	asm.Store(inside, asm.Return("inside"))
	asm.VZEROUPPER()
	asm.RET()
}

func (w width) sum() {
	w.begin("sum", "masks []uint64) (sum uint64, inside bool)")
	// Pairs of lanes are added as 64-bit numbers, and their upper halves apart, to be put right at the end.
	pairs, uppers, add := w.zero(), w.zero(), w.maskedAdder()
	inside := eachWord("masks", 8, func(word, mask reg.Register) {
		v := w.zero()
		for part := range w.parts() {
			add(mask, part, w.partOf(word, part), v)
		}
		asm.VPADDQ(v, pairs, pairs)
		asm.VPSRLQ(operand.U8(32), v, v)
		asm.VPADDQ(v, uppers, uppers)
	})
	asm.VPADDQ(uppers, pairs, pairs)
	asm.VPSLLQ(operand.U8(32), uppers, uppers)
	asm.VPSUBQ(uppers, pairs, pairs)
	half := asm.YMM()
	if w.lanes == lanes {
		asm.VEXTRACTI64X4(operand.U8(1), pairs, half)
		asm.VPADDQ(half, pairs.AsY(), pairs.AsY())
	}
	asm.VEXTRACTI128(operand.U8(1), pairs.AsY(), half.AsX())
	asm.VPADDQ(half.AsX(), pairs.AsX(), pairs.AsX())
	asm.VPSRLDQ(operand.U8(8), pairs.AsX(), half.AsX())
	asm.VPADDQ(half.AsX(), pairs.AsX(), pairs.AsX())
	sum := asm.GP64()
	asm.VMOVQ(pairs.AsX(), sum)
	asm.Store(sum, asm.Return("sum"))
	finish(inside)
}

func (w width) zeroSums() (sums []reg.VecVirtual) {
	for range w.parts() {
		sums = append(sums, w.zero())
	}
	return sums
}

func (w width) storeSums(sums []reg.VecVirtual) {
	to := pointer("sums")
	for part, v := range sums {
		w.store(v, w.partOf(to, part))
	}
}

func (w width) fold() {
	w.begin("fold", "masks []uint64, sums *Word) (inside bool)")
	sums, add := w.zeroSums(), w.maskedAdder()
	inside := eachWord("masks", 8, func(word, mask reg.Register) {
		for part, sum := range sums {
			add(mask, part, w.partOf(word, part), sum)
		}
	})
	w.storeSums(sums)
	finish(inside)
}

func (w width) spread() {
	w.begin("spread", "masks []uint64, amount uint32) (inside bool)")
	given := asm.GP32()
	asm.Load(asm.Param("amount"), given)
	amount, add := w.broadcast(given), w.maskedAdder()
	finish(eachWord("masks", 8, func(word, mask reg.Register) {
		for part := range w.parts() {
			v := w.load(w.partOf(word, part))
			add(mask, part, amount, v)
			w.store(v, w.partOf(word, part))
		}
	}))
}

func (w width) taper() {
	w.begin("taper", "loads []Word, top, sums *Word) (inside bool)")
	sums, top := w.zeroSums(), pointer("top")
	none, one, inverse := w.zero(), w.constant(taperOne), w.constant(math.Float32bits(1.0/taperOne))
	inside := eachWord("loads", wordSize, func(word, load reg.Register) {
		for part, sum := range sums {
			v, weight := w.load(w.partOf(top, part)), w.fresh()
			asm.VPSUBD(w.partOf(load, part), v, v)
			asm.VPMINSD(one, v, v)
			asm.VPMAXSD(none, v, v)
			asm.VCVTDQ2PS(v, v)
			asm.VMULPS(inverse, v, v)
			asm.VCVTDQ2PS(w.partOf(word, part), weight)
			asm.VMULPS(weight, v, v)
			asm.VCVTTPS2DQ(v, v)
			asm.VPMINUD(w.partOf(word, part), v, v)
			w.store(v, w.partOf(load, part))
			asm.VPADDD(v, sum, sum)
		}
	})
	w.storeSums(sums)
	finish(inside)
}
