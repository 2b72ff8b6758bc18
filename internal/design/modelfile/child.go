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

// exitGracePeriod is how long a child gets to end by itself, and its last words to arrive.
const exitGracePeriod = time.Second

// notDeliveredError is the failure of a child that never read its point, which is therefore not to blame.
type notDeliveredError struct{ cause error }

func (e notDeliveredError) Error() string { return "before it read a point, " + e.cause.Error() }
func (e notDeliveredError) Unwrap() error { return e.cause }

// child is one process of a program, with all that it starts.
type child struct {
	cmd         *exec.Cmd
	group       *group
	marker      []byte    // starts an answer; empty for a command
	fileStats   fileStats // of the program's files, from before it started
	hasAnswered bool      // it has answered a point
	pipelined   int       // points that it has been sent after the one in hand
	prefixRead  bool      // it has read the opening of its next request

	requests, answers *os.File
	childStdin        *os.File // the child's own end of requests, to see whether it has read one
	reader            *bufio.Reader
	line              []byte
	console           console

	exited     chan struct{} // closed once the process and its group are gone
	overflowed bool          // it was killed for printing too much; set before ended is closed
}

func startChild(p *program, echo io.Writer) (*child, error) {
	cmd, err := p.newCmd()
	if err != nil {
		return nil, err
	}
	c := &child{cmd: cmd, marker: []byte(p.marker), exited: make(chan struct{})}
	c.console.echo = echo
	if err := c.launch(); err != nil {
		c.closePipes()
		return nil, unavailable(p.entry().Place.Errorf("cannot start %s: %v", cmd.Path, err))
	}
	return c, nil
}

func (c *child) launch() (err error) {
	if c.childStdin, c.requests, err = os.Pipe(); err != nil {
		return err
	}
	var stdout, stderr, stderrReader *os.File
	if c.answers, stdout, err = os.Pipe(); err != nil {
		return err
	}
	defer stdout.Close() //nolint:errcheck // the child has its own copy
	if stderrReader, stderr, err = os.Pipe(); err != nil {
		return err
	}
	defer stderr.Close() //nolint:errcheck // the child has its own copy
	c.cmd.Stdin, c.cmd.Stdout, c.cmd.Stderr = c.childStdin, stdout, stderr
	if c.group, err = startGroup(c.cmd); err != nil {
		return errors.Join(err, stderrReader.Close())
	}
	c.reader = bufio.NewReaderSize(c.answers, 64<<10)
	go c.supervise(stderrReader)
	return nil
}

// supervise reads the child's standard error, and clears up when the child ends.
func (c *child) supervise(stderrReader *os.File) {
	defer close(c.exited)
	var draining sync.WaitGroup
	draining.Go(func() {
		if _, err := io.Copy(&c.console, stderrReader); errors.Is(err, errTooMuchOutput) {
			c.overflowed = true
			c.group.kill()
		}
	})
	_ = c.cmd.Wait() // death reports the state
	c.group.close()
	// A process that has left the group may hold the pipes open for ever.
	for _, pipe := range []*os.File{stderrReader, c.answers, c.requests} {
		_ = pipe.SetDeadline(time.Now().Add(exitGracePeriod)) // Windows has no deadlines, and lets no process leave
	}
	draining.Wait()
	_ = stderrReader.Close() // only read
}

// exchange sends a request, which may be empty, and reads the answer. After an error the child is
// of no more use, since its next line could belong to any point.
func (c *child) exchange(ctx context.Context, request []byte, a answer, confirm bool) (err error) {
	stopWatching := context.AfterFunc(ctx, c.group.kill)
	if len(c.marker) == 0 {
		err = c.framedRoundTrip(request, a, confirm)
	} else if err = c.roundTrip(request, a); err != nil && c.pipelined == 0 && hasData(c.childStdin) {
		err = notDeliveredError{err}
	}
	if !stopWatching() {
		return ctx.Err()
	}
	return err
}

func (c *child) roundTrip(request []byte, a answer) error {
	c.console.resetCounts()
	if len(request) > 0 {
		if _, err := c.requests.Write(request); err != nil {
			return c.exitError()
		}
	}
	line, err := c.readAnswer()
	switch {
	case errors.Is(err, errTooMuchOutput):
		return errTooMuchOutput
	case err != nil:
		return c.exitError()
	case !a.parse(line):
		return fmt.Errorf("the model wrote %s in place of one line with a JSON object; print anything else to standard error", input.Quote(string(line)))
	}
	return nil
}

// readAnswer returns the next line that has the mark and is not blank.
func (c *child) readAnswer() ([]byte, error) {
	for {
		err := c.readLine()
		line, marked := bytes.CutPrefix(c.line, c.marker)
		line = bytes.TrimSpace(line)
		if marked && len(line) > 0 && (err == nil || errors.Is(err, io.EOF) && len(c.marker) == 0) {
			return line, nil
		}
		if len(line) > 0 {
			_, tooMuch := c.console.Write(c.line)
			err = errors.Join(err, tooMuch)
		} else {
			err = errors.Join(err, c.console.count(c.line)) // an adapter's answer starts with a line end
		}
		if err != nil {
			return nil, err
		}
	}
}

func (c *child) readLine() error {
	c.line = c.line[:0]
	for len(c.line) <= maxOutputBytes {
		part, err := c.reader.ReadSlice('\n')
		c.line = append(c.line, part...)
		if !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
	c.line = nil
	return errTooMuchOutput
}

// exitError says how a child ended that has closed its output.
func (c *child) exitError() error {
	c.awaitExit()
	if c.overflowed {
		return errTooMuchOutput
	}
	if output := c.console.lastOutput(); output != "" {
		return fmt.Errorf("the model's process ended (%v) after it printed: %s", c.cmd.ProcessState, output)
	}
	return fmt.Errorf("the model's process ended (%v)", c.cmd.ProcessState)
}

// awaitExit returns once the child has ended, by force if need be.
func (c *child) awaitExit() {
	defer time.AfterFunc(exitGracePeriod, c.group.kill).Stop()
	<-c.exited
}

func (c *child) closeInput() { _ = c.requests.Close() } // nothing is buffered

// shutDown lets an idle child finish its own files and remove its temporary ones.
func (c *child) shutDown() {
	if c.prefixRead {
		c.kill() // rather than leave it with a broken request
		return
	}
	c.closeInput()
	c.awaitExit()
	c.closePipes()
}

func (c *child) kill() {
	c.group.kill()
	<-c.exited
	c.closePipes()
}

func (c *child) closePipes() {
	for _, pipe := range []*os.File{c.requests, c.childStdin, c.answers} {
		_ = pipe.Close() // it may be closed already, or never have been opened
	}
}
