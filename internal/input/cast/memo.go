package cast

import "sync"

// memoised wraps a pure function with a cache that is safe for concurrent use. The cache is emptied when it is full.
// Without it, matching names against patterns would take a third of the time of reading, although all the files of a
// cruise have the same names.
func memoised[K comparable, V any](f func(K) V) func(K) V {
	const maxEntries = 10_000
	var lock sync.Mutex
	results := map[K]V{}
	return func(key K) V {
		lock.Lock()
		defer lock.Unlock()
		result, known := results[key]
		if !known {
			if len(results) == maxEntries {
				clear(results)
			}
			result = f(key)
			results[key] = result
		}
		return result
	}
}
