// Prints every use of something that another of the given Go files defines.
// Usage, in the module's root: uses FILE...
package main

import (
	"encoding/json"
	"fmt"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"log"
	"os"
	"path"
	"regexp"
	"strings"
	"unicode/utf16"
)

type position struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column"`
}

type use struct {
	position
	Name       string   `json:"name"`
	Kind       string   `json:"kind"`
	Definition position `json:"definition"`
}

// A module type-checks its own packages on demand, without their dependencies.
type module struct {
	fileSet  *token.FileSet
	standard types.Importer
	texts    map[string][]byte      // by file
	syntax   map[string][]*ast.File // by import path
	checked  map[string]*types.Package
	info     types.Info
}

func (m *module) Import(importPath string) (*types.Package, error) {
	files, isOurs := m.syntax[importPath]
	if !isOurs {
		if host, _, _ := strings.Cut(importPath, "/"); strings.Contains(host, ".") {
			return nil, fmt.Errorf("%s is not installed", importPath)
		}
		return m.standard.Import(importPath)
	}
	if m.checked[importPath] == nil {
		// Missing dependencies cause errors; with a handler, the checker carries on past them.
		config := types.Config{Importer: m, Error: func(error) {}}
		m.checked[importPath], _ = config.Check(importPath, m.fileSet, files, &m.info)
	}
	return m.checked[importPath], nil
}

// locate reports false for a position outside the module.
func (m *module) locate(pos token.Pos) (position, bool) {
	at := m.fileSet.PositionFor(pos, false)
	text, isOurs := m.texts[at.Filename]
	if !isOurs {
		return position{}, false
	}
	before := string(text[at.Offset-at.Column+1 : at.Offset])
	return position{at.Filename, at.Line - 1, len(utf16.Encode([]rune(before)))}, true
}

// Fields and methods are the only objects that belong to no scope.
func kindOf(object types.Object) string {
	if object.Parent() == nil {
		return "member"
	}
	return "name"
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	// One platform, so that every machine gives the same labels. Files for other platforms get none.
	build.Default.GOOS, build.Default.GOARCH, build.Default.CgoEnabled = "linux", "amd64", false
	modulePath := regexp.MustCompile(`(?m)^module\s+(\S+)`).FindSubmatch(must(os.ReadFile("go.mod")))[1]
	fileSet := token.NewFileSet()
	m := &module{
		fileSet:  fileSet,
		standard: importer.ForCompiler(fileSet, "source", nil),
		texts:    map[string][]byte{},
		syntax:   map[string][]*ast.File{},
		checked:  map[string]*types.Package{},
		info:     types.Info{Uses: map[*ast.Ident]types.Object{}},
	}
	for _, file := range os.Args[1:] {
		if must(build.Default.MatchFile(path.Split(file))) {
			importPath := path.Join(string(modulePath), path.Dir(file))
			m.texts[file] = must(os.ReadFile(file))
			m.syntax[importPath] = append(m.syntax[importPath], must(parser.ParseFile(fileSet, file, m.texts[file], 0)))
		}
	}
	for importPath := range m.syntax {
		must(m.Import(importPath))
	}
	uses := []use{}
	for name, object := range m.info.Uses {
		at, _ := m.locate(name.Pos())
		if definition, isOurs := m.locate(object.Pos()); isOurs && definition.File != at.File {
			uses = append(uses, use{at, name.Name, kindOf(object), definition})
		}
	}
	must(os.Stdout.Write(must(json.Marshal(uses))))
}
