package jsonscan

import (
	"math"
	"strconv"
)

// AppendNumber appends a finite number in the fewest digits that read back as it. Whole numbers and
// hundredths, which most of an instance is, take a short cut.
func AppendNumber(text []byte, v float64) []byte {
	size := math.Abs(v)
	if hundredths := int64(float64(size*100) + 0.5); size < 1e12 && float64(hundredths)/100 == size {
		if v < 0 {
			text = append(text, '-')
		}
		text = strconv.AppendInt(text, hundredths/100, 10)
		switch rest := byte(hundredths % 100); {
		case rest%10 != 0:
			return append(text, '.', '0'+rest/10, '0'+rest%10)
		case rest != 0:
			return append(text, '.', '0'+rest/10)
		}
		return text
	}
	if size < 1e-6 || size >= 1e21 {
		return strconv.AppendFloat(text, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(text, v, 'f', -1, 64)
}

// AppendNumbers appends a list of numbers.
func AppendNumbers[T int32 | float64](text []byte, numbers ...T) []byte {
	return AppendList(text, numbers, func(text []byte, v T) []byte { return AppendNumber(text, float64(v)) })
}

// AppendList appends a list, with item appending each of its elements.
func AppendList[T any](text []byte, list []T, item func([]byte, T) []byte) []byte {
	text = append(text, '[')
	for i, v := range list {
		if i > 0 {
			text = append(text, ',')
		}
		text = item(text, v)
	}
	return append(text, ']')
}
