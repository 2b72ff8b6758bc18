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
const opening = "{"

// surplus is what a command wrote when no answer was due.
type surplus string

func (text surplus) Error() string {
	return fmt.Sprintf("the model wrote more than one line for one point, or one unasked (%s); print anything else to standard error", input.Quote(string(text)))
}

// open sends the opening of the next request, and waits until the command has read it or has ended.
func (c *child) open() error {
	const shortest, longest = 10 * time.Microsecond, 5 * time.Millisecond
	if _, err := c.requests.WriteString(opening); err != nil {
		c.await()
	}
	for wait := shortest; ; wait = min(2*wait, longest) {
		ended := c.hasEnded()
		c.opened = !ended && !hasData(c.unread)
		if err := c.checkSilence(); err != nil || ended || c.opened {
			return err
		}
		pause(wait) // no system tells a writer that its pipe has been emptied
	}
}

func (c *child) hasEnded() bool {
	select {
	case <-c.ended:
		return true
	default:
		return false
	}
}

// checkSilence returns an error if a command has written anything but blanks since its last answer.
func (c *child) checkSilence() error {
	for c.reader.Buffered() > 0 || hasData(c.answers) {
		if _, err := c.reader.Peek(1); err != nil {
			c.await() // it has closed its output
			return nil
		}
		more, _ := c.reader.Peek(c.reader.Buffered()) // that many are there
		if text := bytes.TrimSpace(more); len(text) > 0 {
			line, _, _ := bytes.Cut(text, []byte("\n"))
			return surplus(line)
		}
		if err := c.printed.count(more); err != nil {
			return err
		}
		_, _ = c.reader.Discard(len(more)) // as above
	}
	return nil
}

// takeTurn is [child.converse] for a command. To confirm its answer is to wait until it asks for more,
// which makes sure that it has no other. The command must then be sent another request, or be killed.
func (c *child) takeTurn(request []byte, a answer, confirm bool) error {
	if !c.opened {
		if err := c.open(); err != nil {
			return unheard{err}
		}
	}
	if !c.opened {
		return unheard{c.death()}
	}
	c.opened = false
	if err := c.converse(request[len(opening):], a); err != nil {
		return err
	}
	if confirm {
		return c.open()
	}
	return c.checkSilence()
}
