package facts

// Course is the most that a loop was seen to do. It is for remarks on the loops that leave no Step.
type Course uint8

// The courses.
const (
	Unreached Course = iota
	Skipped
	Entered
	Walked
)

func (f *finder) saw(i int, course Course) {
	if f.courses != nil {
		f.courses[i] = max(f.courses[i], course)
	}
}
