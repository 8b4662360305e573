package problem

// Greatest moves the n greatest of some distinct keys to the front, in no set order, and returns them.
func Greatest(keys []uint64, n int) []uint64 {
	if n >= len(keys) {
		return keys
	}
	for low, high := 0, len(keys); high-low > 1; {
		a, b, c := keys[low], keys[(low+high)/2], keys[high-1]
		pivot := max(min(a, b), min(max(a, b), c))
		// The swap is unconditional, since a branch on random keys is mispredicted half of the time.
		above := low
		for i := low; i < high; i++ {
			key := keys[i]
			keys[i], keys[above] = keys[above], key
			if key >= pivot {
				above++
			}
		}
		switch {
		case above == high:
			// The pivot is the least key: set it aside.
			for i := low; i < high; i++ {
				if keys[i] == pivot {
					keys[i], keys[high-1] = keys[high-1], pivot
				}
			}
			high--
		case above > n:
			high = above
		default:
			low = above
		}
		if low >= n || high <= n {
			break
		}
	}
	return keys[:n]
}
