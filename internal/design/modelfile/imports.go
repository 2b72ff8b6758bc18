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

// This file finds the user's own code that a program loads, so that the digest covers it. Users easily forget to list
// such code under `files`, and after an edit to it the old rows would then be taken as up to date.
//
// The search only matches patterns in the text, and errs toward finding too much. A file that is included needlessly
// costs at most a refusal to resume after it is edited.

// codeExtensions are the extensions, in lower case, by which a file that a command names is recognised as code.
var codeExtensions = []string{".py", ".r", ".m", ".jl", ".sh", ".js", ".pl", ".rb", ".lua", ".awk", ".jar"}

func isCode(name string) bool {
	return slices.Contains(codeExtensions, strings.ToLower(filepath.Ext(name)))
}

// commandFiles returns the files that a command depends on, judging by its words. These are the words that name a file
// in the model's folder, and any code that is named, even outside that folder or as part of a word. Other files are
// left out, because the command may write to them.
func commandFiles(source programSource) (files []locatedText) {
	for i, word := range source.Command {
		names := strings.FieldsFunc(word.Text, func(r rune) bool { return strings.ContainsRune(" =;()\"'", r) })
		if i > 0 && source.Command[i-1].Text == "-m" { // a Python module
			module := strings.ReplaceAll(word.Text, ".", "/")
			names = append(names, module+".py", module+"/__main__.py")
		}
		for _, name := range append(names, word.Text) {
			path := input.ResolvePath(source.File, name)
			isLocal := name == word.Text && filepath.IsLocal(input.ExpandHome(name))
			if isFile(path) && (isLocal || isCode(name)) {
				files = append(files, locatedText{name, word.Place})
			}
		}
	}
	// If the command names no code, its executable is not an interpreter but the model itself, wherever it is.
	runsCode := slices.ContainsFunc(files, func(file locatedText) bool { return isCode(file.Text) })
	if !runsCode && len(source.Command) > 0 {
		if program := source.Command[0]; isFile(input.ResolvePath(source.File, program.Text)) {
			files = append(files, program)
		}
	}
	return files
}

// addImports adds the code that the scripts in the set load. The files that it adds are searched in turn.
func (s *fileSet) addImports() error {
	var named []string // folders that some script names, and so may have put on the search path
	for i := 1; i < len(s.files); i++ {
		f := s.files[i]
		l := languageByExtension(f.name)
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

// distinct returns the names in sorted order, without repeats.
func distinct(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// quotedPath matches a string literal that could be a relative path.
var quotedPath = regexp.MustCompile(`["']([\w.][\w./ -]{0,200})["']`)

// namedFolders returns the existing folders that a script names in string literals, relative to any of the roots.
// Folders of installed Python packages are left out.
func (s *fileSet) namedFolders(text string, roots []string) (folders []string) {
	for _, name := range distinct(firstSubmatches(quotedPath, text)) {
		for _, root := range roots {
			folder := filepath.Join(root, name)
			info, err := os.Stat(input.ResolvePath(s.files[0].path, folder))
			if err == nil && info.IsDir() && !strings.Contains(folder, "site-packages") {
				folders = append(folders, folder)
			}
		}
	}
	return folders
}

// find returns the files that an imported name may refer to in any of the folders. The last element of the name may be
// a pattern. Hidden files are skipped.
func (s *fileSet) find(name string, folders []string) (found []string) {
	if filepath.IsAbs(name) {
		folders = []string{""}
	}
	for _, folder := range folders {
		parent := filepath.Dir(filepath.Join(folder, name))
		where := input.ResolvePath(s.files[0].path, parent)
		matches, _ := fs.Glob(os.DirFS(where), filepath.Base(name)) // a bad pattern matches nothing
		for _, match := range matches {
			if !strings.HasPrefix(match, ".") && isFile(filepath.Join(where, match)) {
				found = append(found, filepath.Join(parent, match))
			}
		}
	}
	return found
}

// firstSubmatches returns the first parenthesised group of each match of pattern in text.
func firstSubmatches(pattern *regexp.Regexp, text string) (groups []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	return groups
}

// These patterns find the statements that load code in each language, and the comments that are ignored.
var (
	pythonImport = regexp.MustCompile(
		`(?m)(?:^|[;:])[ \t]*(?:from[ \t]+([\w.]+)[ \t]+)?import\b[ \t]*(\([^)]*|[\w., \t]*)`)
	dottedName         = regexp.MustCompile(`[\w.]+`)
	pythonImportModule = regexp.MustCompile(`\bimport_module\(\s*["']([\w.]+)["']`)
	rSource            = regexp.MustCompile(`\bsource\(\s*(?:file\s*=\s*)?["']([^"']+)["']`)
	rFile              = regexp.MustCompile(`["']([^"'\n]+\.[Rr])["']`)
	rListFiles         = regexp.MustCompile(`\blist\.files\(\s*(?:path\s*=\s*)?["']([^"']+)["']`)
	rComment           = regexp.MustCompile(`(?m)^([^#"'\n]*)#.*$`)
	octaveComment      = regexp.MustCompile(`(?m)^[ \t]*[%#].*$`)
	octaveName         = regexp.MustCompile(`[A-Za-z]\w*`)
)

// pythonImports returns the files that a Python script's imports may load. For `from a.b import c` these are a, a/b and
// a/b/c, each as a module and as a package.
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

// rImports returns the files that an R script may load. Paths are often built from parts, so if the script uses
// `source` at all, every .R file that it names counts, and so does every .R file in a folder that it lists.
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

// octaveImports returns the files that an Octave script may load. A call needs no brackets in Octave, so every name
// counts as a call of the function in the file of that name.
func octaveImports(text string) (files []string) {
	for _, name := range octaveName.FindAllString(octaveComment.ReplaceAllString(text, ""), -1) {
		files = append(files, name+".m", filepath.Join("private", name+".m"))
	}
	return files
}
