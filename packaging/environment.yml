# Everything that strainbench needs, without root:
#
#     conda env create -f packaging/environment.yml && conda activate strainbench
#     ./run_all.sh --size quick
name: strainbench
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The build
  - c-compiler
  - cxx-compiler
  - make
  - pkg-config
  - openmpi
  - petsc>=3.18=real_*
  - libhwloc>=2.2
  - libxml2-devel # hwloc.pc requires libxml-2.0.pc
  - zlib # and that requires zlib.pc
  - jansson
  - benchmark>=1.6.1
  # The report
  - gnuplot
  - binutils # objdump, to count instructions
  # The tests
  - cmocka
  - git
  - gmsh
  - jq
  - meshio
  - valgrind
