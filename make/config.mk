# Compilers, flags and libraries. Each configuration builds in a folder of its own.

ifeq ($(origin CC),default)
CC := gcc
endif
MPICC ?= mpicc
MPICXX ?= $(if $(findstring mpicc,$(notdir $(MPICC))),$(patsubst ./%,%,$(dir $(MPICC)))$(subst mpicc,mpicxx,$(notdir $(MPICC))),mpicxx)
OPT ?= -O3
PREFIX ?= /usr/local
export OMPI_CC := $(CC)
export MPICH_CC := $(CC)
export MPICC CC CXX

ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

CLANG := $(findstring clang,$(shell $(CC) --version 2>/dev/null))

include make/simd.mk

has_header = $(shell $(CC) $(CPPFLAGS) -E -include $(1) -x c /dev/null >/dev/null 2>&1 && echo yes || echo no)
ifndef LIKWID
LIKWID := $(call has_header,likwid.h)
endif
ifndef PAPI
PAPI := $(call has_header,papi.h)
endif

# The name of PETSc for pkg-config. With PETSC_DIR set, its own file is found first.
export PETSC ?= petsc
ifdef PETSC_DIR
export PKG_CONFIG_PATH := $(abspath $(PETSC_DIR)/$(PETSC_ARCH))/lib/pkgconfig:$(abspath $(PETSC_DIR))/lib/pkgconfig:$(PKG_CONFIG_PATH)
endif
PACKAGES := $(PETSC) hwloc jansson benchmark
pkg_config = $(shell PKG_CONFIG_PATH='$(PKG_CONFIG_PATH)' pkg-config $(1) 2>/dev/null)

# No -ffast-math: the checks rely on NaN, and the residual on the order of its sums. Functions begin on cache lines, so
# that a change in one does not shift another's loops and show in the gate.
TUNING := $(strip $(OPT) $(ARCH) -ffp-contract=fast -fno-math-errno -falign-functions=64 $(CFLAGS) \
    $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer -g1))
WARNINGS := -Wall -Wextra$(if $(CLANG), -Wno-pass-failed) $(if $(filter true 1,$(CI) $(WERROR)),-Werror)
DEFINES := -D_GNU_SOURCE $(if $(filter yes,$(LIKWID)),-DSB_HAVE_LIKWID) $(if $(filter yes,$(PAPI)),-DSB_HAVE_PAPI)
INCLUDES := -I. $(patsubst -I%,-isystem %,$(call pkg_config,--cflags-only-I $(PACKAGES))) $(CPPFLAGS)
ALL_CFLAGS := -std=gnu11 -fopenmp -fPIC -fno-semantic-interposition $(TUNING) $(WARNINGS) $(DEFINES) $(INCLUDES)
# The program finds each library where the build found it, without LD_LIBRARY_PATH.
comma := ,
RPATHS := $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(call pkg_config,--libs-only-L $(PACKAGES)) $(filter -L/%,$(LDFLAGS)))
# A prefix of Conda's or Spack's may hold GNU libiconv, whose header then hides the C library's.
ICONV := $(shell $(MPICC) $(INCLUDES) -include iconv.h -dM -E -x c /dev/null 2>/dev/null | grep -q _LIBICONV_VERSION && echo -liconv)
LIBS := $(LDFLAGS) $(RPATHS) -Wl,--build-id -Wl,--as-needed $(call pkg_config,--libs $(PACKAGES)) $(if $(filter yes,$(LIKWID)),-llikwid) \
    $(if $(filter yes,$(PAPI)),-lpapi) $(ICONV) -lstdc++ -ldl -lm

# A partial build is quicker: DEGREES lists the degrees to compile, and KERNELS is all, benchmarks (no solver),
# tensor4 (in double alone) or none.
DEGREES ?= 1 2 3 4 5 6 7 8
KERNELS ?= all

B := build/$(notdir $(lastword $(CC)))-$(SIMD)$(if $(SANITIZE),-$(subst $(comma),-,$(SANITIZE)))
B := $(B)$(if $(filter-out all,$(KERNELS)),-$(KERNELS))
BINARY := $(B)/strainbench
