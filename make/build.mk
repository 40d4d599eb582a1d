# How objects and programs are made.

include make/kernels.mk

.PHONY: all binary peers-binary probe test-programs fuzzers clean

# With COPY=FILE these also leave the program there, before the lock on the build is released.
COPY_OUT = $(if $(COPY),@cp $< $(call quote,$(COPY)))

# build/strainbench is a copy of the configuration that was built last.
all: $(BINARY)
	@cmp -s $< build/strainbench || { cp $< build/strainbench.new && mv build/strainbench.new build/strainbench; }
	$(COPY_OUT)

# Builds one configuration, leaves build/strainbench alone, and prints the binary's path.
binary: $(BINARY)
	$(COPY_OUT)
	@echo $(BINARY)

peers-binary: $(B)/strainbench-peers
	$(COPY_OUT)

clean:
	rm -rf build

# The library that the gate on counts preloads. It needs valgrind's headers, so it is no part of `all`.
PROBE_SOURCES := $(sort $(wildcard harness/callgrind/probe*.c))
probe: $(B)/probe.so
	$(COPY_OUT)
	@echo $<

$(B)/probe.so: $(PROBE_SOURCES) harness/callgrind/probe.h harness/gbench.h $(B)/flags
	@scripts/require.sh counts
	$(QUIET)$(MPICC) -shared -fPIC -O1 -fno-builtin -fno-semantic-interposition $(WARNINGS) $(INCLUDES) \
	    $(PROBE_SOURCES) -o $@ $(LDFLAGS) $(RPATHS)

# Lists of files are sorted, since the order in which they are found depends on the machine.
SOURCES := $(sort $(ONCE) $(filter-out bench/peers/% $(PROBE_SOURCES),$(shell find base harness solver roofline bench/*/ -name '*.c')))
OBJECTS := $(SOURCES:%.c=$(B)/%.o) $(B)/harness/gbench.o

QUIET := $(if $(V),,@)
COMPILE = @mkdir -p $(@D); $(if $(V),set -x;) $(MPICC) $(ALL_CFLAGS) -I$(B) -MMD -MP -c $< -o $@
LINK = $(QUIET)$(MPICC) -fopenmp $(TUNING) -o $@ $(filter %.o,$^) $(LIBS)

# gcc would spend a third of the build on reading <immintrin.h> again for each specialisation. The code is the same.
INTRINSICS := $(if $(X86),$(if $(CLANG),,$(B)/intrinsics.h))
$(B)/intrinsics.h.gch: $(B)/flags
	@echo '#include <immintrin.h>' > $(INTRINSICS)
	$(QUIET)$(MPICC) $(ALL_CFLAGS) -x c-header -c $(INTRINSICS) -o $@

# tests/run.sh compiles only the specialisations in NOT_LENT with the sanitizers, and takes the rest from the build LENDER.
build_of = $(if $(filter $(1),$(NOT_LENT)),$(B),$(or $(LENDER),$(B)))

# $(1): the folder, $(2): its macros, $(3): its sources
define specialise
OBJECTS += $(3:%.c=$(call build_of,$(1))/$(1)/%.o)
$(B)/$(1)/%.o: %.c $(B)/flags $(INTRINSICS:=.gch)
	$$(COMPILE) $(2) $(INTRINSICS:%=-include %)
endef
$(foreach d,2 3,$(foreach b,64 32, \
    $(eval $(call specialise,$(d)d-f$(b),-DSB_DIM=$(d) -DSB_BITS=$(b),$(PER_DIM))) \
    $(foreach p,$(BUILT_DEGREES),$(eval $(call specialise,$(d)d-p$(p)-f$(b), \
        -DSB_DIM=$(d) -DSB_BITS=$(b) -DSB_DEGREE=$(p),$(PER_DEGREE_$(KERNELS)_$(b)))))))

$(B)/%.o: %.c $(B)/flags
	$(COMPILE)

$(B)/%.o: %.cpp $(B)/flags
	@mkdir -p $(@D)
	$(QUIET)$(CXX) -std=c++17 -O2 $(filter-out -Wno-pass-failed,$(WARNINGS)) $(INCLUDES) -MMD -MP -c $< -o $@

$(BINARY): $(B)/petsc-checked $(B)/bench/main.o $(OBJECTS) $(B)/link | $(B)/variables
	$(LINK)

# These files change only when their text does, so that what depends on them is rebuilt exactly then.
update = @mkdir -p $(@D); printf '%s\n' $(1) > $@.new; if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; $(2) fi
quote = '$(subst ','\'',$(1))'
c_string = "$(subst ",\",$(subst \,\\,$(1)))"
COMMIT ?= $(or $(shell test -e .git && git describe --always --abbrev=12 --dirty --exclude='*' 2>/dev/null), \
    $(shell cat COMMIT 2>/dev/null),unknown)

.PHONY: FORCE

# The same flags may mean another build: -march=native on another node, or mpicc and PETSc after a `module load`.
SURROUNDINGS = $(CC) $(ARCH) -dM -E -x c /dev/null; $(MPICC) -show; \
    $(MPICC) $(INCLUDES) -include petscconf.h -include petscversion.h -dM -E -x c /dev/null
$(B)/flags: FORCE
	@scripts/require.sh build
	$(call update,$(call quote,$(CC) $(ALL_CFLAGS)) "$$({ $(SURROUNDINGS); } 2>/dev/null | LC_ALL=C sort | cksum)", \
	    echo "Building in $(B); a whole build takes a few minutes on two cores$(if $(strip $(NOT_FOUND)),. Left out$(comma) as not found: $(strip $(NOT_FOUND)))" >&2;)

$(B)/petsc-checked: $(B)/flags
	@scripts/check_petsc.sh $(MPICC) $(INCLUDES) && touch $@

$(B)/link: FORCE
	$(call update,$(call quote,$(LIBS) $(OBJECTS)))

# The variables that this build was given, one on each line, with which the tests call make again.
GIVEN := $(filter-out $(RUN_SETTINGS) COPY,$(sort $(foreach v,$(.VARIABLES),$(if $(filter command,$(origin $(v))),$(v)))))
$(B)/variables: FORCE
	$(call update,$(foreach v,$(sort $(GIVEN) MPICC),$(call quote,$(v)=$(value $(v)))))

$(B)/build_stamp.h: FORCE
	$(call update,'#define SB_COMMIT "$(strip $(COMMIT))"' $(call quote,#define SB_FLAGS $(call c_string,$(TUNING))))

$(B)/shipped_problems.h: $(sort $(wildcard bench/problems/*.ini))
	@mkdir -p $(@D)
	@for file in $^; do echo "{\"$$(basename $$file .ini)\","; sed 's/["\\]/\\&/g; s/.*/"&\\n"/' $$file; echo '},'; done > $@

# These objects must run on any CPU: they tell whether the others can, or run before that is known.
PLAIN_OBJECTS := $(B)/bench/suite/cpu_check.o $(B)/solver/library/entry.o $(B)/harness/likwid/environment.o
$(PLAIN_OBJECTS): private ALL_CFLAGS := -std=gnu11 -O1 -fPIC $(WARNINGS) $(DEFINES) $(INCLUDES)
$(PLAIN_OBJECTS): $(B)/target_macros.h
$(B)/target_macros.h: $(B)/flags
	@scripts/target_macros.sh $(CC) $(TUNING) > $@

$(B)/bench/suite/build_info.o: $(B)/build_stamp.h
$(B)/bench/problems/problems.o: $(B)/shipped_problems.h

TEST_OBJECTS := $(patsubst %.c,$(B)/%.o,$(sort $(wildcard tests/*.c)))
test-programs: $(B)/unit-tests $(B)/libmarker-spy.so $(B)/libcounters.so
	@:

$(B)/test_groups.h: FORCE
	$(call update,'#define SB_TEST_GROUPS(X) $(patsubst tests/test_%.c,X(%),$(sort $(wildcard tests/test_*.c)))')

$(B)/tests/main.o: $(B)/test_groups.h

$(B)/unit-tests: $(TEST_OBJECTS) $(OBJECTS) $(B)/link
	$(LINK) -lcmocka $(if $(filter yes,$(PAPI)),$(if $(filter yes,$(call has_header,sde_lib.h)),-lsde))

$(B)/libmarker-spy.so: tests/tools/marker_spy.c $(B)/flags
	$(QUIET)$(CC) -shared -fPIC -O1 -D_GNU_SOURCE $(WARNINGS) $< -o $@

$(B)/libcounters.so: tests/tools/counters_stand_in.c $(B)/flags
	$(QUIET)$(CC) -shared -fPIC -pthread -O1 -D_GNU_SOURCE $(WARNINGS) $(INCLUDES) $< -o $@ -ldl

FUZZERS := $(patsubst tests/fuzz/%.c,$(B)/fuzz-%,$(wildcard tests/fuzz/*.c))
$(B)/fuzz-%: $(B)/tests/fuzz/%.o $(OBJECTS)
	$(LINK) -fsanitize=fuzzer

fuzzers: $(FUZZERS)
	@echo $^

# deal.II's headers want C++17, and are instantiated here at this build's SIMD width.
DEAL_II_FLAGS ?= -isystem /usr/include/trilinos -isystem /usr/include/suitesparse -isystem /usr/include/opencascade
DEAL_II_LIBS ?= -Wl,--copy-dt-needed-entries -ldeal.ii
PEER_OBJECTS := $(patsubst %,$(B)/%.o,$(basename $(sort $(wildcard bench/peers/*.c bench/peers/*.cpp))))

$(B)/bench/peers/%.o: bench/peers/%.cpp $(B)/flags
	@mkdir -p $(@D); echo "Compiling $< against deal.II" >&2
	$(QUIET)$(MPICXX) -std=c++17 -fopenmp-simd -funroll-loops $(TUNING) -DNDEBUG $(INCLUDES) $(DEAL_II_FLAGS) -MMD -MP -c $< -o $@

$(B)/strainbench-peers: $(PEER_OBJECTS) $(OBJECTS) $(B)/link
	$(QUIET)$(MPICXX) -fopenmp $(TUNING) -o $@ $(filter %.o,$^) $(DEAL_II_LIBS) $(LIBS)

.SECONDARY:
-include $(shell find $(B) -name '*.d' 2>/dev/null)
