package bfx_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

	"bfx"
)

func ExampleCompile() {
	result, err := bfx.Compile([]byte(",[->+++<]>."), bfx.Options{Format: bfx.IR})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(result.Output))
	// Output:
	// read p[0]
	// p[1] = 3*p[0]
	// write p[1]
}

func ExampleRun() {
	streams := bfx.Streams{In: strings.NewReader("olleh"), Out: os.Stdout}
	status, err := bfx.Run(context.Background(), []byte(">,[>,]<[.<]"), bfx.Options{}, streams)
	fmt.Println("", status, err)
	// Output: hello 0 <nil>
}

func ExampleDiagnostic() {
	_, err := bfx.Check([]byte("+[->+<"), bfx.Options{Name: "add.b"})
	if d, ok := errors.AsType[*bfx.Diagnostic](err); ok {
		fmt.Printf("%v\n%s\n%s\n", d, d.Excerpt, d.Marker)
	}
	// Output:
	// add.b:1:2: error: unmatched '['
	// +[->+<
	//  ^
}
