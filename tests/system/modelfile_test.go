//go:build unix

package system

// These tests use model files whose model is a Python script.

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/dielsweep/dielsweep/internal/testkit"
)

const (
	doublerModel = "name: doubler\nscript: doubler.py\nparameters: {x: 1, trouble: 0}\noutputs: [y]\n"
	// doubler is a script that computes y = 2x. It hangs in a child process at x = trouble, and raises an exception at
	// x = −trouble. It appends the ID of every process that loads it, and of that child, to the file "pids".
	doubler = `import os, subprocess
def note(pid):
    with open("pids", "a") as file:
        print(pid, file=file)
note(os.getpid())
def model(x, trouble):
    if x == trouble:
        sleeper = subprocess.Popen(["sleep", "600"])
        note(sleeper.pid)
        open("hanging", "w").close()
        sleeper.wait()
    return {"y": 2 * x * (x + trouble) / (x + trouble)}
`
	doublerSweep = "model: m/model.yaml\ngrid: {x: [1, 2, 3, 4]}\n"
)

// newScriptFixture marks the test as parallel, and returns a fixture with the model doubler in the folder "m".
func newScriptFixture(t *testing.T, sweep string) *fixture {
	t.Parallel()
	testkit.Need(t, "python3")
	f := newFixture(t, sweep).withEnv("PATH=/usr/bin:/bin:" + os.Getenv("PATH"))
	f.writeDoubler("m", doubler)
	return f
}

// writeDoubler writes the model file of doubler into a folder, together with this text for its script.
func (f *fixture) writeDoubler(folder, script string) {
	f.write(folder+"/model.yaml", doublerModel)
	f.write(folder+"/doubler.py", script)
}

// waitForScriptsToEnd waits until every process that a folder's script has recorded has exited.
func (f *fixture) waitForScriptsToEnd(folder string) {
	for pid := range strings.FieldsSeq(f.read(folder + "/pids")) {
		waitUntil(f.t, "process "+pid+" ends", func() bool {
			state, _ := exec.Command("ps", "-o", "stat=", "-p", pid).Output()
			return len(state) == 0 || state[0] == 'Z'
		})
	}
}

// column returns the values of one column of "out", joined by "|".
func (f *fixture) column(name string) string {
	var values []string
	for _, row := range f.exportRows() {
		values = append(values, row[name])
	}
	return strings.Join(values, "|")
}

func TestAScriptsSweepGrowsUntilTheScriptIsEdited(t *testing.T) {
	f := newScriptFixture(t, doublerSweep)
	f.coordinator("plan", "sweep.yaml").wantExit(0, "unknown")
	if f.exists("m/pids") {
		t.Error("plan ran the script")
	}
	f.write("m/doubler.py", "\ndef model(x, trouble)\n")
	f.run().wantExit(2, "doubler.py:2: SyntaxError")
	f.start("worker", "--nats", "nats://"+freeAddress(t), "--model", "m/model.yaml").
		wantExit(2, "doubler.py:2: SyntaxError")

	f.write("m/doubler.py", doubler)
	f.run().wantExit(0)
	f.write("sweep.yaml", strings.Replace(doublerSweep, "4]", "4, 5]", 1))
	f.run().wantExit(0, "Solved 1 new point")
	f.waitForScriptsToEnd("m")
	f.write("m/doubler.py", strings.Replace(doubler, "2 * x", "3 * x", 1))
	f.run().wantExit(2, "was edited")
	f.coordinator("run", "out", "--out", "again", "--model", "m/model.yaml").wantExit(2, "the files of doubler differ")

	check(t, os.RemoveAll(f.path("m")))
	for _, command := range []string{"models", "plan", "status", "verify", "report", "run"} {
		f.coordinator(command, "out").wantExit(0)
	}
	if got := f.column("y"); got != "2|4|6|8|10" {
		t.Errorf("y is %s", got)
	}
	f.writeDoubler("copy", doubler)
	f.coordinator("run", "out", "--out", "again", "--model", "copy/model.yaml").wantExit(0)
	if f.export("again") != f.export("out") {
		t.Error("a copy of the model gave other rows")
	}
}

func TestAHangAndAnExceptionCostOnePointEach(t *testing.T) {
	f := newScriptFixture(t, "model: m/model.yaml\nfixed: {trouble: 2}\ngrid: {x: [-2, 1, 2, 3]}\n")
	f.run("--point-timeout", "3s").wantExit(3)
	// The wording of the exception depends on the version of Python.
	got := strings.Replace(f.column("error"), "float division", "division", 1)
	if got != "doubler.py:12: ZeroDivisionError: division by zero||it took longer than --point-timeout 3s|" {
		t.Errorf("the errors are %s", got)
	}
	before := f.export("out")
	f.coordinator("run", "out", "--retry-failed").wantExit(2, "add --model FILE")
	if f.export("out") != before {
		t.Error("a retry that could not run the model changed the rows")
	}
	f.waitForScriptsToEnd("m")
}

func TestWorkersRunOnlyTheirOwnModelsAndLeaveNoChild(t *testing.T) {
	f := newScriptFixture(t, doublerSweep)
	b := f.startBroker(moduleServer)
	f.writeDoubler("edited", doubler+"\n")
	f.writeDoubler("copy", doubler)
	run := f.runOn(b.url)
	f.worker(b.url).waitForOutput("add --model FILE").kill()
	f.worker(b.url, "--model", "edited/model.yaml").waitForOutput("the files of doubler differ").kill()
	if f.exists("m/pids") || len(f.shards()) > 0 {
		t.Fatal("a job made a worker run a script that it was not given")
	}
	worker := f.withEnv("DIELSWEEP_MODEL=edited/model.yaml:copy/model.yaml").worker(b.url)
	run.wantExit(0)
	if got := f.column("y"); got != "2|4|6|8" {
		t.Errorf("y is %s", got)
	}

	f.write("sweep.yaml", doublerSweep+"fixed: {trouble: 1}")
	f.runOn(b.url)
	waitUntil(t, "a point hangs", func() bool { return f.exists("copy/hanging") })
	worker.kill()
	f.waitForScriptsToEnd("copy")
	f.waitForScriptsToEnd("edited")
}

func TestADirectoryFromSomeoneElseRunsNothing(t *testing.T) {
	f := newScriptFixture(t, doublerSweep)
	f.run().wantExit(0)
	check(t, os.RemoveAll(f.path("out", "points")))
	check(t, os.Mkdir(f.path("out", "points"), 0o777))
	check(t, os.Remove(f.path("m", "pids")))
	f.writeDoubler("out/m", doubler)
	f.coordinator("run", "out").wantExit(2, "add --model FILE")

	// Nor may an edited manifest name a model file or a script to run.
	var manifest map[string]json.RawMessage
	check(t, json.Unmarshal([]byte(f.read("out/sweep.json")), &manifest))
	stored := string(manifest["sweep"])
	texts := []string{`{"model": "m/model.yaml"}`}
	withScript := strings.Replace(stored, `"digest"`, `"script": "m/doubler.py", "digest"`, 1)
	for _, sweep := range []string{texts[0], withScript} {
		manifest["sweep"] = json.RawMessage(sweep)
		texts = append(texts, string(testkit.Must(json.Marshal(manifest))(t)))
	}
	for _, text := range texts {
		f.write("out/sweep.json", text)
		f.coordinator("run", "out").wantExit(2)
		f.coordinator("run", "out/sweep.json", "--out", "elsewhere").wantExit(2)
	}
	if f.exists("m/pids") || f.exists("out/m/pids") {
		t.Error("a script was run")
	}
}
