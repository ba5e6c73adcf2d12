package testkit

import (
	"context"
	"math/rand/v2"
	"reflect"
	"strconv"

	"bfx/internal/core/config"
)

// trials is how many tapes a test starts each rewrite from. It compiles many programs, so few will do.
const trials = 16

// Strict is the context of a compilation under these limits that checks itself after each pass.
func Strict(limits config.Limits) context.Context {
	return config.With(context.Background(), func(s *config.Settings) { s.Limits, s.Strict, s.Trials = limits, true, trials })
}

// SmallLimits shrinks some of the limits to where short programs reach them. It
// leaves the others, or the first that is reached would hide the rest.
func SmallLimits(r *rand.Rand) config.Limits {
	limits := config.DefaultLimits()
	fields, oneIn := reflect.ValueOf(&limits).Elem(), 1+r.IntN(6)
	for field, value := range fields.Fields() {
		if field.Tag.Get("least") == "-" || r.IntN(oneIn) != 0 {
			continue
		}
		least, err := strconv.Atoi(field.Tag.Get("least"))
		if err != nil {
			panic("the limit " + field.Name + " needs a `least` tag")
		}
		value.SetInt(min(value.Int(), int64(least+r.IntN(2<<r.IntN(5)))))
	}
	return limits
}
