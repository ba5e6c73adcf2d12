PREFIX ?= /usr/local
FUZZTIME ?= 10m
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
export CGO_ENABLED := 0

.PHONY: build test lint cross fuzz mutate bench playground tinybf install dist test-install docs clean

build:
	go build -trimpath -ldflags='-s -funcalign=64' -o bin/bfx ./cmd/bfx

test:
	@scripts/install-tools
	@test -n "$$BFX_CORPUS" || echo "BFX_CORPUS is not set: the tests that run public programs, and those of the playground, are left out."
	go test -vet=off -timeout 20m ./...

lint:
	@unformatted=$$(find . -name node_modules -prune -o -name '*.go' -print | xargs gofmt -l); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go build ./...
	go vet ./...
	GOOS=js GOARCH=wasm go vet ./cmd/playground ./frontend/internal/eval
	go run $(GOLANGCI_LINT) run
	scripts/npm-run lint

cross:
	for target in darwin/arm64 windows/amd64 linux/arm64; do \
		GOOS=$${target%/*} GOARCH=$${target#*/} go build -o /dev/null ./cmd/bfx || exit; done

fuzz:
	go test ./internal/core/source -run '^$$' -fuzz FuzzDecode -fuzztime $(FUZZTIME)
	go test ./frontend/internal/lex -run '^$$' -fuzz FuzzBrainfuck -fuzztime $(FUZZTIME)
	go test ./frontend/internal/lex -run '^$$' -fuzz FuzzOok -fuzztime $(FUZZTIME)
	go test ./internal/test/endtoend -run '^$$' -fuzz FuzzOptimizer -fuzztime $(FUZZTIME) -fuzzminimizetime 0

mutate:
	go run ./cmd/bfmutate $(MUTATEFLAGS)

bench: build
	go build -o bin/bfbench ./cmd/bfbench
	bin/bfbench -bfx bin/bfx -chart bin/speed.svg $(BENCHFLAGS)

playground:
	mkdir -p dist
	GOOS= GOARCH= go run ./cmd/playground dist/playground.html

tinybf:
	mkdir -p bin
	nasm -f bin cmd/tinybf/tinybf.asm -o bin/tinybf
	chmod +x bin/tinybf
	go test ./cmd/tinybf
	@wc -c bin/tinybf

install: build
	mkdir -p "$(DESTDIR)$(PREFIX)/bin"
	install -m 755 bin/bfx "$(DESTDIR)$(PREFIX)/bin/bfx"
	umask 022 && GOOS= GOARCH= go run ./cmd/internal/manuals "$(DESTDIR)$(PREFIX)"

dist: playground
	scripts/dist

test-install: dist
	scripts/test-install

docs:
	go test ./internal/test/endtoend -run 'TestDocs|TestPlayground$$' -update

clean:
	rm -rf bin dist
