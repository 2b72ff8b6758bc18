package modelfile

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
	"time"

	"github.com/dielsweep/dielsweep/internal/input"
)

// grace is how long a child gets to end by itself, and its last words to arrive.
const grace = time.Second

// unheard is the failure of a child that never read its point, which is therefore not to blame.
type unheard struct{ cause error }

func (u unheard) Error() string { return "before it read a point, " + u.cause.Error() }
func (u unheard) Unwrap() error { return u.cause }

// child is one process of a program, with all that it starts.
type child struct {
	cmd    *exec.Cmd
	group  *group
	mark   []byte // starts an answer; empty for a command
	stamps stamps // of the program's files, from before it started
	used   bool   // it has answered a point
	ahead  int    // points that it has been sent after the one in hand
	opened bool   // it has read the opening of its next request

	requests, answers *os.File
	unread            *os.File // the child's own end of requests, to see whether it has read one
	reader            *bufio.Reader
	line              []byte
	printed           printed

	ended   chan struct{} // closed once the process and its group are gone
	flooded bool          // it was killed for printing too much; set before ended is closed
}

func startChild(p *program, echo io.Writer) (*child, error) {
	cmd, err := p.command()
	if err != nil {
		return nil, err
	}
	c := &child{cmd: cmd, mark: []byte(p.mark), ended: make(chan struct{})}
	c.printed.echo = echo
	if err := c.launch(); err != nil {
		c.closePipes()
		return nil, unavailable(p.entry().Place.Errorf("cannot start %s: %v", cmd.Path, err))
	}
	return c, nil
}

func (c *child) launch() (err error) {
	if c.unread, c.requests, err = os.Pipe(); err != nil {
		return err
	}
	var stdout, stderr, diagnostics *os.File
	if c.answers, stdout, err = os.Pipe(); err != nil {
		return err
	}
	defer stdout.Close() //nolint:errcheck // the child has its own copy
	if diagnostics, stderr, err = os.Pipe(); err != nil {
		return err
	}
	defer stderr.Close() //nolint:errcheck // the child has its own copy
	c.cmd.Stdin, c.cmd.Stdout, c.cmd.Stderr = c.unread, stdout, stderr
	if c.group, err = startGroup(c.cmd); err != nil {
		return errors.Join(err, diagnostics.Close())
	}
	c.reader = bufio.NewReaderSize(c.answers, 64<<10)
	go c.attend(diagnostics)
	return nil
}

// attend reads the child's standard error, and clears up when the child ends.
func (c *child) attend(diagnostics *os.File) {
	defer close(c.ended)
	var draining sync.WaitGroup
	draining.Go(func() {
		if _, err := io.Copy(&c.printed, diagnostics); errors.Is(err, errEndless) {
			c.flooded = true
			c.group.kill()
		}
	})
	_ = c.cmd.Wait() // death reports the state
	c.group.close()
	// A process that has left the group may hold the pipes open for ever.
	for _, pipe := range []*os.File{diagnostics, c.answers, c.requests} {
		_ = pipe.SetDeadline(time.Now().Add(grace)) // Windows has no deadlines, and lets no process leave
	}
	draining.Wait()
	_ = diagnostics.Close() // only read
}

// exchange sends a request, which may be empty, and reads the answer. After an error the child is
// of no more use, since its next line could belong to any point.
func (c *child) exchange(ctx context.Context, request []byte, a answer, confirm bool) (err error) {
	unwatch := context.AfterFunc(ctx, c.group.kill)
	if len(c.mark) == 0 {
		err = c.takeTurn(request, a, confirm)
	} else if err = c.converse(request, a); err != nil && c.ahead == 0 && hasData(c.unread) {
		err = unheard{err}
	}
	if !unwatch() {
		return ctx.Err()
	}
	return err
}

func (c *child) converse(request []byte, a answer) error {
	c.printed.nextPoint()
	if len(request) > 0 {
		if _, err := c.requests.Write(request); err != nil {
			return c.death()
		}
	}
	line, err := c.readAnswer()
	switch {
	case errors.Is(err, errEndless):
		return errEndless
	case err != nil:
		return c.death()
	case !a.parse(line):
		return fmt.Errorf("the model wrote %s in place of one line with a JSON object; print anything else to standard error", input.Quote(string(line)))
	}
	return nil
}

// readAnswer returns the next line that has the mark and is not blank.
func (c *child) readAnswer() ([]byte, error) {
	for {
		err := c.readLine()
		line, marked := bytes.CutPrefix(c.line, c.mark)
		line = bytes.TrimSpace(line)
		if marked && len(line) > 0 && (err == nil || errors.Is(err, io.EOF) && len(c.mark) == 0) {
			return line, nil
		}
		if len(line) > 0 {
			_, tooMuch := c.printed.Write(c.line)
			err = errors.Join(err, tooMuch)
		} else {
			err = errors.Join(err, c.printed.count(c.line)) // an adapter's answer starts with a line end
		}
		if err != nil {
			return nil, err
		}
	}
}

func (c *child) readLine() error {
	c.line = c.line[:0]
	for len(c.line) <= maxOutput {
		part, err := c.reader.ReadSlice('\n')
		c.line = append(c.line, part...)
		if !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
	c.line = nil
	return errEndless
}

// death says how a child ended that has closed its output.
func (c *child) death() error {
	c.await()
	if c.flooded {
		return errEndless
	}
	if words := c.printed.lastWords(); words != "" {
		return fmt.Errorf("the model's process ended (%v) after it printed: %s", c.cmd.ProcessState, words)
	}
	return fmt.Errorf("the model's process ended (%v)", c.cmd.ProcessState)
}

// await returns once the child has ended, by force if need be.
func (c *child) await() {
	defer time.AfterFunc(grace, c.group.kill).Stop()
	<-c.ended
}

func (c *child) closeInput() { _ = c.requests.Close() } // nothing is buffered

// dismiss lets an idle child finish its own files and remove its temporary ones.
func (c *child) dismiss() {
	if c.opened {
		c.kill() // rather than leave it with a broken request
		return
	}
	c.closeInput()
	c.await()
	c.closePipes()
}

func (c *child) kill() {
	c.group.kill()
	<-c.ended
	c.closePipes()
}

func (c *child) closePipes() {
	for _, pipe := range []*os.File{c.requests, c.unread, c.answers} {
		_ = pipe.Close() // it may be closed already, or never have been opened
	}
}
