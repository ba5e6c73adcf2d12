package main

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEachConditionIsLeftOut(t *testing.T) {
	const text = `package p

func f() {
	if a && (b || c) { g() }
	if d { return }
	switch { case e: g() }
	switch n { case 1: }
}`
	found, err := conditionsOf("p.go", []byte(text))
	require.NoError(t, err)
	require.Equal(t, `package p

func f() {
	if weakened(0, true, a) && (weakened(1, false, b) || weakened(2, false, c)) { g() }
	if weakened(3, false, d) { return }
	switch { case weakened(4, true, e): g() }
	switch n { case 1: }
}`, string(instrumented("p.go", []byte(text), found)))
}
