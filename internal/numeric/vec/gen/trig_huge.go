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
	largestForPermutation
)

// halves joins the upper 32 bits of one operand and the lower 32 bits of another.
func halves(upper, lower vector) vector {
	if current.isWide {
		return chooseBits(lowerHalves(), lower, upper)
	}
	return newVector(func(k int, t reg.VecVirtual) { VPBLENDD(U8(0x55), lower[k], upper[k], t) })
}

// shiftPair returns the upper word of the 128-bit number (upper, lower) << by.
func shiftPair(upper, lower, by vector) vector {
	return upper.apply(VPSLLVQ, by).or(lower.apply(VPSRLVQ, hugeConstants.at(wordBits).subWhole(by)))
}

// toFloat converts whole numbers below 2⁵³, for which AVX2 has no instruction.
func toFloat(whole vector) vector {
	if current.isWide {
		return newVector(func(k int, t reg.VecVirtual) { VCVTQQ2PD(whole[k], t) })
	}
	upper := whole.shiftRight(32).or(hugeConstants.at(twoTo84)).sub(hugeConstants.at(twoTo84And52))
	return upper.add(halves(hugeConstants.at(twoTo52), whole))
}

var twoOverPiWords = table{"twoOverPi", 20}

// wordsOfTwoOverPi returns a function that gives, in each element, word first + i of vec's twoOverPi, for i < 4.
// It does without the gather instruction, which is slow on some processors.
func wordsOfTwoOverPi(first vector) func(i int) vector {
	if current.isWide {
		return func(i int) vector {
			return newVector(func(k int, t reg.VecVirtual) {
				VMOVUPD(twoOverPiWords.address(i), t)
				VPERMT2Q(twoOverPiWords.address(i+current.lanes()), first[k], t)
			})
		}
	}
	var words [lanes]vector
	for _, indices := range first {
		for i, word := range transposedRows(indices) {
			words[i] = append(words[i], word)
		}
	}
	return func(i int) vector { return words[i] }
}

// transposedRows loads four words from each lane's first, and transposes them.
func transposedRows(first reg.VecVirtual) (words [lanes]reg.VecVirtual) {
	base, indices := GP64(), AllocLocal(vectorSize)
	LEAQ(twoOverPiWords.address(0), base)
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
// The CPU multiplies 32 bits by 32, so it works from the lowest digit of 32 bits upwards.
func timesTwoOverPi(x vector) (top, middle, bottom vector) {
	skip := x.shiftRight(52).subWhole(hugeConstants.at(firstExponent))
	stored, shift := wordsOfTwoOverPi(skip.shiftRight(6)), skip.shiftLeft(58).shiftRight(58)
	var words [3]vector
	upper := stored(0)
	for i := range words {
		lower := stored(i + 1)
		words[i], upper = shiftPair(upper, lower, shift), lower
	}
	mantissaUpper := x.and(hugeConstants.at(fractionBits)).or(hugeConstants.at(hiddenBit)).shiftRight(32)
	carry := zeroVector()
	digit := func(factor vector) vector {
		product := x.apply(VPMULUDQ, factor)
		column := product.and(lowerHalves()).addWhole(carry)
		carry = product.shiftRight(32).addWhole(mantissaUpper.apply(VPMULUDQ, factor)).addWhole(column.shiftRight(32))
		return column
	}
	for i := len(words) - 1; i >= 0; i-- {
		lower := digit(words[i])
		words[i] = halves(digit(words[i].shiftRight(32)).shiftLeft(32), lower)
	}
	return words[0], words[1], words[2]
}

// reduceHuge leaves to vec the few arguments within 2⁻⁵³ of a quadrant's end.
func reduceHuge(size vector) (quadrant, r, low vector) {
	if current.isWide {
		stopUnless(size, hugeConstants.at(largestForPermutation))
	} else {
		stopUnless(size, hugeConstants.at(largestFloat))
	}
	// A moderate element must not read before the table of 2/π.
	top, middle, bottom := timesTwoOverPi(size.apply(VMAXPD, trigConstants.at(trigLimit)))
	high, rest := top.shiftLeft(2).or(middle.shiftRight(62)), middle.shiftLeft(2).or(bottom.shiftRight(62))
	negative := zeroVector().subWhole(high.shiftRight(63))
	quadrant = top.shiftRight(62).subWhole(negative)
	high, rest = high.xor(negative), rest.xor(negative)

	// The exponent of a number as a float64 tells its leading zeros.
	leading := high.shiftRight(11).or(hugeConstants.at(twoTo52)).sub(hugeConstants.at(twoTo52))
	stopUnless(trigConstants.at(trigOne), leading)
	exponent := leading.shiftRight(52)
	zeros := hugeConstants.at(exponentOfLeadingBit).subWhole(exponent)
	high, rest = shiftPair(high, rest, zeros), rest.apply(VPSLLVQ, zeros)
	scale := exponent.shiftLeft(52).mul(hugeConstants.at(scaleOfLeadingBit)).or(negative.shiftLeft(63))
	fraction := toFloat(high.shiftRight(11)).mul(scale)
	fractionLow := toFloat(high.shiftLeft(53).shiftRight(11).or(rest.shiftRight(22))).mul(scale.mul(hugeConstants.at(twoToMinus53)))

	r = fraction.mul(trigConstants.at(halfPi1))
	low = fma(fractionLow, trigConstants.at(halfPi1), productError(fraction, trigConstants.at(halfPi1), r))
	return quadrant, r, fma(fraction, trigConstants.at(halfPi2), low)
}
