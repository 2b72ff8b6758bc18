//go:build unix

package system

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
	// doubler notes in the file pids every process that loads it. It hangs at x = trouble and raises at x = −trouble.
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

func newScriptLab(t *testing.T, sweep string) *lab {
	t.Parallel()
	testkit.Need(t, "python3")
	l := newLab(t, sweep).with("PATH=/usr/bin:/bin:" + os.Getenv("PATH"))
	l.writeDoubler("m", doubler)
	return l
}

func (l *lab) writeDoubler(folder, script string) {
	l.write(folder+"/model.yaml", doublerModel)
	l.write(folder+"/doubler.py", script)
}

// scriptsEnd waits until every process that a folder's script has noted is gone.
func (l *lab) scriptsEnd(folder string) {
	for pid := range strings.FieldsSeq(l.read(folder + "/pids")) {
		eventually(l.t, "process "+pid+" ends", func() bool {
			state, _ := exec.Command("ps", "-o", "stat=", "-p", pid).Output()
			return len(state) == 0 || state[0] == 'Z'
		})
	}
}

func (l *lab) column(name string) string {
	var values []string
	for _, row := range l.table() {
		values = append(values, row[name])
	}
	return strings.Join(values, "|")
}

func TestAScriptsSweepGrowsUntilTheScriptIsEdited(t *testing.T) {
	l := newScriptLab(t, doublerSweep)
	l.coordinator("plan", "sweep.yaml").exits(0, "unknown")
	if l.has("m/pids") {
		t.Error("plan ran the script")
	}
	l.write("m/doubler.py", "\ndef model(x, trouble)\n")
	l.run().exits(2, "doubler.py:2: SyntaxError")
	l.start("worker", "--nats", "nats://"+freeAddress(t), "--model", "m/model.yaml").exits(2, "doubler.py:2: SyntaxError")

	l.write("m/doubler.py", doubler)
	l.run().exits(0)
	l.write("sweep.yaml", strings.Replace(doublerSweep, "4]", "4, 5]", 1))
	l.run().exits(0, "Solved 1 new point")
	l.scriptsEnd("m")
	l.write("m/doubler.py", strings.Replace(doubler, "2 * x", "3 * x", 1))
	l.run().exits(2, "was edited")
	l.coordinator("run", "out", "--out", "again", "--model", "m/model.yaml").exits(2, "the files of doubler differ")

	must(t, os.RemoveAll(l.path("m")))
	for _, command := range []string{"models", "plan", "status", "verify", "report", "run"} {
		l.coordinator(command, "out").exits(0)
	}
	if got := l.column("y"); got != "2|4|6|8|10" {
		t.Errorf("y is %s", got)
	}
	l.writeDoubler("copy", doubler)
	l.coordinator("run", "out", "--out", "again", "--model", "copy/model.yaml").exits(0)
	if l.export("again") != l.export("out") {
		t.Error("a copy of the model gave other rows")
	}
}

func TestAHangAndAnExceptionCostOnePointEach(t *testing.T) {
	l := newScriptLab(t, "model: m/model.yaml\nfixed: {trouble: 2}\ngrid: {x: [-2, 1, 2, 3]}\n")
	l.run("--point-timeout", "3s").exits(3)
	if got := l.column("error"); got != "doubler.py:12: ZeroDivisionError: float division by zero||it took longer than --point-timeout 3s|" &&
		got != "doubler.py:12: ZeroDivisionError: division by zero||it took longer than --point-timeout 3s|" {
		t.Errorf("the errors are %s", got)
	}
	before := l.export("out")
	l.coordinator("run", "out", "--retry-failed").exits(2, "add --model FILE")
	if l.export("out") != before {
		t.Error("a retry that could not run the model changed the rows")
	}
	l.scriptsEnd("m")
}

func TestWorkersRunOnlyTheirOwnModelsAndLeaveNoChild(t *testing.T) {
	l := newScriptLab(t, doublerSweep)
	b := l.broker("nats-server")
	l.writeDoubler("edited", doubler+"\n")
	l.writeDoubler("copy", doubler)
	run := l.runOn(b.url)
	l.worker(b.url).says("add --model FILE").kill()
	l.worker(b.url, "--model", "edited/model.yaml").says("the files of doubler differ").kill()
	if l.has("m/pids") || len(l.shards()) > 0 {
		t.Fatal("a job made a worker run a script that it was not given")
	}
	worker := l.with("DIELSWEEP_MODEL=edited/model.yaml:copy/model.yaml").worker(b.url)
	run.exits(0)
	if got := l.column("y"); got != "2|4|6|8" {
		t.Errorf("y is %s", got)
	}

	l.write("sweep.yaml", doublerSweep+"fixed: {trouble: 1}")
	l.runOn(b.url)
	eventually(t, "a point hangs", func() bool { return l.has("copy/hanging") })
	worker.kill()
	l.scriptsEnd("copy")
	l.scriptsEnd("edited")
}

func TestADirectoryFromSomeoneElseRunsNothing(t *testing.T) {
	l := newScriptLab(t, doublerSweep)
	l.run().exits(0)
	must(t, os.RemoveAll(l.path("out", "points")))
	must(t, os.Mkdir(l.path("out", "points"), 0o777))
	must(t, os.Remove(l.path("m", "pids")))
	l.writeDoubler("out/m", doubler)
	l.coordinator("run", "out").exits(2, "add --model FILE")

	var manifest map[string]json.RawMessage
	must(t, json.Unmarshal([]byte(l.read("out/sweep.json")), &manifest))
	stored := string(manifest["sweep"])
	texts := []string{`{"model": "m/model.yaml"}`}
	for _, sweep := range []string{texts[0], strings.Replace(stored, `"digest"`, `"script": "m/doubler.py", "digest"`, 1)} {
		manifest["sweep"] = json.RawMessage(sweep)
		texts = append(texts, string(testkit.Must(json.Marshal(manifest))(t)))
	}
	for _, text := range texts {
		l.write("out/sweep.json", text)
		l.coordinator("run", "out").exits(2)
		l.coordinator("run", "out/sweep.json", "--out", "elsewhere").exits(2)
	}
	if l.has("m/pids") || l.has("out/m/pids") {
		t.Error("a script was run")
	}
}
