package main

// A condition is weakened by leaving it out: beside && it becomes true, and beside || false.
// One that stands alone lets through what it guards, or no longer turns anything away.

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

type condition struct {
	token.Position
	end     int // an offset, like the Position's
	text    string
	becomes bool
}

func (c condition) String() string {
	return fmt.Sprintf("%s:%d\t%s => %t", c.Filename, c.Line, strings.Join(strings.Fields(c.text), " "), c.becomes)
}

func conditionsIn(folders []string) (all []condition, err error) {
	for _, folder := range folders {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if name := entry.Name(); !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
				continue
			}
			path := filepath.Join(folder, entry.Name())
			text, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			found, err := conditionsOf(path, text)
			if err != nil {
				return nil, err
			}
			all = append(all, found...)
		}
	}
	return all, nil
}

func conditionsOf(path string, text []byte) (found []condition, err error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, text, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	add := func(e ast.Expr, becomes bool) {
		if joined, ok := ast.Unparen(e).(*ast.BinaryExpr); !ok || joined.Op != token.LAND && joined.Op != token.LOR {
			start, end := files.Position(e.Pos()), files.Position(e.End()).Offset
			found = append(found, condition{start, end, string(text[start.Offset:end]), becomes})
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			if n.Op == token.LAND || n.Op == token.LOR {
				add(n.X, n.Op == token.LAND)
				add(n.Y, n.Op == token.LAND)
			}
		case *ast.IfStmt:
			add(n.Cond, !turnsAway(n.Body.List))
		case *ast.SwitchStmt:
			for _, statement := range n.Body.List {
				if clause := statement.(*ast.CaseClause); n.Tag == nil {
					for _, e := range clause.List {
						add(e, len(clause.List) == 1 && !turnsAway(clause.Body))
					}
				}
			}
		}
		return true
	})
	return found, nil
}

// turnsAway reports whether statements do nothing but leave, with no result to show.
func turnsAway(statements []ast.Stmt) bool {
	if len(statements) != 1 {
		return false
	}
	leaves, returns := statements[0].(*ast.ReturnStmt)
	if !returns || len(leaves.Results) == 0 {
		_, skips := statements[0].(*ast.BranchStmt)
		return returns || skips
	}
	name, ok := leaves.Results[len(leaves.Results)-1].(*ast.Ident)
	return ok && slices.Contains([]string{"false", "nil", "nodes"}, name.Name)
}

// instrumented is a file in which each of its sampled conditions goes through the function in switchSource.
func instrumented(path string, text []byte, sample []condition) []byte {
	type insertion struct {
		offset int
		text   string
	}
	var insertions []insertion
	for number, c := range sample {
		if c.Filename == path {
			insertions = append(insertions, insertion{c.Offset, fmt.Sprintf("weakened(%d, %t, ", number, c.becomes)}, insertion{c.end, ")"})
		}
	}
	slices.SortFunc(insertions, func(a, b insertion) int { return cmp.Compare(b.offset, a.offset) })
	for _, i := range insertions {
		text = slices.Concat(text[:i.offset], []byte(i.text), text[i.offset:])
	}
	return text
}

const (
	mutantVariable = "BFX_MUTANT"
	decided        = "decided by condition "
)

const switchSource = `package %s

import ("os"; "strconv"; "sync/atomic")

var mutant, noMutant = strconv.Atoi(os.Getenv("` + mutantVariable + `"))
var said [%d]atomic.Bool

func weakened(number int, becomes, holds bool) bool {
	if holds == becomes {
		return holds
	}
	if !said[number].Load() && !said[number].Swap(true) {
		os.Stdout.WriteString("\n` + decided + `" + strconv.Itoa(number) + "\n")
	}
	return holds != (number == mutant && noMutant == nil)
}
`
