package main

import (
	"runtime/debug"
	"syscall/js"

	"bfx/cmd/internal/playground"
)

// main offers serve(request, source) to internal/tools/study/web/worker.js.
func main() {
	debug.SetGCPercent(400) // there is no other core to collect on
	var worker playground.Worker
	bytes := js.Global().Get("Uint8Array")
	js.Global().Set("serve", js.FuncOf(func(_ js.Value, args []js.Value) any {
		var source []byte
		if !args[1].IsUndefined() {
			source = make([]byte, args[1].Length())
			js.CopyBytesToGo(source, args[1])
		}
		reply, file := worker.Serve([]byte(args[0].String()), source)
		answer := js.Global().Get("Object").New()
		answer.Set("json", string(reply))
		answer.Set("file", bytes.New(len(file)))
		js.CopyBytesToJS(answer.Get("file"), file)
		return answer
	}))
	select {}
}
