package homotopy

import "math"

// The matrices here are small and stored row by row. gonum's routines take longer to check their arguments than these
// take to finish.

// invert replaces an n × n matrix by its inverse, by Gauss-Jordan elimination with partial pivoting. It reports whether
// the determinant is negative. A singular matrix gives values that are not finite. pivots is scratch space.
func invert(a []float64, n int, pivots []int) (negative bool) {
	if n == 2 {
		determinant := a[0]*a[3] - a[1]*a[2]
		inverse := 1 / determinant
		a[0], a[1], a[2], a[3] = a[3]*inverse, -a[1]*inverse, -a[2]*inverse, a[0]*inverse
		return determinant < 0
	}
	for j := range n {
		pivot, largest := j, math.Abs(a[j*n+j])
		for i := j + 1; i < n; i++ {
			if size := math.Abs(a[i*n+j]); size > largest {
				pivot, largest = i, size
			}
		}
		row := a[j*n:][:n]
		if pivots[j] = pivot; pivot != j {
			other := a[pivot*n:][:n]
			for l := range row {
				row[l], other[l] = other[l], row[l]
			}
			negative = !negative
		}
		inverse := 1 / row[j]
		negative = negative != (inverse < 0)
		row[j] = 1
		for l := range row {
			row[l] *= inverse
		}
		for i := range n {
			other := a[i*n:][:n]
			if factor := other[j]; i != j && factor != 0 {
				other[j] = 0
				for l, v := range row {
					other[l] -= factor * v
				}
			}
		}
	}
	for j := n - 1; j >= 0; j-- {
		if pivot := pivots[j]; pivot != j {
			for i := range n {
				a[i*n+j], a[i*n+pivot] = a[i*n+pivot], a[i*n+j]
			}
		}
	}
	return negative
}

// addProduct adds a·b to dst. The matrix a is n × n, and the others have n rows of the given width.
func addProduct(dst, a, b []float64, n, width int) {
	for i := range n {
		sums, factors := dst[i*width:][:width], a[i*n:][:n]
		j := 0
		for ; j+1 < n; j += 2 {
			f, g, first, second := factors[j], factors[j+1], b[j*width:][:width], b[(j+1)*width:][:width]
			for l := range sums {
				sums[l] += f*first[l] + g*second[l]
			}
		}
		if j < n {
			f, last := factors[j], b[j*width:][:width]
			for l := range sums {
				sums[l] += f * last[l]
			}
		}
	}
}

// multiplyVector sets dst to a·v, where a is square and has as many rows as dst.
func multiplyVector(dst, a, v []float64) {
	n := len(dst)
	if n == 2 {
		dst[0], dst[1] = a[0]*v[0]+a[1]*v[1], a[2]*v[0]+a[3]*v[1]
		return
	}
	for i := range dst {
		dst[i] = dot(v[:n], a[i*n:])
	}
}

// dot returns the dot product of a with the start of b.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}
