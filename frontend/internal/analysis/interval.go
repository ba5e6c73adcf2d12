package analysis

// Interval is the unsigned values from Lo to Hi. A constant is an interval of one.
type Interval struct {
	Lo, Hi uint64
	// hollow leaves out all values between those two. Programs keep flags as 0 or -1, which is otherwise every value.
	hollow bool
}

// Exactly is the interval of one value.
func Exactly(value uint64) Interval { return Interval{Lo: value, Hi: value} }

// flag is the interval of two values.
func flag(a, b uint64) Interval {
	return Interval{Lo: min(a, b), Hi: max(a, b), hollow: max(a, b)-min(a, b) > 1}
}

// IsConst reports an interval of one value.
func (v Interval) IsConst() bool { return v.Lo == v.Hi }

// IsFlag reports an interval of at most two values.
func (v Interval) IsFlag() bool { return v.hollow || v.Hi-v.Lo <= 1 }

// IsZero reports that the value is certainly 0.
func (v Interval) IsZero() bool { return v.Hi == 0 }

// NonZero reports that the value is certainly not 0.
func (v Interval) NonZero() bool { return v.Lo > 0 }

// Has reports whether value is one of v's.
func (v Interval) Has(value uint64) bool {
	return value == v.Lo || value == v.Hi || !v.hollow && value > v.Lo && value < v.Hi
}

// Nearest is value if v has it, and otherwise an end of v.
func (v Interval) Nearest(value uint64) uint64 {
	if v.Has(value) {
		return value
	} else if value < v.Lo || v.hollow && value%2 == 0 {
		return v.Lo
	}
	return v.Hi
}

// Join is the smallest interval that holds both.
func (v Interval) Join(w Interval) Interval {
	both := flag(min(v.Lo, w.Lo), max(v.Hi, w.Hi))
	both.hollow = both.hollow && v.isWithin(both) && w.isWithin(both)
	return both
}

func (v Interval) isWithin(flag Interval) bool { return v.IsFlag() && flag.Has(v.Lo) && flag.Has(v.Hi) }

// withoutZero is v where it is not 0.
func (v Interval) withoutZero() Interval {
	switch {
	case v.Lo > 0:
		return v
	case v.IsFlag():
		return Exactly(max(v.Hi, 1))
	}
	return Interval{Lo: 1, Hi: v.Hi}
}

// Plus is v + factor*w, in cells whose values are all.
func (v Interval) Plus(w Interval, factor uint64, all Interval) Interval {
	if v.IsConst() && w.IsFlag() || v.IsFlag() && w.IsConst() {
		return flag((v.Lo+factor*w.Lo)&all.Hi, (v.Hi+factor*w.Hi)&all.Hi)
	}
	least, width, ok := addScaled(v.Lo, v.Hi-v.Lo, w, factor&all.Hi, all.Hi)
	if least &= all.Hi; !ok || width > all.Hi-least {
		return all
	}
	return Interval{Lo: least, Hi: least + width}
}
