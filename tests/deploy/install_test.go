//go:build unix

package deploy

import (
	"crypto/sha256"
	"debug/buildinfo"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestReleaseArchive(t *testing.T) {
	t.Parallel()
	const version = "v9.8.7"
	dist, name := t.TempDir(), fmt.Sprintf("dielsweep-%s-%s-%s", version, runtime.GOOS, runtime.GOARCH)
	env := append(os.Environ(), "VERSION="+version, "DIST="+dist)
	must(output(t.TempDir(), env, filepath.Join(checkout, "scripts/release"), runtime.GOOS+"/"+runtime.GOARCH))(t)

	archive := name + ".tar.gz"
	wheels := must(filepath.Glob(filepath.Join(dist, "dielsweep-9.8.7-py3-none-*.whl")))(t)
	if len(wheels) != 1 {
		t.Fatalf("want one wheel; there are %v", wheels)
	}
	want := ""
	for _, file := range []string{archive, filepath.Base(wheels[0])} {
		want += fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(read(t, dist, file))), file)
	}
	if got := read(t, dist, "dielsweep-"+version+"-checksums.txt"); got != want {
		t.Errorf("the checksums are %q, want %q", got, want)
	}
	must(output(dist, env, "tar", "-xzf", archive))(t)
	dir := filepath.Join(dist, name)
	for _, file := range []string{"README.md", "NOTICE", "docs/results.md", "deploy/slurm/sweep.sbatch", "licenses/go/LICENSE"} {
		read(t, dir, file)
	}
	coordinator := filepath.Join(dir, "coordinator")
	for _, module := range must(buildinfo.ReadFile(coordinator))(t).Deps {
		if len(must(os.ReadDir(filepath.Join(dir, "licenses", module.Path)))(t)) == 0 {
			t.Errorf("the licence of %s is missing", module.Path)
		}
	}
	if strings.Contains(read(t, coordinator), checkout+"/internal") {
		t.Error("the program holds paths of the machine that built it")
	}
	checkInstalled(t, dir, version+"\n")
	checkWheel(t, wheels[0], version)
}

// checkWheel installs a wheel in a new environment. Solving a point needs none of the package's dependencies.
func checkWheel(t *testing.T, wheel, version string) {
	t.Helper()
	dir := t.TempDir()
	must(output(dir, os.Environ(), need(t, "python3"), "-m", "venv", "env"))(t)
	bin := filepath.Join(dir, "env/bin")
	must(output(dir, os.Environ(), filepath.Join(bin, "pip"), "install", "--no-deps", "--no-index", wheel))(t)
	checkInstalled(t, bin, version+"\n")
	const code = "import dielsweep; print(dielsweep.solve('habitat', b_max=100)['regime'])"
	if got := must(output(dir, nil, filepath.Join(bin, "python"), "-c", code))(t); got != "deep\n" {
		t.Errorf("the package gave %q", got)
	}
	if licence := must(filepath.Glob(filepath.Join(dir, "env/lib/*/site-packages/dielsweep-*/*/licenses/go/LICENSE")))(t); licence == nil {
		t.Error("the wheel lacks the licences of what is linked in")
	}
}

func TestReleaseRefusesAnUnknownTarget(t *testing.T) {
	t.Parallel()
	env := append(os.Environ(), "VERSION=v1", "DIST="+t.TempDir())
	start(t, checkout, env, filepath.Join(checkout, "scripts/release"), "linux/amd64", "linux").expectExit(t, 2)
}

func TestGoInstall(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	must(output(checkout, append(os.Environ(), "GOBIN="+dir), "go", "install", "./cmd/..."))(t)
	checkInstalled(t, dir, "")
}

// checkInstalled does a newcomer's first steps, in an empty directory and with no variables set.
func checkInstalled(t *testing.T, bin, version string) {
	t.Helper()
	home := t.TempDir()
	run := func(program string, args ...string) string {
		t.Helper()
		return must(output(home, nil, append([]string{filepath.Join(bin, program)}, args...)...))(t)
	}
	for _, program := range []string{"coordinator", "worker"} {
		if got, want := run(program, "--version"), "dielsweep "+program+" "+version; !strings.HasPrefix(got, want) {
			t.Errorf("the version is %q, want %q", got, want)
		}
		script := write(t, home, "completion.bash", run(program, "completion", "bash"))
		must(output(home, nil, need(t, "bash"), "-c", `source "$0" && complete -p "$1"`, script, program))(t)
	}
	run("coordinator", "init", "seasons")
	run("coordinator", "run", "seasons.yaml")
	if got := run("coordinator", "export", "results/seasons", "--columns", "month,status"); strings.Count(got, ",ok\n") != 12 {
		t.Errorf("want twelve months that are ok; got\n%s", got)
	}
}
