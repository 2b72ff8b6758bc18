package modelfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/dielsweep/dielsweep/internal/input"
)

// The user's own code is easily forgotten under `files`, and an edit to it would then leave stale
// rows in use. So it is looked for. One file too many costs at most a refusal to resume.

var codeExtensions = []string{".py", ".r", ".m", ".jl", ".sh", ".js", ".pl", ".rb", ".lua", ".awk", ".jar"}

func isCode(name string) bool {
	return slices.Contains(codeExtensions, strings.ToLower(filepath.Ext(name)))
}

// commandFiles lists the words of a command that are files in the model's folder, and code that it
// names elsewhere or within a word. Any other file elsewhere may be one that the command writes.
func commandFiles(source programSource) (files []locatedText) {
	for i, word := range source.Command {
		names := strings.FieldsFunc(word.Text, func(r rune) bool { return strings.ContainsRune(" =;()\"'", r) })
		if i > 0 && source.Command[i-1].Text == "-m" { // a Python module
			module := strings.ReplaceAll(word.Text, ".", "/")
			names = append(names, module+".py", module+"/__main__.py")
		}
		for _, name := range append(names, word.Text) {
			path := input.Beside(source.File, name)
			isLocal := name == word.Text && filepath.IsLocal(input.ExpandHome(name))
			if isFile(path) && (isLocal || isCode(name)) {
				files = append(files, locatedText{name, word.Place})
			}
		}
	}
	// A program elsewhere is the model itself, unless it has code to run.
	runsCode := slices.ContainsFunc(files, func(file locatedText) bool { return isCode(file.Text) })
	if !runsCode && len(source.Command) > 0 {
		if program := source.Command[0]; isFile(input.Beside(source.File, program.Text)) {
			files = append(files, program)
		}
	}
	return files
}

// addImports adds the code that the scripts so far load, and so on.
func (s *fileSet) addImports() error {
	var named []string // folders, any of which may have been put on the search path
	for i := 1; i < len(s.files); i++ {
		f := s.files[i]
		l := languages[strings.ToLower(filepath.Ext(f.name))]
		if l == nil {
			continue
		}
		data, err := input.ReadFile(f.path, maxScriptBytes)
		if err != nil {
			return err
		}
		text := string(data)
		roots := []string{filepath.Dir(f.name), filepath.Dir(s.files[1].name), "."}
		named = distinct(append(named, s.namedFolders(text, roots)...))
		folders := distinct(slices.Concat(roots, named))
		for _, name := range distinct(l.imports(text)) {
			for _, found := range s.find(name, folders) {
				if err := s.add(locatedText{found, input.Place{File: f.path}}); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

var quotedPath = regexp.MustCompile(`["']([\w.][\w./ -]{0,200})["']`)

// namedFolders lists the folders that a script's text names by a relative path.
func (s *fileSet) namedFolders(text string, roots []string) (folders []string) {
	for _, name := range distinct(firstSubmatches(quotedPath, text)) {
		for _, root := range roots {
			folder := filepath.Join(root, name)
			info, err := os.Stat(input.Beside(s.files[0].path, folder))
			if err == nil && info.IsDir() && !strings.Contains(folder, "site-packages") {
				folders = append(folders, folder)
			}
		}
	}
	return folders
}

// find returns the files that a name may mean. Its last part may be a pattern.
func (s *fileSet) find(name string, folders []string) (found []string) {
	if filepath.IsAbs(name) {
		folders = []string{""}
	}
	for _, folder := range folders {
		parent := filepath.Dir(filepath.Join(folder, name))
		where := input.Beside(s.files[0].path, parent)
		matches, _ := fs.Glob(os.DirFS(where), filepath.Base(name)) // a bad pattern matches nothing
		for _, match := range matches {
			if !strings.HasPrefix(match, ".") && isFile(filepath.Join(where, match)) {
				found = append(found, filepath.Join(parent, match))
			}
		}
	}
	return found
}

func firstSubmatches(pattern *regexp.Regexp, text string) (groups []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	return groups
}

var (
	pythonImport       = regexp.MustCompile(`(?m)(?:^|[;:])[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import\b[ \t]*(\([^)]*|[\w., \t]*)`)
	dottedName         = regexp.MustCompile(`[\w.]+`)
	pythonImportModule = regexp.MustCompile(`\bimport_module\(\s*["']([\w.]+)["']`)
	rSource            = regexp.MustCompile(`\bsource\(\s*(?:file\s*=\s*)?["']([^"']+)["']`)
	rFile              = regexp.MustCompile(`["']([^"'\n]+\.[Rr])["']`)
	rListFiles         = regexp.MustCompile(`\blist\.files\(\s*(?:path\s*=\s*)?["']([^"']+)["']`)
	rComment           = regexp.MustCompile(`(?m)^([^#"'\n]*)#.*$`)
	octaveComment      = regexp.MustCompile(`(?m)^[ \t]*[%#].*$`)
	octaveName         = regexp.MustCompile(`[A-Za-z]\w*`)
)

// pythonImports gives, for `from a.b import c`, the modules and packages a, a/b and a/b/c.
func pythonImports(text string) (files []string) {
	text = strings.NewReplacer("\\\n", " ", "\\\r\n", " ").Replace(text)
	text = pythonImportModule.ReplaceAllString(text, ";import $1;")
	for _, match := range pythonImport.FindAllStringSubmatch(text, -1) {
		from := match[1]
		up := strings.Repeat("../", max(0, len(from)-len(strings.TrimLeft(from, "."))-1))
		for _, name := range append(dottedName.FindAllString(match[2], -1), "") {
			path := up
			for part := range strings.FieldsFuncSeq(from+"."+name, func(r rune) bool { return r == '.' }) {
				path = filepath.Join(path, part)
				files = append(files, path+".py", filepath.Join(path, "__init__.py"))
			}
		}
	}
	return files
}

// rImports takes any .R file that a script names for one that it sources, since paths are often built.
func rImports(text string) []string {
	text = rComment.ReplaceAllString(text, "$1")
	if !strings.Contains(text, "source") {
		return nil
	}
	files := append(firstSubmatches(rSource, text), firstSubmatches(rFile, text)...)
	for _, folder := range firstSubmatches(rListFiles, text) {
		files = append(files, filepath.Join(folder, "*.[Rr]"))
	}
	return files
}

// octaveImports takes any name for a call, since a call needs no brackets.
func octaveImports(text string) (files []string) {
	for _, name := range octaveName.FindAllString(octaveComment.ReplaceAllString(text, ""), -1) {
		files = append(files, name+".m", filepath.Join("private", name+".m"))
	}
	return files
}
