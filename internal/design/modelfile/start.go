package modelfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"
)

// startLoadedChild returns a new child. That of a script has loaded it; a command gives no sign of that.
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
	if m.program.language == nil {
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

// A script that takes slowLoadTime to load is remarked on, and one that takes maxLoadTime is given up.
// Large packages on a cluster's shared disk can take minutes.
var (
	slowLoadTime = 10 * time.Second
	maxLoadTime  = 5 * time.Minute
)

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

// commandLoadWait is how long a command is watched for a failure to load. A later one shows at the
// first point, which the command has then not read.
const commandLoadWait = 3 * time.Second

// awaitCommand returns an error if c ends while it should be waiting for a point. To know how long
// loading takes, it starts a twin whose input is empty, and which therefore ends once it has loaded.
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
