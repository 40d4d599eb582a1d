# Compilers, flags and libraries. Each configuration builds in a folder of its own.

ifeq ($(origin CC),default)
CC := gcc
endif

# A compiler that links an MPI program by itself, such as mpicc or Cray's cc, is its own wrapper. Any other is handed to
# MPI's wrapper, which would call itself without end if it were handed its own name.
ifneq ($(origin CC),file)
CC_HAS_MPI := $(shell echo 'char MPI_Init(void); int main(void) { return MPI_Init(); }' | \
    $(CC) -x c - -o /dev/null 2>/dev/null && echo yes)
endif
ifdef CC_HAS_MPI
MPICC := $(CC)
else
MPICC ?= mpicc
export OMPI_CC := $(CC)
export MPICH_CC := $(CC)
endif
MPICXX ?= $(if $(findstring mpicc,$(notdir $(MPICC))),$(patsubst ./%,%,$(dir $(MPICC)))$(subst mpicc,mpicxx,$(notdir $(MPICC))), \
    $(if $(filter cc,$(MPICC)),CC,mpicxx))
MPI_FLAGS = $(shell $(MPICC) -show 2>/dev/null || $(MPICC) --cray-print-opts=all 2>/dev/null)
OPT ?= -O3
PREFIX ?= /usr/local
export MPICC CC CXX

ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

CLANG := $(findstring clang,$(shell $(CC) --version 2>/dev/null))

include make/simd.mk

# A conda environment that has the MPI also gives the libraries, whichever pkg-config is in use.
ifneq ($(and $(CONDA_PREFIX),$(filter $(CONDA_PREFIX)/%,$(shell command -v $(lastword $(MPICC))))),)
export PKG_CONFIG_PATH := $(CONDA_PREFIX)/lib/pkgconfig:$(CONDA_PREFIX)/share/pkgconfig:$(PKG_CONFIG_PATH)
endif
# conda's compilers set flags for the oldest CPU that conda supports, which would override SIMD and OPT.
ifeq ($(origin CFLAGS)$(if $(CONDA_BUILD_SYSROOT)$(CONDA_TOOLCHAIN_HOST),-conda),environment-conda)
CFLAGS := $(filter-out -march=% -mtune=% -mcpu=% -O% -ftree-vectorize -fstack-protector%,$(CFLAGS))
endif

# The name of PETSc for pkg-config. With PETSC_DIR set, its own file is found first.
export PETSC ?= petsc
ifdef PETSC_DIR
export PKG_CONFIG_PATH := $(abspath $(PETSC_DIR)/$(PETSC_ARCH))/lib/pkgconfig:$(abspath $(PETSC_DIR))/lib/pkgconfig:$(PKG_CONFIG_PATH)
endif
PACKAGES := $(PETSC) hwloc jansson benchmark
pkg_config = $(shell PKG_CONFIG_PATH='$(PKG_CONFIG_PATH)' pkg-config $(1) 2>/dev/null)

# `spack load` and many modules put LIKWID and PAPI on the PATH, but not on the compiler's paths. $(1): a program, $(2):
# the header that its installation must have.
prefix_of = $(filter-out /usr,$(patsubst %/include/$(2),%,$(realpath $(addsuffix ../include/$(2),$(dir $(realpath $(shell command -v $(1))))))))
LIKWID_PREFIX := $(if $(filter no,$(LIKWID)),,$(call prefix_of,likwid-perfctr,likwid.h))
PAPI_PREFIX := $(if $(filter no,$(PAPI)),,$(or $(filter-out /usr,$(call pkg_config,--variable=prefix papi)),$(call prefix_of,papi_avail,papi.h)))
COUNTER_INCLUDES := $(foreach prefix,$(LIKWID_PREFIX) $(PAPI_PREFIX),-isystem $(prefix)/include)
COUNTER_FOLDERS := $(addprefix -L,$(wildcard $(foreach prefix,$(LIKWID_PREFIX) $(PAPI_PREFIX),$(prefix)/lib $(prefix)/lib64)))

has_header = $(shell $(CC) $(CPPFLAGS) $(COUNTER_INCLUDES) -E -include $(1) -x c /dev/null >/dev/null 2>&1 && echo yes || echo no)
ifndef LIKWID
LIKWID := $(call has_header,likwid.h)
NOT_FOUND += $(if $(filter no,$(LIKWID)),LIKWID)
endif
ifndef PAPI
PAPI := $(call has_header,papi.h)
NOT_FOUND += $(if $(filter no,$(PAPI)),PAPI)
endif

# No -ffast-math: the checks rely on NaN, and the residual on the order of its sums. Functions begin on cache lines, so
# that a change in one does not shift another's loops and show in the gate.
TUNING := $(strip $(OPT) $(ARCH) -ffp-contract=fast -fno-math-errno -falign-functions=64 $(CFLAGS) \
    $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer -g1))
WARNINGS := -Wall -Wextra$(if $(CLANG), -Wno-pass-failed) $(if $(filter true 1,$(CI) $(WERROR)),-Werror)
DEFINES := -D_GNU_SOURCE $(if $(filter yes,$(LIKWID)),-DSB_HAVE_LIKWID) $(if $(filter yes,$(PAPI)),-DSB_HAVE_PAPI)
INCLUDES := -I. $(patsubst -I%,-isystem %,$(call pkg_config,--cflags-only-I $(PACKAGES))) $(CPPFLAGS)$(if $(COUNTER_INCLUDES), $(COUNTER_INCLUDES))
ALL_CFLAGS := -std=gnu11 -fopenmp -fPIC -fno-semantic-interposition $(TUNING) $(WARNINGS) $(DEFINES) $(INCLUDES)
# The program finds each library where the build found it, without LD_LIBRARY_PATH.
comma := ,
RPATHS := $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(call pkg_config,--libs-only-L $(PACKAGES)) $(filter -L/%,$(LDFLAGS)) $(COUNTER_FOLDERS))
# A prefix of Conda's or Spack's may hold GNU libiconv, whose header then hides the C library's.
ICONV := $(shell $(MPICC) $(INCLUDES) -include iconv.h -dM -E -x c /dev/null 2>/dev/null | grep -q _LIBICONV_VERSION && echo -liconv)
LIBS := $(LDFLAGS) $(COUNTER_FOLDERS) $(RPATHS) -Wl,--build-id -Wl,--as-needed $(call pkg_config,--libs $(PACKAGES)) $(if $(filter yes,$(LIKWID)),-llikwid) \
    $(if $(filter yes,$(PAPI)),-lpapi) $(ICONV) -lstdc++ -ldl -pthread -lm

# A partial build is quicker: DEGREES lists the degrees to compile, and KERNELS is all, benchmarks (no solver),
# tensor4 (in double alone) or none.
DEGREES ?= 1 2 3 4 5 6 7 8
KERNELS ?= all

B := build/$(notdir $(lastword $(CC)))-$(SIMD)$(if $(SANITIZE),-$(subst $(comma),-,$(SANITIZE)))
B := $(B)$(if $(filter-out all,$(KERNELS)),-$(KERNELS))
BINARY := $(B)/strainbench
