package modelfile

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
)

// slowAfter is how long a child may be silent before the user is told. It is never killed for it,
// since a hang cannot be told from a long point.
var slowAfter = time.Minute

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
		if err = s.ask(ctx, c, p); err == nil {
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
func (s *solver) ask(ctx context.Context, c *child, p schema.Point) error {
	quiet := s.watch(func() string { return "the point " + s.describe(p) })
	err := c.exchange(ctx, s.request, s.answer)
	quiet()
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

// describe names a point by the values that are not defaults.
func (m *Model) describe(p schema.Point) string {
	var settings []string
	for i, v := range p {
		if param := &m.Spec().Params[i]; param.Format(v) != param.Format(param.Default) {
			settings = append(settings, param.Name+"="+param.Format(v))
		}
	}
	if settings == nil {
		return "with all defaults"
	}
	return strings.Join(settings, " ")
}

// watch tells the user, once in the model's life, if the returned function is not called for long.
func (m *Model) watch(what func() string) (quiet func()) {
	if m.Log == nil || m.warned.Load() {
		return func() {}
	}
	told := make(chan struct{})
	timer := time.AfterFunc(slowAfter, func() {
		defer close(told)
		if m.warned.Swap(true) {
			return
		}
		advice := "if points can hang, stop the run and resume it with --point-timeout"
		if m.program.language == nil {
			advice += "; a command must flush its output after each answer"
		}
		m.Log.Warn(fmt.Sprintf("%s has been busy with %s for %v; %s", m.Spec().Name, what(), slowAfter, advice))
	})
	return func() {
		if !timer.Stop() {
			<-told
		}
	}
}

// start returns a new child. That of a script has loaded it; a command gives no sign of that.
func (m *Model) start(ctx context.Context) (*child, error) {
	stamps, err := m.program.files.verify()
	if err != nil {
		return nil, err
	}
	c, err := startChild(m.program, m.Echo)
	if err != nil {
		return nil, err
	}
	c.stamps = stamps
	if m.program.language == nil {
		return c, nil
	}
	defer m.watch(func() string { return "loading its script" })()
	greeting := answer{}
	if err = c.exchange(ctx, nil, greeting); err == nil {
		err = greeting.failure()
	}
	if err == nil {
		return c, nil
	}
	c.kill()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, m.program.loadFailure(err.Error())
}

// commandPatience is how long a command is watched for a failure to load. A later one shows at the
// first point, which the command has then not read.
const commandPatience = 3 * time.Second

// awaitCommand returns an error if c ends while it should be waiting for a point. To know how long
// loading takes, it starts a twin whose input is empty, and which therefore ends once it has loaded.
func (m *Model) awaitCommand(ctx context.Context, c *child) error {
	twin, err := startChild(m.program, nil)
	if err != nil {
		return err
	}
	defer twin.kill()
	twin.closeInput()
	patience := time.After(commandPatience)
	for loaded := twin.ended; ; loaded = nil {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-c.ended:
			return m.program.loadFailure(c.death().Error())
		case <-patience:
			return nil
		case <-loaded:
			if twin.cmd.ProcessState.Success() {
				return nil
			}
		}
	}
}
