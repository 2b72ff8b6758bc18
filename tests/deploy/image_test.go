//go:build unix

package deploy

import (
	"debug/elf"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
)

// image is what the Dockerfile's last stage would hold.
type image struct {
	root, user string
}

func (i image) program(name string) string { return filepath.Join(i.root, "usr/local/bin", name) }

func theImage(t *testing.T) image {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the image's programs are for Linux")
	}
	return must(buildImage())(t)
}

// buildImage follows the Dockerfile in directories, with this machine's tools for the golang image.
var buildImage = sync.OnceValues(func() (image, error) {
	context, stages := filepath.Join(scratch, "context"), map[string]string{}
	dockerfile, err := os.ReadFile(filepath.Join(checkout, "Dockerfile"))
	if err = errors.Join(err, copyContext(context)); err != nil {
		return image{}, err
	}
	var built image
	workdir, env := "", append(os.Environ(), "TARGETARCH="+runtime.GOARCH, "DIST=")
	for line := range strings.Lines(string(dockerfile)) {
		instruction, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		words := strings.Fields(rest)
		switch instruction {
		case "", "#", "ENV", "CMD":
		case "FROM":
			built, workdir = image{root: filepath.Join(scratch, fmt.Sprint("stage", len(stages)))}, ""
			stages[words[len(words)-1]] = built.root
		case "ARG":
			if strings.Contains(rest, "=") {
				env = append(env, rest)
			}
		case "WORKDIR":
			workdir = rest
		case "USER":
			built.user = rest
		case "RUN":
			_, err = output(filepath.Join(built.root, workdir), env, "sh", "-c", rest)
		case "COPY":
			from := context
			if stage, ok := strings.CutPrefix(words[0], "--from="); ok {
				from, words = stages[stage], words[1:]
			}
			for _, source := range words[:len(words)-1] {
				if !strings.HasPrefix(source, "/etc/ssl/") { // the golang image's own
					err = errors.Join(err, copyInto(filepath.Join(built.root, workdir, words[len(words)-1]), filepath.Join(from, source)))
				}
			}
		default:
			err = errors.New("this test does not know the instruction")
		}
		if err != nil {
			return image{}, fmt.Errorf("%s%w", line, err)
		}
	}
	return built, nil
})

// copyContext copies what .dockerignore lets through. That file must be a list of exceptions to *.
func copyContext(to string) error {
	rules, err := os.ReadFile(filepath.Join(checkout, ".dockerignore"))
	_, exceptions, found := strings.Cut(string(rules), "\n*\n")
	if err != nil || !found {
		return errors.Join(err, errors.New(".dockerignore must start by ignoring *"))
	}
	for exception := range strings.FieldsSeq(exceptions) {
		path := exception[len("!"):]
		info, err := os.Stat(filepath.Join(checkout, path))
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		dir := filepath.Join(to, path)
		if err == nil && !info.IsDir() {
			dir = filepath.Dir(dir)
		}
		if err := copyInto(dir, filepath.Join(checkout, path)); err != nil {
			return err
		}
	}
	return nil
}

// copyInto puts a file, or what a directory holds, in dir, as COPY does.
func copyInto(dir, source string) error {
	info, err := os.Stat(source)
	if err = errors.Join(err, os.MkdirAll(dir, 0o777)); err != nil {
		return err
	}
	if info.IsDir() {
		source += "/."
	}
	_, err = output(".", nil, "cp", "-R", source, dir)
	return err
}

func TestImageNeedsNoLibraries(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"coordinator", "worker"} {
		program := must(elf.Open(theImage(t).program(name)))(t)
		if slices.ContainsFunc(program.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP }) {
			t.Errorf("%s needs a dynamic loader, which the image lacks", name)
		}
		check(t, program.Close())
	}
}

func TestImageIsBuiltByTheModulesGo(t *testing.T) {
	t.Parallel()
	_, version, _ := strings.Cut(read(t, checkout, "go.mod"), "\ngo ")
	parts := strings.Split(strings.Fields(version)[0], ".")
	if base := " golang:" + parts[0] + "." + parts[1] + " "; !strings.Contains(read(t, checkout, "Dockerfile"), base) {
		t.Errorf("the Dockerfile does not build on%s", base)
	}
}
