package modelfile

import (
	"context"
	"errors"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// fileWrittenError is the path of a file that was written to while a child was using it.
type fileWrittenError string

func (path fileWrittenError) Error() string { return string(path) + " was written to" }

// maxPipelinedBytes is the size at which no more requests are added to those that are sent at once. Twice
// that fits any system's pipe, so that writing never waits for a child that is waiting to write too.
const maxPipelinedBytes = 2048

// solver is the memory that one thread reuses from point to point.
type solver struct {
	*Model
	request []byte
	answer  answer

	expected []schema.Point // of the calls to come
	reserved *child         // that has been sent the first of those or its opening, or nil
}

// NewSolver implements [solvers.Model].
func (m *Model) NewSolver() schema.SolveFunc {
	solve, _ := m.NewExpectingSolver()
	return solve
}

// NewExpectingSolver also returns a function that announces the points to come. A script is then
// sent many at once, since waking a process twice for each point costs more than a quick model does.
// A command is sent just the opening of the next, which confirms its answer.
func (m *Model) NewExpectingSolver() (solve schema.SolveFunc, expect func([]schema.Point)) {
	if m.program == nil {
		return func(ctx context.Context, _ schema.Point, _ *schema.Result) error { return m.Ready(ctx) }, nil
	}
	s := &solver{Model: m, answer: answer{}}
	return s.solve, s.expect
}

func (s *solver) expect(points []schema.Point) {
	if s.reserved != nil {
		s.reserved.kill()
	}
	s.expected, s.reserved = points, nil
}

// solve gives a point a second, new child if the first breaks down, since that may be the doing
// of another point, or of a signal that is meant to stop the whole worker.
func (s *solver) solve(ctx context.Context, p schema.Point, r *schema.Result) error {
	if len(s.expected) > 0 {
		s.expected = s.expected[1:]
	}
	c, err := s.firstChild(ctx, p)
	for attemptsLeft := 2; err == nil; {
		if err = s.ask(ctx, c); err == nil {
			return s.fillResult(r, s.answer, p)
		}
		if _, notDelivered := errors.AsType[notDeliveredError](err); !notDelivered || !c.hasAnswered {
			attemptsLeft-- // but not for a child that had ended while it was idle
		}
		if attemptsLeft == 0 || ctx.Err() != nil {
			return s.classifyFailure(err)
		}
		s.request = s.program.requestFormat.append(s.request[:0], p)
		c, err = s.startLoadedChild(ctx)
	}
	return err
}

// firstChild returns the child to ask for p, and leaves in request what it has yet to be sent.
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
		if s.program.language == nil || len(s.request) > maxPipelinedBytes {
			break
		}
		s.request = s.program.requestFormat.append(s.request, next)
		c.pipelined++
	}
	return c, nil
}

// classifyFailure tells a point's own failure from one that every point would meet.
func (s *solver) classifyFailure(err error) error {
	if path, ok := errors.AsType[fileWrittenError](err); ok {
		if _, err := s.program.files.verify(); err != nil {
			return err
		}
		return unavailable(input.Place{File: string(path)}.Errorf("is written to again and again while the model runs; a model must only read its own files"))
	}
	if _, ok := errors.AsType[notDeliveredError](err); ok {
		return s.program.loadError(err.Error())
	}
	return err
}

// ask has a child answer the request. It then lets the child go on, or kills it if there is an error.
func (s *solver) ask(ctx context.Context, c *child) error {
	more := len(s.expected) > 0
	err := c.exchange(ctx, s.request, s.answer, more || s.strictFraming.Load())
	if _, ok := errors.AsType[extraOutputError](err); ok {
		s.enableStrictFraming(c, err)
	}
	// A program can read its files at any time, so they must have stayed as they were until now.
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

// enableStrictFraming takes note of a line too many.
func (s *solver) enableStrictFraming(c *child, err error) {
	s.strictFraming.Store(true)
	if late, ok := errors.AsType[notDeliveredError](err); ok && c.hasAnswered && s.Log != nil {
		s.Log.Warn("a point's row has the first of its lines, which may not be its answer; any more such points will fail", "cause", late.cause)
	}
}
