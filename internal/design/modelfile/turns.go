package modelfile

import (
	"bytes"
	"fmt"
	"time"

	"github.com/dielsweep/dielsweep/internal/input"
)

// A command's answers bear no mark, so only taking turns shows which point a line belongs to. A
// program reads its next request once it has written all that it will for the last, and cannot answer
// before it has the whole. So the brace that opens a request is sent alone, and whatever has been
// written by the time that the brace is read is not the answer to it.
const requestPrefix = "{"

// extraOutputError is what a command wrote when no answer was due.
type extraOutputError string

func (text extraOutputError) Error() string {
	return fmt.Sprintf("the model wrote more than one line for one point, or one unasked (%s); print anything else to standard error", input.Quote(string(text)))
}

// sendPrefix sends the opening of the next request, and waits until the command has read it or has ended.
func (c *child) sendPrefix() error {
	const minPollInterval, maxPollInterval = 10 * time.Microsecond, 5 * time.Millisecond
	if _, err := c.requests.WriteString(requestPrefix); err != nil {
		c.awaitExit()
	}
	for wait := minPollInterval; ; wait = min(2*wait, maxPollInterval) {
		exited := c.hasExited()
		c.prefixRead = !exited && !hasData(c.childStdin)
		if err := c.checkNoExtraOutput(); err != nil || exited || c.prefixRead {
			return err
		}
		pause(wait) // no system tells a writer that its pipe has been emptied
	}
}

func (c *child) hasExited() bool {
	select {
	case <-c.exited:
		return true
	default:
		return false
	}
}

// checkNoExtraOutput returns an error if a command has written anything but blanks since its last answer.
func (c *child) checkNoExtraOutput() error {
	for c.reader.Buffered() > 0 || hasData(c.answers) {
		if _, err := c.reader.Peek(1); err != nil {
			c.awaitExit() // it has closed its output
			return nil
		}
		buffered, _ := c.reader.Peek(c.reader.Buffered()) // that many are there
		if text := bytes.TrimSpace(buffered); len(text) > 0 {
			line, _, _ := bytes.Cut(text, []byte("\n"))
			return extraOutputError(line)
		}
		if err := c.console.count(buffered); err != nil {
			return err
		}
		_, _ = c.reader.Discard(len(buffered)) // as above
	}
	return nil
}

// framedRoundTrip is [child.roundTrip] for a command. To confirm its answer is to wait until it asks for more,
// which makes sure that it has no other. The command must then be sent another request, or be killed.
func (c *child) framedRoundTrip(request []byte, a answer, confirm bool) error {
	if !c.prefixRead {
		if err := c.sendPrefix(); err != nil {
			return notDeliveredError{err}
		}
	}
	if !c.prefixRead {
		return notDeliveredError{c.exitError()}
	}
	c.prefixRead = false
	if err := c.roundTrip(request[len(requestPrefix):], a); err != nil {
		return err
	}
	if confirm {
		return c.sendPrefix()
	}
	return c.checkNoExtraOutput()
}
