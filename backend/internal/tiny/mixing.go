package tiny

// The mixing model. Its decoder is larger than that of model.go, and its data smaller.
//
// A command is three bits. Each of a dozen contexts holds a weight for the next bit;
// their sum is the logarithm of its odds. Afterwards each weight moves against the
// error, by less the more error it has already seen. So a new context learns at once,
// and one that has proved unreliable hardly stirs.
//
// A context is the newest bytes of a history that has two bytes for each run of
// equal commands: its length, and the command. Some contexts add how far the pointer
// is from where the enclosing loop began, because most loops go back there.
//
// The encoder here and the decoder in mixingdecoder.go must agree to the bit.

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"bfx/internal/core/config"
)

const (
	// maxMixingWork bounds the decoder's work, so that it starts well within two seconds.
	maxMixingWork = 120_000_000
	// maxTuning bounds the commands that all trials together encode.
	maxTuning = 2_500_000

	mostPlain, mostPlaced = 48, 12
	// evenOdds is what a sum of 0 stands for, against fixedOdds.
	evenOdds, fixedOdds = 0x47800000, 1 << 16 // the same number, as a float and as an integer
	// loopStart is the pointer's place at a `[`. It is not 0, which would make a context plain.
	loopStart = 100
)

type mixer struct {
	// Bit n of each selects the context of the newest n bytes: alone, and with the pointer's place.
	plain, placed uint64
	// A weight moves by the error over caution plus its past errors, which count for less as forgiveness grows.
	caution, forgiveness int
}

// depth is the bytes of history that the contexts see, the unfinished command included.
func (m mixer) depth() int { return bits.Len64(m.plain) }

func (m mixer) contexts() int { return bits.OnesCount64(m.plain) + bits.OnesCount64(m.placed) }

// schedule has a bit for each step of hashing, first plain and then placed, and a 1 to end them.
func (m mixer) schedule() uint64 { return m.plain | (m.placed|1<<bits.Len64(m.placed))<<m.depth() }

// work is about what a command costs the decoder, in table lookups.
func (m mixer) work() int { return commandBits * (m.contexts() + bits.Len64(m.schedule())/8) }

// operandBytes is what the larger values add to the decoder.
func (m mixer) operandBytes() (extra int) {
	if m.schedule()>>32 != 0 {
		extra += 4
	}
	if m.caution > math.MaxInt8 {
		extra += 3
	}
	return extra
}

// mixerChanges are the small steps that tuning tries, the most promising first.
func mixerChanges() []func(*mixer) {
	changes := []func(*mixer){
		func(m *mixer) { m.forgiveness++ }, func(m *mixer) { m.forgiveness-- },
		func(m *mixer) { m.caution += 32 }, func(m *mixer) { m.caution -= 32 },
	}
	for n := range mostPlain {
		if n < mostPlaced {
			changes = append(changes, func(m *mixer) { m.placed ^= 1 << n })
		}
		changes = append(changes, func(m *mixer) { m.plain ^= 1 << n })
	}
	for n := range mostPlain - 1 { // where only one of two neighbours is set, this moves it
		if n < mostPlaced-1 {
			changes = append(changes, func(m *mixer) { m.placed ^= 3 << n * (1 & (m.placed>>n ^ m.placed>>(n+1))) })
		}
		changes = append(changes, func(m *mixer) { m.plain ^= 3 << n * (1 & (m.plain>>n ^ m.plain>>(n+1))) })
	}
	return changes
}

// bestMixer returns nil for a program that would start too slowly.
func bestMixer(ctx context.Context, commands []command) *mixingDecoder {
	usable := func(m mixer) bool {
		return m.depth() >= max(3, bits.Len64(m.placed)) && m.caution > 0 && m.forgiveness < 32 && m.work()*len(commands) <= maxMixingWork
	}
	first := mixer{plain: 1<<1 | 1<<2 | 1<<4 | 1<<7 | 1<<10 | 1<<14 | 1<<22, placed: 1<<0 | 1<<1 | 1<<3 | 1<<7, caution: 127, forgiveness: 24}
	if !usable(first) {
		if first.plain, first.placed = 1<<2|1<<7|1<<14, 1<<1|1<<3; !usable(first) {
			return nil
		}
	}
	sample := sampleOf(commands)
	search := newSearch(ctx, first, func(m mixer) int {
		if d := m.encode(ctx, sample); d != nil {
			return d.bits.length + 8*m.operandBytes()*len(sample)/len(commands)
		}
		return math.MaxInt
	})
	const batchSize = 2
	for before := (mixer{}); before != search.best; {
		before = search.best
		var batch []mixer
		for _, change := range mixerChanges() {
			m := search.best
			if change(&m); m != search.best && usable(m) && len(search.sizes)*len(sample) < maxTuning {
				batch = append(batch, m)
			}
			if len(batch) == batchSize {
				search.try(batch...)
				batch = nil
			}
		}
		search.try(batch...)
	}
	config.From(ctx).Doing("compressing")
	return search.best.encode(ctx, commands)
}

// slot is what a context has learnt.
type slot struct{ weight, errors int32 }

var weightTables tables[slot]

// encode returns nil if ctx ends, or if a sum goes so far that the decoder could not divide.
func (m mixer) encode(ctx context.Context, commands []command) *mixingDecoder {
	// Past the largest table, the decoder would spend its time waiting for memory.
	const fewestTableBits, mostTableBits, spareBits, checkEvery = 14, 20, 5, 1 << 16
	d := &mixingDecoder{mixer: m, tableBits: min(max(bits.Len(uint(len(commands)))+spareBits, fewestTableBits), mostTableBits)}
	table, slots := weightTables.take(1<<d.tableBits), make([]*slot, 0, m.contexts())
	defer weightTables.giveBack(table)
	coder := rangeEncoder{out: &d.bits, width: 1 << 31}
	depth := m.depth()
	history := make([]byte, depth)
	var place pointerPlace
	for i, c := range commands {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return nil
		}
		recent := history[len(history)-depth:]
		recent[depth-1] = 1
		for shift := commandBits - 1; shift >= 0; shift-- {
			slots = lookUp(slots[:0], table, recent, m.plain, 0)
			slots = lookUp(slots, table, recent, m.placed, place.now)
			chance, ok := chanceOfOne(slots)
			if !ok {
				return nil
			}
			bit := uint32(c) >> shift & 1
			coder.encode(bit, uint64(chance))
			m.learn(slots, chance, bit)
			recent[depth-1] = recent[depth-1]<<1 | byte(bit)
		}
		if recent[depth-1] != recent[depth-2] {
			history = append(history, recent[depth-1], 0) // a run's length starts at its command
		}
		history[len(history)-3]++
		place.follow(c)
	}
	coder.finish()
	d.historyBytes = len(history) - depth
	return d
}

// lookUp hashes the history from its newest byte back, and takes a slot wherever selected has a 1.
func lookUp(slots []*slot, table []slot, recent []byte, selected uint64, hash uint32) []*slot {
	unused := 33 - bits.Len(uint(len(table)))
	for i := len(recent) - 1; selected != 0; i, selected = i-1, selected>>1 {
		if hash = (hash&^0xff | uint32(byte(hash)+recent[i])) * hashMultiplier; selected&1 == 1 {
			slots = append(slots, &table[hash>>unused])
		}
	}
	return slots
}

// chanceOfOne needs 2 to the power of the sum. A float has its exponent above its
// fraction, so reading the sum's bits as a float comes near enough, and is exact on every processor.
func chanceOfOne(slots []*slot) (chance uint32, ok bool) {
	sum := int32(evenOdds)
	for _, s := range slots {
		sum += s.weight
	}
	odds := uint64(1 << 31) // what x86 gives for a float that is too large
	if float := math.Float32frombits(uint32(sum)); sum >= 0 && float < 1<<31 {
		odds = uint64(float)
	}
	return uint32((fixedOdds<<32 + odds) / (fixedOdds + odds + 1)), sum >= 0
}

func (m mixer) learn(slots []*slot, chance, bit uint32) {
	wrong, size := int64(chance)-int64(bit)<<32, int32((chance^-bit)>>m.forgiveness)
	for _, s := range slices.Backward(slots) {
		s.errors += size
		s.weight += int32(wrong / int64(s.errors+int32(m.caution)))
	}
}

// pointerPlace is where the pointer stands, if every inner loop ended where it began.
type pointerPlace struct {
	now   uint32
	outer []uint32
}

func (p *pointerPlace) follow(c command) {
	switch last := len(p.outer) - 1; {
	case c <= left:
		p.now += 2*uint32(c) - 1
	case c == openLoop:
		p.outer, p.now = append(p.outer, p.now), loopStart
	case c == closeLoop && last >= 0:
		p.outer, p.now = p.outer[:last], p.outer[last]
	}
}
