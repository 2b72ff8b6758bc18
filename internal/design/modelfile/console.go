package modelfile

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"sync"
)

// These limit what a program may write for one point. The size applies to the answer, and separately to all other
// output. Lines are limited too, because short lines that are flushed one by one would take minutes to reach the size.
const (
	maxOutputBytes = 16 << 20
	maxOutputLines = 1_000_000
)

var errTooMuchOutput = fmt.Errorf("the model wrote more than %d MiB or %d lines for one point, and was stopped",
	maxOutputBytes>>20, maxOutputLines)

// console receives all that a child writes other than its answers. It enforces the limits on output, and keeps the end
// of the output for the error message if the child dies.
type console struct {
	echo io.Writer // receives a copy, unless it is nil

	mu          sync.Mutex
	size, lines int    // counted since the current point began
	tail        []byte // the most recent output
}

// Write records output. It returns [errTooMuchOutput] once the current point has passed a limit.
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

// count counts output toward the limits, without echoing or keeping it.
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

// resetCounts starts the counts for a new point.
func (c *console) resetCounts() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.size, c.lines = 0, 0
}

// pythonCrashBoilerplate matches the lines that end Python's report of a crash. They are about the adapter and the
// interpreter, and would push the lines about the user's script out of the message.
var pythonCrashBoilerplate = regexp.MustCompile(`(?m)^(Extension modules: |  File "<(adapter|string)>").*$`)

// lastOutput returns the end of what the child has printed, as one line.
func (c *console) lastOutput() string {
	const maxShownBytes = 600
	c.mu.Lock()
	defer c.mu.Unlock()
	output := pythonCrashBoilerplate.ReplaceAll(c.tail, nil)
	return oneLine(string(output[max(0, len(output)-maxShownBytes):]))
}
