# make test-simd: the kernels alone against their plain reference, for CPUs other than this one. The program needs neither
# MPI nor PETSc, so a cross-compiler builds it and QEMU runs it.

CROSS_SIMD ?= neon sve256 sve512
CROSS_DEGREES ?= 2
CROSS_CC ?= aarch64-linux-gnu-gcc
CROSS_OBJDUMP ?= aarch64-linux-gnu-objdump

# SIMD=sse2 is for an x86 host itself.
cross_cc = $(if $(filter sse2,$(1)),$(CC),$(CROSS_CC))
QEMU_neon := qemu-aarch64 -cpu neoverse-n1
QEMU_sve128 := qemu-aarch64 -cpu max,sve-default-vector-length=16
QEMU_sve256 := qemu-aarch64 -cpu max,sve-default-vector-length=32
QEMU_sve512 := qemu-aarch64 -cpu a64fx

CROSS_SOURCES := $(ONCE) \
    $(wildcard tests/kernels/*.c base/error.c base/map.c base/memory.c base/subnormals.c base/text.c roofline/machine/microkernels.c \
        harness/process.c harness/trace/*.c \
        solver/mesh/readers/number.c solver/problem/keys.c solver/problem/material.c solver/problem/formulas/*.c)
cross_flags = -std=gnu11 -fopenmp-simd $(OPT) $(ARCH_$(1)) -ffp-contract=fast -fno-math-errno -ffunction-sections \
    $(filter-out -Wno-pass-failed,$(WARNINGS)) $(if $(findstring clang,$(call cross_cc,$(1))),-Wno-pass-failed) -D_GNU_SOURCE -I.

# QEMU has no ptrace, so it logs each instruction of one product, and the program then counts from that log. The variable
# that makes it log single instructions was renamed in version 8.1.
count_under_qemu = cd build/kernels-$(1) && \
    QEMU_SINGLESTEP=1 QEMU_ONE_INSN_PER_TB=1 $(QEMU_$(1)) -d exec,nochain -D steps.log ./kernel-tests --product && \
    OBJDUMP=$(CROSS_OBJDUMP) $(QEMU_$(1)) ./kernel-tests --count steps.log && rm steps.log

# $(1): the SIMD, $(2): the folder within its own and a slash, $(3): its macros, $(4): its sources
define cross_objects
CROSS_OBJECTS_$(1) += $(4:%.c=build/kernels-$(1)/$(2)%.o)
$(4:%.c=build/kernels-$(1)/$(2)%.o): build/kernels-$(1)/$(2)%.o: %.c build/kernels-$(1)/flags
	@mkdir -p $$(@D)
	$(QUIET)$(call cross_cc,$(1)) $(call cross_flags,$(1)) $(3) -MMD -MP -c $$< -o $$@
endef

define cross_program
build/kernels-$(1)/flags: FORCE
	$$(call update,$$(call quote,$(call cross_cc,$(1)) $(call cross_flags,$(1))))

build/kernels-$(1)/link: FORCE
	$$(call update,$$(call quote,$(CROSS_OBJECTS_$(1))))

build/kernels-$(1)/kernel-tests: $(CROSS_OBJECTS_$(1)) build/kernels-$(1)/link
	$(QUIET)$(call cross_cc,$(1)) -static -Wl,--gc-sections -o $$@ $$(filter %.o,$$^) -lm

.PHONY: test-simd-$(1)
test-simd-$(1): build/kernels-$(1)/kernel-tests
	$(QUIET)$(QEMU_$(1)) $$< $(CROSS_DEGREES)
	$(if $(and $(QEMU_$(1)),$(filter 2,$(CROSS_DEGREES))),$(QUIET)$(call count_under_qemu,$(1)))

-include $(wildcard $(CROSS_OBJECTS_$(1):.o=.d))
endef

# These rules are many, so only who asks for them pays for reading them.
ifneq ($(filter test-simd build/kernels-%,$(MAKECMDGOALS)),)
$(foreach s,$(CROSS_SIMD), \
    $(if $(filter neon sve128 sve256 sve512 sse2,$(s)),,$(error unknown CROSS_SIMD=$(s); there are: neon, sve128, sve256, sve512, sse2)) \
    $(eval $(call cross_objects,$(s),,,$(CROSS_SOURCES))) \
    $(foreach d,2 3,$(foreach b,64 32, \
        $(eval $(call cross_objects,$(s),$(d)d-f$(b)/,-DSB_DIM=$(d) -DSB_BITS=$(b),$(PER_DIM))) \
        $(foreach p,$(CROSS_DEGREES),$(eval $(call cross_objects,$(s),$(d)d-p$(p)-f$(b)/, \
            -DSB_DIM=$(d) -DSB_BITS=$(b) -DSB_DEGREE=$(p),$(PER_DEGREE_all_$(b))))))) \
    $(eval $(call cross_program,$(s))))
endif

.PHONY: test-simd
test-simd: $(CROSS_SIMD:%=test-simd-%)
