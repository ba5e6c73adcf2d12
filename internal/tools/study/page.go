package study

import (
	"bytes"
	"compress/gzip"
	"embed"
	"encoding/base64"
	"html/template"
	"strings"

	"bfx/frontend"
	"bfx/internal/core/config"
)

//go:embed web/*.js web/*.css web/*.html
var web embed.FS

// joined is files of web, one after another.
func joined(names ...string) string {
	var all strings.Builder
	for _, name := range names {
		text, _ := web.ReadFile("web/" + name) // a missing one leaves a page that fails its tests
		all.Write(text)
	}
	return all.String()
}

// pageParts is what a page is filled with.
type pageParts[Data recorded | []Example] struct {
	Title      string
	Style      template.CSS
	Script     template.JS
	Data       Data
	Playground *playgroundParts
}

type playgroundParts struct {
	Passes       []config.Pass
	Worker, Wasm template.HTML // in base64
	Editor       template.JS
}

func (p pageParts[Data]) write(html string, styles []string, scripts ...string) ([]byte, error) {
	page, err := template.ParseFS(web, "web/"+html)
	if err != nil {
		return nil, err
	}
	p.Style = template.CSS(joined("page.css") + joined(styles...))
	p.Script = template.JS(`"use strict";` + "\n" + joined("panes.js", "compilation.js", "run.js") + joined(scripts...))
	var out bytes.Buffer
	err = page.Execute(&out, p)
	return out.Bytes(), err
}

type recorded struct {
	Compilation *Compilation `json:"compilation"`
	Trace       trace        `json:"trace"`
}

func explainPage(title string, c *Compilation, t trace) ([]byte, error) {
	return pageParts[recorded]{Title: title, Data: recorded{c, t}}.write("page.html", nil, "source.js", "explain.js")
}

// Example is an entry in the playground's menu.
type Example struct {
	Title  string `json:"title"`
	Source string `json:"source"`
	Input  string `json:"input"`
}

// Playground returns the page around the compiler, which is WebAssembly, Go's script for running that, and CodeMirror.
func Playground(wasm, wasmExec, codeMirror []byte, examples []Example) ([]byte, error) {
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // the level is valid
	if _, err := packer.Write(wasm); err != nil {
		return nil, err
	}
	if err := packer.Close(); err != nil {
		return nil, err
	}
	inBase64 := func(data []byte) template.HTML { return template.HTML(base64.StdEncoding.EncodeToString(data)) }
	parts := &playgroundParts{frontend.Passes(), inBase64(append(wasmExec, joined("worker.js")...)), inBase64(packed.Bytes()), template.JS(codeMirror)}
	return pageParts[[]Example]{Title: "bfx playground", Data: examples, Playground: parts}.
		write("playground.html", []string{"playground.css"},
			"workers.js", "settings.js", "layout.js", "marks.js", "editor.js", "terminal.js", "comparison.js", "running.js", "playground.js")
}
