package modelfile

// MaxLoad lets a test shorten the wait.
var MaxLoad = &maxLoad

// EndInputs is the first step of Close, without its time limit.
func (m *Model) EndInputs() {
	for _, c := range m.idle {
		c.closeInput()
	}
}
