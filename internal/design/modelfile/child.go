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

// exitGracePeriod is how long a child is given to exit by itself before it is killed. It is also how long its last
// output is waited for after it has exited.
const exitGracePeriod = time.Second

// notDeliveredError is the failure of a child that had not yet read its request. The point cannot have caused it.
type notDeliveredError struct{ cause error }

func (e notDeliveredError) Error() string { return "before it read a point, " + e.cause.Error() }
func (e notDeliveredError) Unwrap() error { return e.cause }

// child is one running process of a program, together with the processes that it starts. Only one goroutine at a time
// may exchange messages with it.
type child struct {
	cmd   *exec.Cmd
	group *processGroup
	// marker starts each answer of an adapter. It is empty for a command.
	marker []byte
	// fileStats describes the program's files as they were just before the child started.
	fileStats fileStats
	// hasAnswered is set once the child has answered a point.
	hasAnswered bool
	// pipelined counts the requests that a script has been sent beyond the current one.
	pipelined int
	// prefixRead is set while a command has read the [requestPrefix] of its next request and waits for the rest.
	prefixRead bool

	// requests and answers are this process's ends of the child's standard input and standard output.
	requests, answers *os.File
	// childStdin is the child's end of its standard input. It is kept open to test whether a request is still unread.
	childStdin *os.File
	reader     *bufio.Reader // reads answers
	line       []byte        // the last line read; its memory is reused
	console    console

	// exited is closed once the process has exited and its process group has been killed.
	exited chan struct{}
	// overflowed is set if the child was killed for printing too much. It may be read only after exited is closed.
	overflowed bool
}

// startChild starts a process of p. If echo is not nil, it receives all that the child prints other than answers.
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

// launch creates the pipes, and starts the process and the goroutine that supervises it.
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
	if c.group, err = startProcessGroup(c.cmd); err != nil {
		return errors.Join(err, stderrReader.Close())
	}
	c.reader = bufio.NewReaderSize(c.answers, 64<<10)
	go c.supervise(stderrReader)
	return nil
}

// supervise copies the child's standard error to the console until the child exits. It then kills the rest of the
// process group, and closes c.exited.
func (c *child) supervise(stderrReader *os.File) {
	defer close(c.exited)
	var draining sync.WaitGroup
	draining.Go(func() {
		if _, err := io.Copy(&c.console, stderrReader); errors.Is(err, errTooMuchOutput) {
			c.overflowed = true
			c.group.kill()
		}
	})
	_ = c.cmd.Wait() // exitError reports how it ended
	c.group.close()
	// A process that has left the group may hold the pipes open for ever, so they get a deadline. Windows has no
	// deadlines on pipes, but it needs none, because no process can leave the group there.
	for _, pipe := range []*os.File{stderrReader, c.answers, c.requests} {
		_ = pipe.SetDeadline(time.Now().Add(exitGracePeriod))
	}
	draining.Wait()
	_ = stderrReader.Close() // closing a pipe that was only read loses nothing
}

// exchange sends a request and reads its answer into a. The request is empty if it has been pipelined already, or if
// the answer is an adapter's handshake. The argument confirm applies only to commands; see [child.framedRoundTrip]. If
// ctx ends, the child is killed.
//
// After an error the child must not be used again, because its next line could belong to any point.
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

// roundTrip writes a request, unless it is empty, and parses the next answer into a.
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
		return fmt.Errorf("the model wrote %s in place of one line with a JSON object; "+
			"print anything else to standard error", input.Quote(string(line)))
	}
	return nil
}

// readAnswer returns the next line that starts with the marker and is not blank, without the marker. Other lines go to
// the console. A command's last answer may lack its line end.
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
			// An adapter writes a line end before each answer, so blank lines are counted but not shown.
			err = errors.Join(err, c.console.count(c.line))
		}
		if err != nil {
			return nil, err
		}
	}
}

// readLine reads the next line into c.line. It returns [errTooMuchOutput] if the line is over maxOutputBytes.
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

// exitError is called when a child's pipes have broken. It waits for the child to exit, and returns an error that says
// how it ended and what it printed last.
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

// awaitExit returns once the child has exited. It kills a child that is still running after exitGracePeriod.
func (c *child) awaitExit() {
	defer time.AfterFunc(exitGracePeriod, c.group.kill).Stop()
	<-c.exited
}

// closeInput closes the child's standard input, which tells it to exit. Nothing is buffered, so nothing can be lost.
func (c *child) closeInput() { _ = c.requests.Close() }

// shutDown stops an idle child by closing its input, so that it can finish writing its files and remove its temporary
// ones.
func (c *child) shutDown() {
	if c.prefixRead {
		c.kill() // closing its input would hand it an incomplete request
		return
	}
	c.closeInput()
	c.awaitExit()
	c.closePipes()
}

// kill kills the child's process group, waits for the child to exit, and closes the pipes.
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
