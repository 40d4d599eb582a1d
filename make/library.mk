# libstrainbench: the solver and what it needs, from the program's own objects. It exports the names of strainbench.h.

# Goes up only with a change that breaks programs linked against the library.
ABI := 1
LIBRARY := $(B)/libstrainbench.so.$(ABI)
LIBRARY_OBJECTS := $(filter-out $(B)/base/world.o $(foreach wing,bench harness roofline,$(B)/$(wing)/%),$(OBJECTS))

.PHONY: library
all library: $(LIBRARY)

$(LIBRARY): $(LIBRARY_OBJECTS) solver/library/exports.map $(B)/link
	$(QUIET)$(MPICC) -shared -fopenmp $(TUNING) -o $@ $(filter %.o,$^) -Wl,-soname,$(@F) \
	    -Wl,--version-script=solver/library/exports.map $(if $(SANITIZE),,-Wl$(comma)--no-undefined) $(LIBS)

# The flags of MPI and PETSc are spelt out, since a program must be linked against the very ones that the library is.
define PKG_CONFIG_FILE
prefix=$(abspath $(PREFIX))
includedir=$${prefix}/include
libdir=$${prefix}/lib

Name: strainbench
Description: Matrix-free finite-strain hyperelasticity
Version: $(VERSION)
Cflags: -I$${includedir} $(filter -I%,$(MPI_FLAGS)) $(call pkg_config,--cflags-only-I $(PETSC)) -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX
Libs: -L$${libdir} -Wl,-rpath,$${libdir} -lstrainbench $(RPATHS) $(call pkg_config,--libs $(PETSC)) $(filter -L% -l% -Wl%,$(MPI_FLAGS)) -lm
endef

$(B)/strainbench.pc: $(B)/flags FORCE
	$(file >$@,$(PKG_CONFIG_FILE))
