package sampling

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

// Each line of the test data is the number of a point, followed by 4096 times each coordinate of that point in
// scipy.stats.qmc.Sobol(128, scramble=False).
func TestUnscrambledSobolMatchesSciPy(t *testing.T) {
	data, err := os.ReadFile("testdata/scipy-sobol.txt")
	if err != nil || len(data) == 0 {
		t.Fatal(err)
	}
	sequence := newSobol(2 * MaxInputs)
	for line := range strings.Lines(string(data)) {
		words := strings.Fields(line)
		i, _ := strconv.Atoi(words[0])
		for d := range sequence {
			if got := fmt.Sprint(4096 * sequence[d].at(i)); got != words[1+d] {
				t.Fatalf("point %d, dimension %d: %s, want %s", i, d, got, words[1+d])
			}
		}
	}
}

func TestEveryStratumHoldsOnePoint(t *testing.T) {
	const inputs = 5
	for n, design := range map[int]Design{
		256: NewSaltelli(oneFactorPerInput(inputs), false, 3),
		7:   NewLatin(inputs, 7, 3),
		200: NewLatin(inputs, 200, 3),
	} {
		seen, u := map[[2]int]bool{}, make([]float64, inputs)
		for g := range n {
			design.Unit(g, 0, u)
			for i, v := range u {
				seen[[2]int{i, int(v * float64(n))}] = true
			}
		}
		if len(seen) != n*inputs {
			t.Errorf("%T of %d fills %d of %d strata", design, n, len(seen), n*inputs)
		}
	}
}

func TestMorrisMovesEachInputOnce(t *testing.T) {
	design := NewMorris(oneFactorPerInput(4), 6, 1)
	for g := range 50 {
		var before, after [4]float64
		moved := map[int]bool{}
		for step := range 4 {
			design.Unit(g, step, before[:])
			design.Unit(g, step+1, after[:])
			for i := range after {
				if after[i] != before[i] {
					if moved[i] || math.Abs(math.Abs(after[i]-before[i])-0.6) > 1e-15 {
						t.Fatalf("trajectory %d: %v to %v", g, before, after)
					}
					moved[i] = true
				}
			}
			if len(moved) != step+1 {
				t.Fatalf("trajectory %d: %d inputs moved in %d steps", g, len(moved), step+1)
			}
		}
	}
}

func oneFactorPerInput(inputs int) Factors {
	factors := make(Factors, inputs)
	for i := range factors {
		factors[i] = i
	}
	return factors
}
