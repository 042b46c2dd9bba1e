# The long checks. docs/methods/watch.md says what each shows.

DAYS ?= 30
FUZZ_SECONDS ?= 600

.PHONY: soak fuzz memcheck

soak: tools
	cargo run --locked --profile $(PROFILE) -p oscivent-validation --example soak -- $(DAYS)

fuzz: tools
	@cargo fuzz --version > /dev/null 2>&1 || cargo install --locked cargo-fuzz
	cargo fuzz run -s none -a interface -- -max_total_time=$(FUZZ_SECONDS) -max_len=1024 -len_control=0

memcheck: $(EXAMPLES) $(BIN)/readme
	@scripts/need valgrind:valgrind
	@for program in $^; do \
	  valgrind --quiet --error-exitcode=1 --leak-check=full --suppressions=make/valgrind.supp \
	    $$program > /dev/null || exit 1; \
	  echo "clean $$program"; \
	done
