# make fuzz [SECONDS=60] [TARGETS='text tiers calls']   each target for that long; it stops at the first finding
# make fuzz-replay TARGETS=calls INPUT=file             one saved input, with what it does printed
#
# The corpora grow in target/fuzzing from run to run, and findings are saved there. It needs a C++ compiler.

SECONDS ?= 60
TARGETS ?= text tiers calls

FUZZING := $(TARGET)/fuzzing
# Naming the target keeps the sanitizer out of build scripts and macros.
FUZZ_PLATFORM = $(shell rustc --print host-tuple)
FUZZER = $(TARGET)/$(FUZZ_PLATFORM)/fuzz/expr-fuzz
FUZZ_RUSTFLAGS := -Zsanitizer=address -Cpasses=sancov-module \
	$(addprefix -Cllvm-args=-sanitizer-coverage-,level=3 inline-8bit-counters pc-table)
# The library measures its stack by the addresses of locals, which the sanitizer must not move to the heap.
FUZZ_SANITIZER := detect_leaks=1:detect_stack_use_after_return=0:quarantine_size_mb=64
# Recording where each block was allocated, and weighing inputs by their entropy, would take much of the time.
FUZZ_FLAGS = -max_total_time=$(SECONDS) -max_len=2048 -timeout=10 -entropic=0 -print_final_stats=1 -print_funcs=0

.PHONY: fuzz fuzz-replay fuzzer lint-fuzz

fuzzer:
	RUSTC_BOOTSTRAP=1 RUSTFLAGS='$(FUZZ_RUSTFLAGS)' $(CARGO) build --locked -p expr-fuzz --profile fuzz --target $(FUZZ_PLATFORM)

fuzz: fuzzer
	for name in $(TARGETS); do \
		mkdir -p $(FUZZING)/$$name && \
		FUZZ_TARGET=$$name FUZZ_SEEDS=$(FUZZING)/$$name-seeds ASAN_OPTIONS=$(FUZZ_SANITIZER):malloc_context_size=0 \
		$(FUZZER) $(FUZZ_FLAGS) -artifact_prefix=$(FUZZING)/$$name- $(FUZZING)/$$name $(FUZZING)/$$name-seeds || exit; \
	done

fuzz-replay: fuzzer
	FUZZ_TARGET='$(TARGETS)' FUZZ_VERBOSE=1 ASAN_OPTIONS=$(FUZZ_SANITIZER) $(FUZZER) $(INPUT)

lint: lint-fuzz

lint-fuzz:
	$(CARGO) clippy --locked -p expr-fuzz --no-default-features -- -D warnings
