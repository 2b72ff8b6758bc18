package cast

import "sync"

// memoised wraps a pure function so that it keeps its answers. Matching names against patterns would
// otherwise take a third of the time, and a cruise's files all have the same names.
func memoised[K comparable, V any](f func(K) V) func(K) V {
	const most = 10_000
	var lock sync.Mutex
	answers := map[K]V{}
	return func(key K) V {
		lock.Lock()
		defer lock.Unlock()
		answer, known := answers[key]
		if !known {
			if len(answers) == most {
				clear(answers)
			}
			answer = f(key)
			answers[key] = answer
		}
		return answer
	}
}
