# make                the programs, their man pages and completions, into bin/
# make build          the programs alone
# make demo           three radios on loopback, two of which speak
# make test           every test; RACE=1 adds the race detector, also to the daemons
# make soak           the next two, one after the other
# make soak-sim       100,000 simulated runs, a group of 200, and proof that runs can fail
# make soak-daemons   real daemons in a flood, in loss, 50 at once, and in 20 minutes of faults
# make fuzz           every fuzz target, for FUZZ_TIME each (5m)
# make bench          delay, CPU and memory beside GStreamer and baresip; needs an idle machine
# make lint           golangci-lint, at the version pinned in tools/go.mod
# make install        under PREFIX, and DESTDIR if set; "make uninstall" undoes it
# make deb            Debian packages for each of DEB_ARCHS, into dist/
# make static         programs that need no libc, for each of STATIC_ARCHS, into dist/
# make check-packages as root: installs what those two made, and runs it under qemu

PREFIX       ?= /usr/local
SYSCONFDIR   ?= $(if $(filter /usr /usr/local,$(PREFIX)),,$(PREFIX))/etc
DEB_ARCHS    ?= amd64 arm64 armhf
STATIC_ARCHS ?= mips mipsle
# Each has a directory in packaging/.
PACKAGES     ?= monpd mcptt-server

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
LDFLAGS := -X github.com/monpd/monpd/internal/version.Version=$(VERSION)

DYNAMIC := $(DEB_ARCHS:%=dist/%)
STATIC  := $(STATIC_ARCHS:%=dist/static-%)

export CGO_ENABLED := 0

.PHONY: all build manuals demo test test-tools soak soak-sim soak-daemons fuzz bench lint clean
.PHONY: install uninstall deb static check-packages $(DYNAMIC) $(STATIC)

all: build manuals
	@touch bin/.built

build:
	go build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/...

manuals:
	go run -ldflags '$(LDFLAGS)' ./packaging/manuals bin/manuals

demo: build
	bin/monpctl demo

test: test-tools
	@RACE='$(RACE)' tools/run-tests

test-tools:
	@tools/install-test-tools

SOAK := go test ./internal/sim -count=1 -timeout=30m -v

# The daemons carry speech in real time, so nothing runs beside them, even with -j.
soak: soak-sim
	$(MAKE) soak-daemons

soak-sim:
	$(SOAK) -run TestRandomRuns -runs 100000
	$(SOAK) -run TestRandomRuns -runs 10 -radios 200
	$(SOAK) -run TestMutants -mutate

soak-daemons:
	go test ./e2e/soak -count=1 -timeout=0 -v -soak $(SOAKFLAGS)

fuzz:
	tools/fuzz $(FUZZ_TIME)

# A benchmark fails if it misses its target or lacks a tool. BENCH picks some, as go test's -bench does.
BENCH ?= .

bench:
	@tools/install-test-tools baresip-core baresip-x11 gcc libc6-dev
	CI=true go test -p 1 ./e2e/bench ./e2e/server ./internal/sim -run '^$$' -bench '$(BENCH)' -benchtime 1x -timeout 0 -v

lint: bin/golangci-lint
	bin/golangci-lint run ./...

# Leaving out inlining and debug data shortens the linter's long first build.
QUICK := -gcflags='all=-l -dwarf=false' -gcflags=std= -ldflags='-s -w'

bin/golangci-lint: tools/go.mod tools/go.sum
	go -C tools build $(QUICK) -o ../$@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint
	@touch $@

# After "make", "sudo make install" builds nothing, so root needs no Go.
bin/.built: go.mod $(shell find . -name '*.go' ! -name '*_test.go')
	$(MAKE) all

INSTALL := DESTDIR='$(DESTDIR)' PREFIX='$(PREFIX)' SYSCONFDIR='$(SYSCONFDIR)' packaging/install

install: bin/.built
	for package in $(PACKAGES); do $(INSTALL) add $$package || exit; done

uninstall:
	for package in $(PACKAGES); do $(INSTALL) remove $$package || exit; done

RELEASE = GOARCH=$(or $(GOARCH_$*),$*) GOARM=6 GOMIPS=softfloat go build -trimpath -o $@/

$(DYNAMIC): dist/%:
	$(RELEASE) -ldflags '-s -w $(LDFLAGS) $(LDFLAGS_$*)' ./cmd/...

$(STATIC): dist/static-%:
	$(RELEASE) -ldflags '-s -w $(LDFLAGS)' -tags static ./cmd/...

# GOARM=6 takes in the Raspberry Pi Zero. Go would name the soft-float loader.
GOARCH_armhf  := arm
LDFLAGS_armhf := -I /lib/ld-linux-armhf.so.3

deb: $(DYNAMIC) manuals bin/nfpm
	for package in $(PACKAGES); do for arch in $(DEB_ARCHS); do \
		packaging/debian/build $$package $$arch || exit; \
	done; done

static: $(STATIC)

check-packages:
	packaging/check

bin/nfpm: tools/nfpm/go.mod tools/nfpm/go.sum
	go -C tools/nfpm build $(QUICK) -o ../../$@ github.com/goreleaser/nfpm/v2/cmd/nfpm
	@touch $@

clean:
	rm -rf bin dist
