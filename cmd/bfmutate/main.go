// Command bfmutate measures the tests. It takes conditions at random from the optimizer and
// the fast backend, weakens each in turn, and reports whether a test notices.
//
// All the mutants are built into one set of test binaries, through an overlay, and the
// environment picks one. Run it from the top of the repository; it changes no file there.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"time"
)

var packages = []string{"frontend/internal/facts", "frontend/internal/opt", "frontend/internal/analysis", "backend/internal/native"}

func main() {
	count := flag.Int("n", 100, "how many conditions to take")
	seed := flag.Uint64("seed", 1, "which sample to take")
	only := flag.String("only", "", "try only the mutants with these `numbers`, separated by commas")
	depth := flag.Int("depth", 4, fmt.Sprintf("how many stages of tests to try, up to %d", len(stages)))
	onlyIdle := flag.Bool("idle", false, "try no mutant, and list the conditions that never decide anything")
	list := flag.Bool("list", false, "try no mutant, and list the sample")
	flag.Parse()
	log.SetFlags(0)
	all, err := conditionsIn(packages)
	if err != nil {
		log.Fatal("bfmutate: ", err)
	}
	rand.New(rand.NewPCG(*seed, 0)).Shuffle(len(all), func(a, b int) { all[a], all[b] = all[b], all[a] })
	sample := all[:min(max(*count, 0), len(all))]
	if fmt.Printf("%d of %d conditions, seed %d\n", len(sample), len(all), *seed); *list {
		for number, c := range sample {
			fmt.Printf("%d\t%s\n", number, c)
		}
		return
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err = measure(ctx, sample, strings.FieldsFunc(*only, func(r rune) bool { return r == ',' }), *depth, *onlyIdle)
	if stop(); err != nil {
		log.Fatal("bfmutate: ", err)
	}
}

func measure(ctx context.Context, sample []condition, only []string, depth int, onlyIdle bool) error {
	folder, err := os.MkdirTemp("", "bfmutate")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	tests, err := buildSuite(ctx, folder, sample, depth)
	if err != nil {
		return err
	}
	var totals [verdicts]int
	for number, c := range sample {
		if len(only) > 0 && !slices.Contains(only, strconv.Itoa(number)) || onlyIdle && tests.decisive[number] {
			continue
		}
		start := time.Now()
		v, by, err := tests.try(ctx, number)
		if err != nil {
			return err
		}
		totals[v]++
		fmt.Printf("%d\t%s\t%s\t%.0fs\t%s\n", number, v, c, time.Since(start).Seconds(), by)
	}
	fmt.Printf("%d caught, %d survived, %d never decided anything\n", totals[caught], totals[survived], totals[idle])
	return nil
}
