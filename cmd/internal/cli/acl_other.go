//go:build unix && !linux

package cli

import "os"

// copyAccessList has no way to the lists of these systems.
func copyAccessList(_ *os.File, _ string, _, _ bool) bool { return true }
