package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Positions in vec's hugeConstants.
const (
	fractionBits = iota
	hiddenBit
	firstExponent
	wordBits
	twoTo52
	twoTo84
	twoTo84And52
	scaleOfLeadingBit
	exponentOfLeadingBit
	twoToMinus53
	largestFloat
)

func or(a, b Op) reg.VecVirtual                { return apply(VORPD, a, b) }
func addWhole(a, b Op) reg.VecVirtual          { return apply(VPADDQ, a, b) }
func subWhole(a, b Op) reg.VecVirtual          { return apply(VPSUBQ, a, b) }
func shiftRight(a Op, by uint8) reg.VecVirtual { return apply(VPSRLQ, a, U8(by)) }

// halves joins the upper 32 bits of one operand and the lower 32 bits of another.
func halves(upper, lower Op) reg.VecVirtual {
	t := YMM()
	VPBLENDD(U8(0x55), lower, upper, t)
	return t
}

// shiftPair returns the upper word of the 128-bit number (upper, lower) << by.
func shiftPair(upper, lower, by Op) reg.VecVirtual {
	return or(apply(VPSLLVQ, upper, by), apply(VPSRLVQ, lower, subWhole(hugeConstants.at(wordBits), by)))
}

// toFloat converts whole numbers below 2⁵³, for which AVX2 has no instruction.
func toFloat(whole Op) reg.VecVirtual {
	upper := sub(or(shiftRight(whole, 32), hugeConstants.at(twoTo84)), hugeConstants.at(twoTo84And52))
	return add(upper, halves(hugeConstants.at(twoTo52), whole))
}

// wordsOfTwoOverPi returns, in each lane, four words of vec's twoOverPi from that lane's first.
// It loads rows and transposes them, since the gather instruction is slow on some processors.
func wordsOfTwoOverPi(first reg.VecVirtual) (words [lanes]reg.VecVirtual) {
	base, indices := GP64(), AllocLocal(vectorSize)
	LEAQ(NewDataAddr(Symbol{Name: "·twoOverPi"}, 0), base)
	VMOVUPD(first, indices)
	var rows [lanes]Mem
	for lane := range rows {
		rows[lane] = Mem{Base: base, Index: GP64(), Scale: elementSize}
		MOVQ(indices.Offset(lane*elementSize), rows[lane].Index)
	}
	pairs := func(lane, word int) reg.VecVirtual {
		v := YMM()
		VBROADCASTF128(rows[lane].Offset(word*elementSize), v)
		VINSERTF128(U8(1), rows[lane+2].Offset(word*elementSize), v, v)
		return v
	}
	for word := 0; word < lanes; word += 2 {
		even, odd := pairs(0, word), pairs(1, word)
		words[word], words[word+1] = apply(VUNPCKLPD, even, odd), apply(VUNPCKHPD, even, odd)
	}
	return words
}

// timesTwoOverPi returns the three words of the product in vec's reduceHuge.
// AVX2 multiplies 32 bits by 32, so it works from the lowest digit of 32 bits upwards.
func timesTwoOverPi(x reg.VecVirtual) (top, middle, bottom reg.VecVirtual) {
	skip := subWhole(shiftRight(x, 52), hugeConstants.at(firstExponent))
	stored, shift := wordsOfTwoOverPi(shiftRight(skip, 6)), shiftRight(shiftLeft(skip, 58), 58)
	var words [3]reg.VecVirtual
	for i := range words {
		words[i] = shiftPair(stored[i], stored[i+1], shift)
	}
	mantissaUpper := shiftRight(or(apply(VANDPD, x, hugeConstants.at(fractionBits)), hugeConstants.at(hiddenBit)), 32)
	carry := zero()
	digit := func(factor reg.VecVirtual) reg.VecVirtual {
		product := apply(VPMULUDQ, x, factor)
		column := addWhole(halves(zero(), product), carry)
		carry = addWhole(addWhole(shiftRight(product, 32), apply(VPMULUDQ, mantissaUpper, factor)), shiftRight(column, 32))
		return column
	}
	for i := len(words) - 1; i >= 0; i-- {
		lower := digit(words[i])
		words[i] = halves(shiftLeft(digit(shiftRight(words[i], 32)), 32), lower)
	}
	return words[0], words[1], words[2]
}

// reduceHuge leaves to vec the few arguments within 2⁻⁵³ of a quadrant's end.
func reduceHuge(x reg.VecVirtual) (quadrant, r, low reg.VecVirtual) {
	top, middle, bottom := timesTwoOverPi(x)
	high, rest := or(shiftLeft(top, 2), shiftRight(middle, 62)), or(shiftLeft(middle, 2), shiftRight(bottom, 62))
	negative := apply(VPCMPGTQ, zero(), high)
	quadrant = subWhole(shiftRight(top, 62), negative)
	high, rest = apply(VXORPD, high, negative), apply(VXORPD, rest, negative)

	// The exponent of a number as a float64 tells its leading zeros.
	leading := shiftRight(high, 11)
	stopIfAny(apply(VPCMPEQQ, leading, zero()), after(lanes))
	exponent := shiftRight(sub(or(leading, hugeConstants.at(twoTo52)), hugeConstants.at(twoTo52)), 52)
	zeros := subWhole(hugeConstants.at(exponentOfLeadingBit), exponent)
	high, rest = shiftPair(high, rest, zeros), apply(VPSLLVQ, rest, zeros)
	scale := or(mul(shiftLeft(exponent, 52), hugeConstants.at(scaleOfLeadingBit)), shiftLeft(negative, 63))
	fraction := mul(toFloat(shiftRight(high, 11)), scale)
	fractionLow := mul(toFloat(or(shiftRight(shiftLeft(high, 53), 11), shiftRight(rest, 22))), mul(scale, hugeConstants.at(twoToMinus53)))

	r = mul(fraction, trigConstants.at(halfPi1))
	low = productError(fraction, trigConstants.at(halfPi1), r)
	VFMADD231PD(trigConstants.at(halfPi1), fractionLow, low)
	VFMADD231PD(trigConstants.at(halfPi2), fraction, low)
	return quadrant, r, low
}
