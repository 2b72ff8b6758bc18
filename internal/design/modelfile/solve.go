package modelfile

import (
	"context"
	"errors"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// fileWrittenError reports that one of the model's files was written to while a child was running. Its value is the
// path of the file.
type fileWrittenError string

func (path fileWrittenError) Error() string { return string(path) + " was written to" }

// maxPipelinedBytes is the size beyond which no more requests are added to a batch. The last request may take the batch
// past it, so it is half of what fits in a pipe on any system. Writing a batch must not block, or it could deadlock
// with a child that is blocked in writing its answers.
const maxPipelinedBytes = 2048

// solver solves points for one thread, and reuses its buffers from point to point.
type solver struct {
	*Model
	request []byte // what the child has yet to be sent for the current point
	answer  answer

	// expected holds the points of the coming calls of solve, as they were announced.
	expected []schema.Point
	// reserved is the child that must solve the next point, because it has been sent that point's request or the prefix
	// of it. It is nil if any child will do.
	reserved *child
}

// NewSolver implements [solvers.Model].
func (m *Model) NewSolver() schema.SolveFunc {
	solve, _ := m.NewExpectingSolver()
	return solve
}

// NewExpectingSolver is NewSolver, but also returns a function by which the caller announces the points of its next
// calls. That function is nil if the model cannot solve.
//
// A script is then sent many requests at once (pipelining), because waking two processes for each point costs more than
// a quick model does. A command is sent only the prefix of the next request, which confirms its last answer; see
// framing.go.
func (m *Model) NewExpectingSolver() (solve schema.SolveFunc, expect func([]schema.Point)) {
	if m.program == nil {
		return func(ctx context.Context, _ schema.Point, _ *schema.Result) error { return m.Ready(ctx) }, nil
	}
	s := &solver{Model: m, answer: answer{}}
	return s.solve, s.expect
}

// expect replaces the announced points. A reserved child is killed, because it holds requests that are withdrawn.
func (s *solver) expect(points []schema.Point) {
	if s.reserved != nil {
		s.reserved.kill()
	}
	s.expected, s.reserved = points, nil
}

// solve is a [schema.SolveFunc]. If the child fails, solve tries once more in a new child, because the cause may have
// been an earlier point, or a signal that was meant to stop the whole worker. An error that the program reports in an
// answer is not retried.
func (s *solver) solve(ctx context.Context, p schema.Point, r *schema.Result) error {
	if len(s.expected) > 0 {
		s.expected = s.expected[1:]
	}
	c, err := s.firstChild(ctx, p)
	for attemptsLeft := 2; err == nil; {
		if err = s.ask(ctx, c); err == nil {
			return s.fillResult(r, s.answer, p)
		}
		// A child that worked before, and failed before it read this request, does not use up an attempt.
		if _, notDelivered := errors.AsType[notDeliveredError](err); !notDelivered || !c.hasAnswered {
			attemptsLeft--
		}
		if attemptsLeft == 0 || ctx.Err() != nil {
			return s.classifyFailure(err)
		}
		s.request = s.program.requestFormat.append(s.request[:0], p)
		c, err = s.startLoadedChild(ctx)
	}
	return err
}

// firstChild returns the child for the first attempt at p, and sets s.request to what must be sent to it. That is
// nothing if the request was pipelined earlier. A script that has no requests waiting gets the expected points too.
func (s *solver) firstChild(ctx context.Context, p schema.Point) (*child, error) {
	s.request = s.request[:0]
	if c := s.reserved; c != nil {
		s.reserved = nil
		if c.prefixRead {
			s.request = s.program.requestFormat.append(s.request, p)
		} else {
			c.pipelined--
		}
		return c, nil
	}
	c, err := s.acquire(ctx)
	if err != nil {
		return nil, err
	}
	s.request = s.program.requestFormat.append(s.request, p)
	for _, next := range s.expected {
		if s.program.isCommand() || len(s.request) > maxPipelinedBytes {
			break
		}
		s.request = s.program.requestFormat.append(s.request, next)
		c.pipelined++
	}
	return c, nil
}

// classifyFailure returns the error for a point that has used up its attempts. If every other point would fail in the
// same way, the error is marked as [unavailable]. Otherwise it is returned as it is, and fails only this row.
func (s *solver) classifyFailure(err error) error {
	if path, ok := errors.AsType[fileWrittenError](err); ok {
		if _, err := s.program.files.verify(); err != nil {
			return err
		}
		return unavailable(input.Place{File: string(path)}.Errorf(
			"is written to again and again while the model runs; a model must only read its own files"))
	}
	if _, ok := errors.AsType[notDeliveredError](err); ok {
		return s.program.loadError(err.Error())
	}
	return err
}

// ask sends s.request to a child and reads s.answer. After a success the child is reserved for the next point or
// released to the pool. After an error it is killed.
func (s *solver) ask(ctx context.Context, c *child) error {
	more := len(s.expected) > 0
	err := c.exchange(ctx, s.request, s.answer, more || s.strictFraming.Load())
	if _, ok := errors.AsType[extraOutputError](err); ok {
		s.enableStrictFraming(c, err)
	}
	// A program can read its files at any time, so the answer counts only if none has changed since the child started.
	if path := s.program.files.writtenSince(c.fileStats); path != "" {
		err = fileWrittenError(path)
	}
	if err != nil {
		c.kill()
		return err
	}
	c.hasAnswered = true
	if c.pipelined > 0 || c.prefixRead && more {
		s.reserved = c
	} else {
		s.release(c)
	}
	return nil
}

// enableStrictFraming is called when a command has written an extra line, and has all later answers confirmed. If the
// line was found only as the next request was being sent, the earlier point has its row already. That row cannot be
// withdrawn, so a warning is logged.
func (s *solver) enableStrictFraming(c *child, err error) {
	s.strictFraming.Store(true)
	if late, ok := errors.AsType[notDeliveredError](err); ok && c.hasAnswered && s.Log != nil {
		s.Log.Warn("the model printed several lines for one point, and the first was saved as the answer, which may be wrong; "+
			"any more such points will fail", "cause", late.cause)
	}
}
