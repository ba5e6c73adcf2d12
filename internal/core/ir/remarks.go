package ir

// Optimization remarks: the passes' own record of what they did with each loop of the source.

// Fate is what a loop became.
type Fate uint8

// The fates.
const (
	Absorbed Fate = iota
	Stayed
	Dead
	Evaluated
	Hung
	Straight
	Branch
	Selected
	Tabled
	Multiplied
	Closed
	Moved
	Scanned
	Swept
	// In the rest, the loop remains for what the quick way does not cover.
	Shortcut
	Divided
	Rotated
	Sought
)

func (f Fate) String() string {
	return [...]string{
		Absorbed: "no code", Stayed: "a loop", Dead: "no code", Evaluated: "no code", Hung: "a hang", Straight: "straight code",
		Branch: "an if", Selected: "a select", Tabled: "a case of a jump table", Multiplied: "stores", Closed: "a closed form",
		Moved: "a move", Scanned: "a scan", Swept: "a sweep", Shortcut: "a shortcut", Divided: "a division", Rotated: "a rotated walk", Sought: "a seek",
	}[f]
}

// Remark is a loop's fate, and the reason that a pass gave for it.
type Remark struct {
	Fate
	// Pass is empty if none could have helped.
	Pass, Why string
}

// Reason names the pass as gcc's remarks name a flag.
func (r Remark) Reason() string {
	if r.Pass == "" {
		return r.Why
	}
	return r.Why + " [" + r.Pass + "]"
}

func (r Remark) String() string {
	if r.Fate == Stayed {
		return "stayed a loop: " + r.Reason()
	}
	return "became " + r.Fate.String() + ": " + r.Reason()
}

// Remarks go by the offset of a loop's `[`.
type Remarks map[int32]Remark

// On is the remark on any loop, even one that no pass came to.
func (r Remarks) On(open int32) Remark {
	if remark, ok := r[open]; ok {
		return remark
	}
	return Remark{Why: "it went with the loop around it"}
}
