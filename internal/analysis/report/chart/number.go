package chart

import (
	"math"
	"strconv"
	"strings"
)

// FormatNumber formats v to at most the given number of significant digits, in the style of a printed paper: 0.25, −3,
// 2×10⁻⁵, 10⁶.
func FormatNumber(v float64, digits int) string {
	size := math.Abs(v)
	return formatNumber(v, digits, size < 1e-3 || size >= 1e5)
}

// formatNumber is like [FormatNumber], but the caller decides whether to use a power of ten. That lets all the ticks of
// an axis have the same form.
func formatNumber(v float64, digits int, scientific bool) string {
	if v == 0 {
		return "0"
	}
	sign, text := "", strconv.FormatFloat(math.Abs(v), 'e', digits-1, 64)
	if v < 0 {
		sign = "−"
	}
	if !scientific {
		rounded, _ := strconv.ParseFloat(text, 64) // cannot fail on the output of FormatFloat
		return sign + strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	mantissa, exponent, _ := strings.Cut(text, "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	n, _ := strconv.Atoi(exponent) // cannot fail on the output of FormatFloat
	power := "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return superscripts[r-'0']
	}, strconv.Itoa(n))
	if mantissa == "1" {
		return sign + power
	}
	return sign + mantissa + "×" + power
}
