package bfx

import "testing"

func init() { verifyEachPass = true }

// SetMaxNodes makes small sources count as enormous, until the test ends.
func SetMaxNodes(t *testing.T, n int) {
	before := maxNodes
	maxNodes = n
	t.Cleanup(func() { maxNodes = before })
}
