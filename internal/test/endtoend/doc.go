// Package endtoend holds the tests of the whole compiler: real and random
// programs, outside tools, real descriptors, and the docs.
package endtoend
