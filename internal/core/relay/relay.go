// Package relay is how a program that the library runs does its I/O. Its streams
// are Go values, which may fail or block and must be read only on demand. So in
// place of each system call it sends its parent a message, and waits for the answer.
//
// A request is a little-endian 64-bit word, count<<8 | Request, and then any bytes
// to write. The answer is the system call's result as such a word, and then any
// bytes read.
package relay

// Request is what the program asks for. The first three are the streams' descriptors.
type Request uint8

// The requests.
const (
	Read     Request = 0
	Write    Request = 1
	Say      Request = 2
	GiveBack Request = 4 // input that was read but not used

	// WithBytes masks the requests that carry bytes.
	WithBytes = Write | Say
)

const (
	// Descriptor is the program's end of a socket that keeps messages apart.
	Descriptor = 3
	// WordSize is the length of a message without its bytes.
	WordSize = 8
	// MaxBytes is the most that a message carries.
	MaxBytes = 1 << 16
	// Failed is the answer for an error: -EIO.
	Failed = -5
)
