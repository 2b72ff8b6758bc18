//go:build unix

package cli

import (
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
)

// abortOnCrash makes a panic or a fatal error of the runtime end in SIGABRT. Go's own exit code is
// 2, which schedulers would take for bad input and not try again.
func abortOnCrash() {
	debug.SetTraceback("crash")
	var core syscall.Rlimit
	if os.Getenv("GOTRACEBACK") != "crash" && syscall.Getrlimit(syscall.RLIMIT_CORE, &core) == nil {
		// SIGABRT writes a core file. The user asked for none, and those of many workers would fill a quota.
		core.Cur = 0
		_ = syscall.Setrlimit(syscall.RLIMIT_CORE, &core) // lowering is always allowed
	}
	// A container's first process is immune to its own SIGABRT, and Go then falls back to 2.
	if os.Getpid() == 1 {
		if code, err := runAsChild(); err == nil {
			os.Exit(code)
		}
	}
}

// runAsChild runs the same command in a child process, and acts as its init process: it passes on
// signals, reaps orphans, and returns the exit code as a shell would.
func runAsChild() (int, error) {
	program, err := os.Executable()
	if err != nil {
		return 0, err
	}
	signals := make(chan os.Signal, 8)
	signal.Notify(signals, syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGABRT, syscall.SIGTERM)
	defer signal.Stop(signals)
	child, err := os.StartProcess(program, os.Args, &os.ProcAttr{
		Files: []*os.File{os.Stdin, os.Stdout, os.Stderr},
		Sys:   &syscall.SysProcAttr{Setsid: true}, // or it would get a terminal's Ctrl-C twice
	})
	if err != nil {
		return 0, err
	}
	go func() {
		for s := range signals {
			_ = child.Signal(s) // it may have just ended
		}
	}()
	for {
		var status syscall.WaitStatus
		ended, err := syscall.Wait4(-1, &status, 0, nil)
		switch {
		case err != nil && err != syscall.EINTR:
			return ExitUnfinished, nil
		case ended != child.Pid:
		case status.Signaled():
			return 128 + int(status.Signal()), nil
		default:
			return status.ExitStatus(), nil
		}
	}
}
