package analysis

// Interval is the unsigned values from Lo to Hi. A constant is an interval of one.
type Interval struct{ Lo, Hi uint64 }

// Exactly is the interval of one value.
func Exactly(value uint64) Interval { return Interval{value, value} }

// IsConst reports an interval of one value.
func (v Interval) IsConst() bool { return v.Lo == v.Hi }

// IsZero reports that the value is certainly 0.
func (v Interval) IsZero() bool { return v.Hi == 0 }

// NonZero reports that the value is certainly not 0.
func (v Interval) NonZero() bool { return v.Lo > 0 }

// Join is the smallest interval that holds both.
func (v Interval) Join(w Interval) Interval { return Interval{min(v.Lo, w.Lo), max(v.Hi, w.Hi)} }

// Plus is v + factor*w, in cells whose values are all.
func (v Interval) Plus(w Interval, factor uint64, all Interval) Interval {
	least, width, ok := addScaled(v.Lo, v.Hi-v.Lo, w, factor&all.Hi, all.Hi)
	if least &= all.Hi; !ok || width > all.Hi-least {
		return all
	}
	return Interval{least, least + width}
}
