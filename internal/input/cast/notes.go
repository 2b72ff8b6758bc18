package cast

import "fmt"

// A noteLog collects the notes and warnings of a table or a cast. They become [water.Cast.Notes] and
// [water.Cast.Warnings].
type noteLog struct {
	notes    []string
	warnings []string // each of these is in notes too
}

// note records something that was read, dropped or extrapolated.
func (l *noteLog) note(format string, args ...any) {
	l.notes = append(l.notes, fmt.Sprintf(format, args...))
}

// warn records a note that is also a warning: one that says the file may not hold the casts that the user expects.
func (l *noteLog) warn(format string, args ...any) {
	l.note(format, args...)
	l.warnings = append(l.warnings, l.lastNote())
}

func (l *noteLog) lastNote() string { return l.notes[len(l.notes)-1] }

// include appends the notes and warnings of another log.
func (l *noteLog) include(other *noteLog) {
	l.notes = append(l.notes, other.notes...)
	l.warnings = append(l.warnings, other.warnings...)
}
