// Package launch runs an executable that exists only in memory.
package launch
