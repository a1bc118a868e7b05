package vec

// Gather sets dst[i] = src[first + i·stride].
func Gather(dst, src []float64, first, stride int) {
	i := 0
	if stride > 1 && len(dst) > 0 {
		i = fastGather(dst, src[first:first+(len(dst)-1)*stride+1], stride)
	}
	for ; i < len(dst); i++ {
		dst[i] = src[first+i*stride]
	}
}

// ScatterAdd adds src[i] to dst[first + i·stride].
func ScatterAdd(dst, src []float64, first, stride int) {
	i := 0
	if stride == 2 && len(src) > 0 {
		i = fastScatterAddPairs(dst[first:first+2*len(src)-1], src)
	}
	for ; i < len(src); i++ {
		dst[first+i*stride] += src[i]
	}
}

// AddPrefixSums adds carry + src[0] + … + src[i] to dst[i], and returns the last
// of those sums. They are formed four at a time, so that only one addition in four
// waits for the one before.
func AddPrefixSums(dst, src []float64, carry float64) float64 {
	dst = dst[:len(src)]
	i, carry := fastPrefixSums(dst, src, carry)
	for ; i+4 <= len(src); i += 4 {
		to, v := dst[i:i+4], src[i:i+4]
		carry = addFourSums(&to[0], &to[1], &to[2], &to[3], v[0], v[1], v[2], v[3], carry)
	}
	for ; i < len(src); i++ {
		carry += src[i]
		dst[i] += carry
	}
	return carry
}

// AddSuffixSums is the mirror image of [AddPrefixSums].
func AddSuffixSums(dst, src []float64, carry float64) float64 {
	dst = dst[:len(src)]
	done, carry := fastSuffixSums(dst, src, carry)
	end := len(src) - done
	for ; end >= 4; end -= 4 {
		to, v := dst[end-4:end], src[end-4:end]
		carry = addFourSums(&to[3], &to[2], &to[1], &to[0], v[3], v[2], v[1], v[0], carry)
	}
	for i := end - 1; i >= 0; i-- {
		carry += src[i]
		dst[i] += carry
	}
	return carry
}

func addFourSums(toA, toB, toC, toD *float64, a, b, c, d, carry float64) float64 {
	ab := a + b
	all := ab + (c + d) + carry
	*toA += a + carry
	*toB += ab + carry
	*toC += ab + c + carry
	*toD += all
	return all
}
