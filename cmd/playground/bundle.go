//go:build !js

package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"bfx/internal/test/corpus"
	"bfx/internal/tools/study"
)

func main() {
	if err := bundle(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "playground:", err)
		os.Exit(1)
	}
}

func bundle(args []string) error {
	if len(args) != 1 {
		return errors.New("name the file to write")
	}
	wasm, err := buildCompiler()
	if err != nil {
		return err
	}
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		return err
	}
	wasmExec, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(root)), "lib", "wasm", "wasm_exec.js"))
	if err != nil {
		return err
	}
	examples, err := corpus.LoadExamples("testdata/examples")
	if err != nil {
		return err
	}
	var menu []study.Example
	for _, example := range examples {
		menu = append(menu, study.Example{Title: example.Title, Source: example.Source, Input: example.Input})
	}
	editor := exec.Command("scripts/npm-run", "bundle")
	editor.Stderr = os.Stderr
	codeMirror, err := editor.Output()
	if err != nil {
		return fmt.Errorf("cannot bundle the editor: %w", err)
	}
	page, err := study.Playground(wasm, wasmExec, codeMirror, menu)
	if err != nil {
		return err
	}
	return os.WriteFile(args[0], page, 0o644)
}

func buildCompiler() ([]byte, error) {
	folder, err := os.MkdirTemp("", "playground")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "compiler.wasm")
	build := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s", "-o", path, "./cmd/playground")
	build.Env, build.Stderr = append(os.Environ(), "GOOS=js", "GOARCH=wasm"), os.Stderr
	if err := build.Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}
