//go:build unix && race

package system

func init() { raceEnabled = true }
