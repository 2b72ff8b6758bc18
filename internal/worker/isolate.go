package worker

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os/exec"
	"strings"

	"github.com/dielsweep/dielsweep/internal/queue"
	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// isolatedJob is what a child process reads. It answers true, then a result for each point.
type isolatedJob struct {
	Job  *queue.Job
	From int
}

// ServeIsolated is the child's side of an isolation. It stops when in closes, as it does when the
// parent dies.
func ServeIsolated(models solvers.Registry, in io.Reader, out io.Writer) error {
	var request isolatedJob
	if err := gob.NewDecoder(in).Decode(&request); err != nil {
		return err
	}
	m, err := modelFor(request.Job, models)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, in) // any end will do
		cancel()
	}()
	results := gob.NewEncoder(out)
	err = results.Encode(true)
	solver, p := solvers.New(m, request.Job.Want), make(schema.Point, len(m.Spec().Params))
	for i := request.From; err == nil && i < request.Job.Points; i++ {
		request.Job.Point(i, p)
		var r *schema.Result
		if r, err = solver.Solve(ctx, p); err == nil {
			err = results.Encode(r)
		}
	}
	return err
}

// isolation solves a job in a child process. A point that kills its process, by exhausting memory
// say, is then known exactly, and takes neither the worker nor another point with it.
type isolation struct {
	command  []string
	job      *queue.Job
	model    solvers.Model
	fallback *solvers.Solver
	log      *slog.Logger

	child    *exec.Cmd
	results  *gob.Decoder
	lastWord firstLine
	broken   bool // no child could be started
}

// solve returns the result of point i, and resolves p as a [solvers.Solver] would. It must be
// called for each point in turn. A point gets two children, since one may die of something else.
func (b *isolation) solve(ctx context.Context, i int, p schema.Point) (*schema.Result, error) {
	var death error
	for range 2 {
		if b.child == nil && !b.broken {
			if err := b.start(ctx, i); err != nil && ctx.Err() == nil {
				b.log.Warn("cannot start a process for the job; solving it here", "cause", err)
				b.broken = true
			}
		}
		if b.child == nil {
			return b.fallback.Solve(ctx, p)
		}
		var r schema.Result
		if b.results.Decode(&r) == nil {
			_ = b.model.Resolve(p) // the child met the same error, and recorded it
			return &r, nil
		}
		if death = b.stop(); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	_ = b.model.Resolve(p) // the row is failed anyway
	return rows.Failure(b.model.Spec(), fmt.Sprintf("this point killed the process that solved it, twice (%v)", death)), nil
}

func (b *isolation) start(ctx context.Context, from int) error {
	child := exec.CommandContext(ctx, b.command[0], b.command[1:]...)
	b.lastWord = nil
	child.Stderr = &b.lastWord
	in, inErr := child.StdinPipe()
	out, outErr := child.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return err
	}
	if err := child.Start(); err != nil {
		return err
	}
	b.child, b.results = child, gob.NewDecoder(out)
	var ready bool
	if gob.NewEncoder(in).Encode(isolatedJob{b.job, from}) != nil || b.results.Decode(&ready) != nil {
		return b.stop()
	}
	return nil
}

// stop ends the child and says how it ended.
func (b *isolation) stop() error {
	if b.child == nil {
		return nil
	}
	child := b.child
	b.child = nil
	_ = child.Process.Kill() // it may be dead already
	_ = child.Wait()         // its state is reported below
	if said, _, _ := strings.Cut(strings.ToValidUTF8(string(b.lastWord), ""), "\n"); said != "" {
		return fmt.Errorf("%v: %s", child.ProcessState, said)
	}
	return errors.New(child.ProcessState.String())
}

// firstLine keeps the start of what is written to it.
type firstLine []byte

func (l *firstLine) Write(data []byte) (int, error) {
	*l = append(*l, data[:min(len(data), 200-len(*l))]...)
	return len(data), nil
}
