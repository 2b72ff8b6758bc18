package game

import "github.com/dielsweep/dielsweep/internal/game/equations"

// Equations is for tests outside the package, where they must be in order to read game files.
func (m *Model) Equations() *equations.Game { return m.equations }
