# make lint and make format.

CODE := $(shell find base kernels solver harness roofline bench tests examples include -name '*.[ch]' -o -name '*.[ch]pp')
SCRIPTS := run_all.sh .ci/run $(wildcard scripts/*.sh tests/*.sh tests/*/*.sh)

# The kernels are checked in one specialisation, and deal.II's driver where its headers are installed.
TIDY_FLAGS = -fopenmp $(ARCH) $(DEFINES) $(INCLUDES) -I$(B) -Isolver/library -Iinclude -Wall -Wextra \
    $(patsubst -I%,-isystem %,$(filter -I%,$(MPI_FLAGS)))
# The static analyser takes nearly all of the time, most of it in the few functions whose paths it can never exhaust.
TIDY_FLAGS += -Xclang -analyzer-config -Xclang max-nodes=60000
TIDY_KERNEL = $(if $(filter kernels/%,$*),-DSB_DIM=3 -DSB_DEGREE=2 -DSB_BITS=64)
TIDY_PEERS = $(if $(shell scripts/require.sh --list peers),,bench/peers/dealii.cpp)
TIDIED = $(filter %.c,$(CODE)) harness/gbench.cpp $(TIDY_PEERS)

.PHONY: lint format lint-tools lint-format lint-scripts lint-tidy
lint: lint-tools $(B)/build_stamp.h $(B)/shipped_problems.h $(B)/test_groups.h $(B)/target_macros.h
	@+$(MAKE) --no-print-directory -k lint-format lint-scripts $(TIDIED:%=tidy/%)
	@echo "lint: clean"

lint-tools:
	@scripts/require.sh build lint

lint-format:
	@clang-format --dry-run --Werror $(CODE)

# ReFrame and Spack need not be installed, so the names that they give these files are unknown.
PACKAGING := packaging/reframe_test.py packaging/spack/packages/strainbench/package.py

lint-scripts:
	@scripts/check_layers.sh
	@! grep -n MPI_STATUSES_IGNORE $(CODE) || { echo "gcc takes MPICH's MPI_STATUSES_IGNORE for an array that is too short" >&2; exit 1; }
	@shellcheck --external-sources $(SCRIPTS)
	@mypy --strict --no-error-summary --cache-dir build/mypy scripts/*.py
	@mypy --ignore-missing-imports --disable-error-code name-defined --disallow-untyped-defs --no-error-summary \
	    --cache-dir build/mypy $(PACKAGING)

tidy/%:
	@output=$$(clang-tidy --quiet $* -- $(if $(filter %.c,$*),-std=gnu11,-std=c++17 $(DEAL_II_FLAGS)) $(TIDY_FLAGS) $(TIDY_KERNEL) 2>&1) || \
	    { echo "$$output"; exit 1; }

format:
	@clang-format -i $(CODE)
