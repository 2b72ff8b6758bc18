package modelfile

import (
	"bytes"
	"fmt"
	"time"

	"github.com/dielsweep/dielsweep/internal/input"
)

// This file matches a command's lines of output to its requests (framing).
//
// A command's answers have no marker. If it wrote two lines for one point, the second would be taken for the answer to
// the next point, and every later row would be wrong. Two facts allow such a line to be detected. A command reads its
// next request only after it has written everything for the last one, and it cannot answer a request before it has
// read all of it. So each request is sent in two parts, and the first is only the opening brace. Anything that the
// command has written by the time that it reads the brace is extra output, and not the answer to this request.

// requestPrefix is the first part of every request to a command.
const requestPrefix = "{"

// extraOutputError reports that a command wrote a line when no answer was due. Its value is that line.
type extraOutputError string

func (text extraOutputError) Error() string {
	return fmt.Sprintf("the model wrote more than one line for one point, or one unasked (%s); "+
		"print anything else to standard error", input.Quote(string(text)))
}

// sendPrefix sends the prefix of the next request, and waits until the command has read it or has exited. It sets
// c.prefixRead in the first case. It returns an error if the command has written extra output by then.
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
		pause(wait) // polling is needed, because no system tells a writer that its pipe is empty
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

// checkNoExtraOutput returns an error if a command has written anything but white space since its last answer. It does
// not wait for output.
func (c *child) checkNoExtraOutput() error {
	for c.reader.Buffered() > 0 || hasData(c.answers) {
		if _, err := c.reader.Peek(1); err != nil {
			c.awaitExit() // it has closed its output
			return nil
		}
		buffered, _ := c.reader.Peek(c.reader.Buffered()) // cannot fail, since the bytes are buffered
		if text := bytes.TrimSpace(buffered); len(text) > 0 {
			line, _, _ := bytes.Cut(text, []byte("\n"))
			return extraOutputError(line)
		}
		if err := c.console.count(buffered); err != nil {
			return err
		}
		_, _ = c.reader.Discard(len(buffered)) // cannot fail either
	}
	return nil
}

// framedRoundTrip is [child.roundTrip] for a command. The request includes its prefix, which may have been sent
// already.
//
// If confirm is set, it also sends the prefix of the next request, and waits until the command reads it. That proves
// that the command wrote no second line for this point. The command must then be sent another request, or be killed.
// Without confirm, only a second line that has already arrived is detected.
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
