package modelfile

// MaxLoadTime lets a test shorten the wait.
var MaxLoadTime = &maxLoadTime

// CloseInputs is the first step of Close, without its time limit.
func (m *Model) CloseInputs() {
	for _, c := range m.idle {
		c.closeInput()
	}
}
