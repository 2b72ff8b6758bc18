package modelfile

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"sync"
)

// Limits on what a program may write for one point. Lines count too, because short ones that are
// flushed one by one would take minutes to reach the size.
const (
	maxOutputBytes = 16 << 20 // of its answer, and of the rest
	maxOutputLines = 1_000_000
)

var errTooMuchOutput = fmt.Errorf("the model wrote more than %d MiB or %d lines for one point, and was stopped", maxOutputBytes>>20, maxOutputLines)

// console takes what a child writes apart from its answers.
type console struct {
	echo io.Writer // or nil

	mu          sync.Mutex
	size, lines int // since the point began
	tail        []byte
}

// Write fails with [errTooMuchOutput] once there is too much.
func (c *console) Write(data []byte) (int, error) {
	const maxTailBytes = 16 << 10
	if c.echo != nil {
		_, _ = c.echo.Write(data) // a closed terminal is no reason to fail a point
	}
	c.mu.Lock()
	c.tail = append(c.tail, data[max(0, len(data)-maxTailBytes):]...)
	c.tail = c.tail[max(0, len(c.tail)-maxTailBytes):]
	c.mu.Unlock()
	return len(data), c.count(data)
}

// count is Write for what is not worth keeping.
func (c *console) count(data []byte) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.size += len(data)
	c.lines += bytes.Count(data, []byte("\n"))
	if c.size > maxOutputBytes || c.lines > maxOutputLines {
		return errTooMuchOutput
	}
	return nil
}

// resetCounts starts the counts again.
func (c *console) resetCounts() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.size, c.lines = 0, 0
}

// pythonCrashBoilerplate is what follows the script's own lines in Python's report of a crash.
var pythonCrashBoilerplate = regexp.MustCompile(`(?m)^(Extension modules: |  File "<(adapter|string)>").*$`)

func (c *console) lastOutput() string {
	const maxShownBytes = 600
	c.mu.Lock()
	defer c.mu.Unlock()
	output := pythonCrashBoilerplate.ReplaceAll(c.tail, nil)
	return oneLine(string(output[max(0, len(output)-maxShownBytes):]))
}
