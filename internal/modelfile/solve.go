package modelfile

import (
	"context"
	"errors"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// rewritten is the path of a file that was written to while a child was using it.
type rewritten string

func (path rewritten) Error() string { return string(path) + " was written to" }

// solver is the memory that one thread reuses from point to point.
type solver struct {
	*Model
	request []byte
	answer  answer
}

// NewSolver implements [solvers.Model].
func (m *Model) NewSolver() schema.SolveFunc {
	if m.program == nil {
		return func(ctx context.Context, _ schema.Point, _ *schema.Result) error { return m.Ready(ctx) }
	}
	return (&solver{Model: m, answer: answer{}}).solve
}

// solve gives a point a second, new child if the first breaks down, since that may be the doing
// of an earlier point, or of a signal that is meant to stop the whole worker.
func (s *solver) solve(ctx context.Context, p schema.Point, r *schema.Result) error {
	s.request = s.program.requests.write(s.request, p)
	next := s.acquire
	for tries := 2; ; next = s.start {
		c, err := next(ctx)
		if err != nil {
			return err
		}
		if err = s.ask(ctx, c); err == nil {
			return s.fill(r, s.answer, p)
		}
		if _, missed := errors.AsType[unheard](err); !missed || !c.used {
			tries-- // but not for a child that had ended while it was idle
		}
		if tries == 0 || ctx.Err() != nil {
			return s.blame(err)
		}
	}
}

// blame tells a point's own failure from one that every point would meet.
func (s *solver) blame(err error) error {
	if path, ok := errors.AsType[rewritten](err); ok {
		if _, err := s.program.files.verify(); err != nil {
			return err
		}
		return unavailable(input.Place{File: string(path)}.Errorf("is written to again and again while the model runs; a model must only read its own files"))
	}
	if _, ok := errors.AsType[unheard](err); ok {
		return s.program.loadFailure(err.Error())
	}
	return err
}

// ask has a child answer the request. It then releases the child, or kills it if there is an error.
func (s *solver) ask(ctx context.Context, c *child) error {
	err := c.exchange(ctx, s.request, s.answer)
	// A program can read its files at any time, so they must have stayed as they were until now.
	if path := s.program.files.written(c.stamps); path != "" {
		err = rewritten(path)
	}
	if err != nil {
		c.kill()
		return err
	}
	c.used = true
	s.release(c)
	return nil
}
