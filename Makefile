# `make demo` and `make test` are all that a newcomer needs. Each installs what it lacks.

PROFILE ?= release
TARGET := $(or $(CARGO_TARGET_DIR),target)
OUT := $(TARGET)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
BIN := $(OUT)/c

WARNINGS := -Wall -Wextra -Wpedantic -Werror
CFLAGS ?= -O2 -g
HEADERS := $(wildcard include/*.h include/*/*.h c-examples/*.h tests/c/*.h)
# The simulator is linked as a shared library: two static Rust libraries in one program would
# each bring their own copy of the Rust runtime.
LINK := $(OUT)/liboscivent.a -L$(OUT) -loscivent_sim -Wl,-rpath,$(abspath $(OUT)) -lm -lpthread -ldl

EXAMPLES := $(patsubst %.c,$(BIN)/%,$(wildcard c-examples/*.c))
C_TESTS := $(patsubst %.c,$(BIN)/%,$(wildcard tests/c/*.c))

.PHONY: build demo test test-rust test-c test-interface header lint tools

build: tools
	cargo build --locked --profile $(PROFILE) -p oscivent -p oscivent-cli -p oscivent-sim-c

demo: $(BIN)/c-examples/demo
	@$<

test: test-rust test-c test-interface

test-rust: tools
	cargo test --locked --workspace

test-c: $(EXAMPLES) $(C_TESTS) $(BIN)/readme
	@for program in $^; do \
	  $$program > $$program.log 2>&1 || { cat $$program.log; echo "FAIL $$program"; exit 1; }; \
	  echo "ok   $$program"; \
	done

# The headers stand alone in each language, and the shared library shows nothing else.
test-interface: build
	for header in include/*.h include/*/*.h; do \
	  $(CC) -std=c99 $(WARNINGS) -fsyntax-only -x c $$header && \
	  $(CC) -std=c11 $(WARNINGS) -fsyntax-only -x c $$header && \
	  $(CXX) -std=c++17 $(WARNINGS) -fsyntax-only -x c++ $$header || exit 1; \
	done
	nm -D --defined-only -j $(OUT)/liboscivent.so | sort > $(OUT)/exported.txt
	grep -hv '^ *//' include/oscivent.h include/oscivent/*.h | grep -o 'osv_[a-z0-9_]*(' | tr -d '(' | sort \
	  | diff - $(OUT)/exported.txt

header: tools
	cargo run --locked -p oscivent-header
	UPDATE_HEADER=1 cargo test --locked -p oscivent-sim-c header

lint: tools lint-python
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo fmt --manifest-path fuzz/Cargo.toml --check
	cargo clippy --locked --manifest-path fuzz/Cargo.toml --target-dir $(TARGET) -- -D warnings

tools:
	@scripts/need cc:gcc c++:g++ cargo:cargo-web

$(OUT)/liboscivent.a: build ;

$(BIN)/%: %.c $(HEADERS) $(OUT)/liboscivent.a
	@mkdir -p $(@D)
	$(CC) -std=c99 $(WARNINGS) $(CFLAGS) -Iinclude -Ic-examples $< $(LINK) -o $@

$(BIN)/readme: README.md $(HEADERS) $(OUT)/liboscivent.a
	@mkdir -p $(@D)
	sed -n '/^```c$$/,/^```$$/{/^```/!p}' $< > $@.c
	$(CC) -std=c99 $(WARNINGS) $(CFLAGS) -Iinclude $@.c $(LINK) -o $@

-include make/*.mk
