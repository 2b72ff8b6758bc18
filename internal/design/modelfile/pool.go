package modelfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

// Close stops the idle children. A child that is solving a point is killed when that point's context ends.
func (m *Model) Close() error {
	m.mu.Lock()
	idle := m.idle
	m.idle = nil
	m.mu.Unlock()
	var all sync.WaitGroup
	for _, c := range idle {
		all.Go(c.shutDown)
	}
	all.Wait()
	return nil
}

// acquire takes an idle child from the pool, or starts a new one. The caller has sole use of it, and must release or
// kill it.
func (m *Model) acquire(ctx context.Context) (*child, error) {
	m.mu.Lock()
	if last := len(m.idle) - 1; last >= 0 {
		c := m.idle[last]
		m.idle = slices.Delete(m.idle, last, last+1)
		m.mu.Unlock()
		return c, nil
	}
	m.mu.Unlock()
	return m.startLoadedChild(ctx)
}

// release returns a child to the pool.
func (m *Model) release(c *child) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.idle = append(m.idle, c)
}

// startLoadedChild checks that the model's files are unchanged, and starts a child. For a script it waits until the
// script has loaded. A command gives no sign of having loaded, so it is returned at once.
func (m *Model) startLoadedChild(ctx context.Context) (*child, error) {
	stats, err := m.program.files.verify()
	if err != nil {
		return nil, err
	}
	c, err := startChild(m.program, m.Echo)
	if err != nil {
		return nil, err
	}
	c.fileStats = stats
	if m.program.isCommand() {
		return c, nil
	}
	if err = m.awaitScript(ctx, c); err == nil {
		return c, nil
	}
	c.kill()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, m.program.loadError(err.Error())
}

// A script that takes slowLoadTime to load causes a warning, and one that takes maxLoadTime fails. The limit is long
// because large packages on a cluster's shared disk can take minutes to load. These are variables for the tests.
var (
	slowLoadTime = 10 * time.Second
	maxLoadTime  = 5 * time.Minute
)

// awaitScript waits for the adapter's handshake, and returns an error if the script did not load.
func (m *Model) awaitScript(ctx context.Context, c *child) error {
	defer suspendPointTimer(ctx)()
	ctx, cancel := context.WithTimeout(ctx, maxLoadTime)
	defer cancel()
	const advice = "code outside its function runs whenever it is loaded"
	if m.Log != nil {
		warn := func() { m.Log.Warn("the script is slow to load; "+advice, "script", m.program.source.Script.Text) }
		defer time.AfterFunc(slowLoadTime, func() { m.slowLoadWarning.Do(warn) }).Stop()
	}
	handshake := answer{}
	err := c.exchange(ctx, nil, handshake, false)
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("it was still busy after %v; %s", maxLoadTime, advice)
	}
	return cmp.Or(err, handshake.reportedError())
}

// commandLoadWait is the longest that a new command is watched for a failure to load. A later failure is still found at
// the first point, because the command then exits without having read the request.
const commandLoadWait = 3 * time.Second

// awaitCommand returns an error if the command c exits when it should be waiting for its first request.
//
// To avoid waiting for all of commandLoadWait, it starts a second process as a probe, with an empty input. The probe
// exits as soon as it has loaded, and if it exits with success, c is taken to load as well.
func (m *Model) awaitCommand(ctx context.Context, c *child) error {
	probe, err := startChild(m.program, nil)
	if err != nil {
		return err
	}
	defer probe.kill()
	probe.closeInput()
	timeout := time.After(commandLoadWait)
	for probeExited := probe.exited; ; probeExited = nil {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-c.exited:
			return m.program.loadError(c.exitError().Error())
		case <-timeout:
			return nil
		case <-probeExited:
			if probe.cmd.ProcessState.Success() {
				return nil
			}
		}
	}
}
