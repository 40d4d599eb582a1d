# strainbench. `make help` lists the targets and variables.

include make/config.mk

# These goals run programs, for minutes or hours. They build through further calls of make.
RUNS := help bench scaling sweep peers regress check-model test test-builds fuzz

# The variables that each of these goals reads. They go to its script, and change nothing in the build.
READS_bench := PLUGIN SIZE OUT FILTER RANKS THREADS COUNTERS PAPI_EVENTS PROBLEM RESUME HISTORY SPEEDUP REFINE MPIEXEC \
    BENCH_FLAGS DOFS_PER_CORE LABEL
READS_scaling := SIZE OUT RANKS THREADS PROBLEM RESUME REFINE MPIEXEC LABEL SATURATION DOFS_PER_CORE
READS_sweep := LAYOUTS BUILDS ROUNDS OUT PROBLEM DOFS_PER_CORE RESUME MPIEXEC BENCH_FLAGS LABEL SATURATION
READS_test := MPIEXEC
READS_test-builds := MPIEXEC
READS_peers := SIZE OUT FILTER RANKS MPIEXEC DOFS_PER_CORE
READS_regress := BASE MEASURE SIZE OUT FILTER RANKS THREADS MPIEXEC THRESHOLD COUNT_THRESHOLD THRESHOLDS TIME_LIMIT \
    PLUGIN BASE_PLUGIN
READS_check-model := FILTER
READS_fuzz := FUZZ_SECONDS
RUN_SETTINGS := $(sort $(foreach goal,$(RUNS),$(READS_$(goal))))
export $(RUN_SETTINGS) MAKE

# A variable on the command line that no goal reads gets a warning, from the outermost make alone.
GOALS := $(or $(MAKECMDGOALS),all)
UNREAD := $(filter-out $(foreach goal,$(GOALS),$(READS_$(goal))),$(RUN_SETTINGS))
ifeq ($(MAKELEVEL),0)
$(foreach name,$(UNREAD),$(if $(filter command,$(origin $(name))), \
    $(shell echo 'strainbench: warning: make $(GOALS) ignores $(name)' >&2)))
endif

# Make would expand a `$` in these, as at the end of a regular expression.
override FILTER := $(value FILTER)
override LABEL := $(value LABEL)

.DEFAULT_GOAL := all
.PHONY: $(RUNS)

# All other goals are passed on to a make that holds a lock, so that jobs that share a checkout build one after another.
BUILD_GOALS := $(filter-out $(RUNS),$(GOALS))
ifdef STRAINBENCH_BUILD_LOCKED
include make/build.mk
include make/library.mk
include make/cross.mk
include make/lint.mk
include make/install.mk
else ifneq ($(BUILD_GOALS),)
.PHONY: locked $(BUILD_GOALS)
$(RUNS): locked
$(BUILD_GOALS): locked
	@:
locked:
	@+STRAINBENCH_BUILD_LOCKED=1 scripts/locked.sh build/lock $(MAKE) --no-print-directory $(BUILD_GOALS)
endif

help:
	@cat make/help.txt

bench scaling sweep peers:
	@+scripts/$@.sh

regress:
	@+RPATHS='$(RPATHS)' scripts/locked.sh build/regress.lock scripts/regress.sh

check-model:
	@scripts/require.sh check-model
	@+python3 scripts/check_model.py "$$($(MAKE) -s --no-print-directory binary SIMD=avx2 CFLAGS=-mno-fma DEGREES='2 4' | tail -n 1)" "$$FILTER"

test:
	@scripts/require.sh build test
	@+$(MAKE) --no-print-directory all test-programs
	@tests/run.sh $(B)

test-builds:
	@+for cc in gcc clang; do for simd in scalar avx2 avx512; do \
	    [ $$simd = scalar ] || grep -q $$simd /proc/cpuinfo || { echo "== $$cc, $$simd: skipped, since this CPU lacks it"; continue; }; \
	    echo "== $$cc, $$simd"; $(MAKE) --no-print-directory test CC=$$cc SIMD=$$simd || exit; done; done

fuzz:
	@scripts/require.sh fuzz
	@+fuzzers=$$($(MAKE) -s --no-print-directory CC=clang SANITIZE=address,undefined,fuzzer-no-link KERNELS=none fuzzers) && \
	    tests/fuzz/run.sh $$fuzzers
