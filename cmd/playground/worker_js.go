package main

import (
	"io"
	"runtime/debug"
	"syscall/js"

	"bfx/cmd/internal/playground"
)

// main offers serve and type to internal/tools/study/web/worker.js.
func main() {
	debug.SetGCPercent(400) // there is no other core to collect on
	var worker playground.Worker
	var current *host
	js.Global().Set("serve", js.FuncOf(func(_ js.Value, args []js.Value) any {
		request, source, h := []byte(args[0].String()), fromJS(args[1]), &host{Value: args[2], woken: make(chan struct{}, 1)}
		current = h
		// A run that waits for input must let the worker take messages.
		go func() {
			reply, file := worker.Serve(request, source, h)
			h.Call("answer", string(reply), toJS(file))
		}()
		return nil
	}))
	js.Global().Set("type", js.FuncOf(func(_ js.Value, args []js.Value) any {
		current.take(args[0])
		return nil
	}))
	select {}
}

func fromJS(array js.Value) []byte {
	bytes := make([]byte, array.Length())
	js.CopyBytesToGo(bytes, array)
	return bytes
}

func toJS(bytes []byte) js.Value {
	array := js.Global().Get("Uint8Array").New(len(bytes))
	js.CopyBytesToJS(array, bytes)
	return array
}

// host is the page, as a terminal. Only one goroutine runs at a time.
type host struct {
	js.Value
	typed []byte
	ended bool
	woken chan struct{}
}

// take gets what was typed, or undefined for the end of input.
func (h *host) take(typed js.Value) {
	if typed.IsUndefined() {
		h.ended = true
	} else {
		h.typed = append(h.typed, fromJS(typed)...)
	}
	select {
	case h.woken <- struct{}{}:
	default:
	}
}

func (h *host) Read(into []byte) (int, error) {
	for len(h.typed) == 0 {
		if h.ended {
			return 0, io.EOF
		}
		h.Call("wait")
		<-h.woken
	}
	n := copy(into, h.typed)
	h.typed = h.typed[n:]
	return n, nil
}

func (h *host) Write(output []byte) (int, error) {
	h.Call("write", toJS(output))
	return len(output), nil
}
