# Which kernels are compiled more than once: for each SB_DIM, SB_DEGREE or SB_BITS, into $(B)/3d-p2-f64/ or $(B)/3d-f64/.
# A source in kernels/ that no list here names is compiled once.

# For each dimension and precision.
PER_DIM := kernels/cell/point.c kernels/laws/response.c kernels/level/level.c kernels/level/sparse.c kernels/mixed/point.c

# For each dimension, degree and precision.
PER_DEGREE_all_32 := $(sort $(wildcard kernels/tangents/*.c) kernels/cell/diagonal.c kernels/cell/visit.c \
    kernels/level/cellwise.c kernels/mixed/residual.c kernels/mixed/tangent.c)

# For each dimension and degree, these too are compiled in double.
PER_DEGREE_all_64 := $(sort $(PER_DEGREE_all_32) kernels/cell/cell_matrix.c kernels/cell/residual.c kernels/cell/stages.c)

ONCE := $(filter-out $(PER_DIM) $(PER_DEGREE_all_64),$(wildcard kernels/*.c kernels/*/*.c))

# The partial builds of KERNELS=benchmarks and KERNELS=tensor4.
SOLVER_KERNELS := kernels/cell/diagonal.c kernels/cell/residual.c kernels/mixed/%
PER_DEGREE_benchmarks_32 := $(filter-out $(SOLVER_KERNELS),$(PER_DEGREE_all_32))
PER_DEGREE_benchmarks_64 := $(filter-out $(SOLVER_KERNELS),$(PER_DEGREE_all_64))
PER_DEGREE_tensor4_64 := kernels/tangents/tensor4.c kernels/cell/visit.c

ifneq ($(filter-out 1 2 3 4 5 6 7 8,$(DEGREES)),)
$(error DEGREES="$(DEGREES)" must list degrees from 1 to 8, between spaces)
endif

# Multigrid halves the degree, rounding up, so a solve needs the kernels of the degrees below it too.
BELOW_2 := 1
BELOW_3 := 2 1
BELOW_4 := 2 1
BELOW_5 := 3 2 1
BELOW_6 := 3 2 1
BELOW_7 := 4 2 1
BELOW_8 := 4 2 1
BUILT_DEGREES := $(sort $(DEGREES) $(if $(filter all,$(KERNELS)),$(foreach p,$(DEGREES),$(BELOW_$(p)))))
