package modelfile

// MaxLoadTime lets a test shorten the time that a script may take to load.
var MaxLoadTime = &maxLoadTime

// CloseInputs closes the standard input of each idle child. Unlike Close, it never kills one, so a test can see whether
// a child exits by itself.
func (m *Model) CloseInputs() {
	for _, c := range m.idle {
		c.closeInput()
	}
}

// FindPython finds the interpreter among the commands of an operating system.
func FindPython(goos string) (path string, args []string, err error) {
	l := *languages[".py"]
	l.interpreters = pythonInterpreters(goos)
	return l.findInterpreter()
}
