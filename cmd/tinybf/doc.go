// Package tinybf holds only the tests of tinybf.asm, a complete Brainfuck
// compiler in under 200 bytes. `make tinybf` builds it.
package tinybf
