# shellcheck shell=bash disable=SC2016,SC2154

test_the_files_of_base_call_each_other_in_no_circle() {
    local source
    for source in "$root"/base/*.c; do
        source=${source##*/}
        (cd "$build/base" && nm -A --extern-only "${source%.c}.o")
    done >symbols
    awk '{ sub(/:.*/, "", $1) }
         $2 == "U" { needs[$1, $3] = 1; next }
         { home[$3] = $1 }
         END { for (key in needs) { split(key, k, SUBSEP); if (k[2] in home) print k[1], home[k[2]] } }' symbols >calls
    contains calls 'memory.o error.o'
    tsort calls
    [[ $(grep -cE '^(error|memory)\.o:.* U MPI_' symbols) == 0 ]]
}

test_a_build_of_one_degree_has_the_levels_of_its_solves() {
    copy_checkout
    make_here DEGREES=2
    checkout/build/strainbench solve holes-2d --degree 2 --refine 2 --steps 1 --json out.json
    holds '.converged and ([.levels[].degree] | unique) == [1, 2]' out.json
    make_here DEGREES=5 --dry-run --always-make >commands
    [[ $(grep -o 'DSB_DEGREE=.' commands | sort -u | tr -dc 0-9) == 1235 ]]
    exits_with 2 make_here DEGREES=2,3
    contains stderr 'degrees from 1 to 8'
}

test_another_locale_rebuilds_nothing() {
    [[ -d /usr/share/i18n/locales ]] || skip 'there are no locales'
    copy_checkout
    LC_ALL=C make_here
    touch built
    mkdir locales
    localedef -i en_US -f ISO-8859-1 locales/en_US
    export LOCPATH=$PWD/locales
    [[ $(printf '%s\n' B a | LC_ALL=en_US sort | head -n 1) == a ]]
    exits_with 0 env LC_ALL=en_US bash -c "$(declare -f make_here); checkout=$checkout make_here"
    [[ -z $(find checkout/build -type f -newer built) ]]
}

test_gnu_libiconv_is_linked_where_its_header_is_found_first() {
    copy_checkout
    mkdir include
    echo '#define _LIBICONV_VERSION 0x0112' >include/iconv.h
    make_here CPPFLAGS="-I$PWD/include" --dry-run >commands
    contains commands ' -liconv'
    : >include/iconv.h
    make_here CPPFLAGS="-I$PWD/include" --dry-run >commands
    [[ $(grep -c -e -liconv commands) == 0 ]]
}

test_a_petsc_that_will_not_do_gets_one_line() {
    copy_checkout
    exits_with 2 make_here PETSC_DIR="$PWD/nowhere" PETSC_ARCH=
    contains stderr "there is no $PWD/nowhere/lib/pkgconfig/petsc.pc"
    mkdir include
    printf '#define PETSC_VERSION_LT(major, minor, patch) 0\n#define PETSC_USE_COMPLEX\n' >include/petscsys.h
    refused 'not real numbers' "$root/scripts/check_petsc.sh" cc -Iinclude
    echo '#error "PETSc was configured with another MPI"' >include/petscsys.h
    refused 'configured with another MPI; set PETSC_DIR and MPICC' "$root/scripts/check_petsc.sh" cc -Iinclude
}

# This stands in for a PETSc outside the loader's folders: the real one, and a library that only its pkg-config file knows.
test_the_installed_program_finds_the_libraries_of_petsc_dir() {
    local real
    real=$(make_here --eval 'real-petsc: ; @echo $$(pkg-config --variable=pcfiledir $(PETSC))/$(PETSC).pc' STRAINBENCH_BUILD_LOCKED=1 real-petsc)
    mkdir -p petsc/arch/lib/pkgconfig
    echo 'int own_petsc;' | cc -shared -fPIC -x c - -o petsc/arch/lib/libown-petsc.so
    sed "s|^Libs:.*|& -L$PWD/petsc/arch/lib -Wl,--push-state,--no-as-needed,-lown-petsc,--pop-state|" "$real" >petsc/arch/lib/pkgconfig/petsc.pc
    copy_checkout
    cp -r "$root"/{docs,README.md,CONTRIBUTING.md,LICENSE,CITATION.cff} checkout
    make_here install DEGREES=1 PETSC=petsc PETSC_DIR="$PWD/petsc" PETSC_ARCH=arch PREFIX="$PWD/prefix"
    ldd prefix/bin/strainbench >libraries
    contains libraries "$PWD/petsc/arch/lib/libown-petsc.so"
    prefix/bin/strainbench --version
}

needs_x86_and_qemu() {
    [[ $(uname -m) == x86_64 ]] || skip 'this is no x86'
    command -v qemu-x86_64 >/dev/null || skip 'there is no qemu-user'
}

test_a_cpu_without_the_builds_instructions_is_told_what_it_lacks() {
    needs_x86_and_qemu
    grep -q ' __AVX2__=1' "$build/target_macros.h" || skip 'this build has no AVX2'
    if grep -q fsanitize "$build/flags"; then skip 'qemu cannot run a sanitizer'; fi
    refused 'AVX2' qemu-x86_64 -cpu Nehalem "$build/strainbench" --version
    contains stderr 'run make again on this machine'
    lacks stderr 'SSE4.2'
}

# cpu_check_for COMPILER FLAGS...: links ./program, which does nothing but check the CPU for a build with those flags.
cpu_check_for() {
    "$root/scripts/target_macros.sh" "$@" >target_macros.h
    echo 'int main(void) { return 0; }' >main.c
    "$1" -static -Wall -Wextra -Werror -I. -I"$root" "$root/bench/suite/cpu_check.c" main.c -o program
}

test_each_level_of_x86_runs_where_it_should() {
    needs_x86_and_qemu
    cpu_check_for cc -march=x86-64-v3
    qemu-x86_64 -cpu max,-avx512f ./program
    refused '(FMA)' qemu-x86_64 -cpu max,-fma ./program
    refused '(AVX, AVX2, FMA, F16C)' qemu-x86_64 -cpu max,-xsave ./program # the kernel does not save the registers
    cpu_check_for cc -march=x86-64-v4
    refused '(AVX-512F' qemu-x86_64 -cpu max,-avx512f ./program
}

test_arm_cpus_are_told_of_sve_and_its_width() {
    local compiler=aarch64-linux-gnu-gcc
    command -v "$compiler" >/dev/null || skip "there is no $compiler"
    command -v qemu-aarch64 >/dev/null || skip 'there is no qemu-user'
    cpu_check_for "$compiler" -march=armv8-a
    qemu-aarch64 -cpu cortex-a57 ./program
    cpu_check_for "$compiler" -march=armv8.2-a+sve -msve-vector-bits=256
    qemu-aarch64 -cpu max,sve-default-vector-length=32 ./program
    refused '(LSE atomics, FP16, RDM, SVE)' qemu-aarch64 -cpu cortex-a57 ./program
    refused 'vectors have 512 bits, and this build is for 256' qemu-aarch64 -cpu a64fx ./program
}

# config VARIABLE [SETTING...]: prints a variable of make's under those settings.
config() {
    env -u MPICC -u OMPI_CC -u MPICH_CC -u CC "${MAKE:-make}" -s -C "$root" --eval "value: ; @echo \"$1\"" STRAINBENCH_BUILD_LOCKED=1 "${@:2}" value
}

test_a_compiler_that_has_mpi_is_its_own_wrapper() {
    [[ $(config '$(MPICC), $$OMPI_CC$$MPICH_CC' CC="$MPICC") == "$MPICC, " ]]
    # As Cray's, which knows no -show.
    printf '#!/bin/sh\n[ "$1" != -show ] && exec %s "$@"\n' "$MPICC" >cc
    chmod +x cc
    [[ $(config '$(MPICC), $$OMPI_CC' CC="$PWD/cc") == "$PWD/cc, " ]]
}

test_counters_are_found_beside_their_programs() {
    mkdir -p likwid/{bin,include,lib}
    touch likwid/include/likwid.h
    install /dev/null likwid/bin/likwid-perfctr
    PATH=$PWD/likwid/bin:$PATH config '$(LIKWID) $(INCLUDES) $(LIBS)' >flags
    grep -q "^yes .*-isystem $PWD/likwid/include .*-rpath,$PWD/likwid/lib " flags
}

test_a_library_that_is_there_but_unusable_is_not_called_missing() {
    printf 'Name: hwloc\nDescription: -\nVersion: 2.9\nRequires.private: no-such-xml\n' >hwloc.pc
    refused 'no-such-xml' env PKG_CONFIG_PATH="$PWD:${PKG_CONFIG_PATH:-}" "$root/scripts/require.sh" build
    printf 'Name: hwloc\nDescription: -\nVersion: 2.1\n' >hwloc.pc
    refused '2.1' env PKG_CONFIG_PATH="$PWD:${PKG_CONFIG_PATH:-}" "$root/scripts/require.sh" build
}

test_two_installations_are_not_mixed_in_silence() {
    mkdir -p conda/bin other
    printf '#!/bin/sh\nexec %s "$@"\n' "$(command -v "$MPICC")" >conda/bin/mpicc
    chmod +x conda/bin/mpicc
    refused 'MPI is from the conda environment' env CONDA_PREFIX="$PWD/conda" MPICC="$PWD/conda/bin/mpicc" "$root/scripts/require.sh" build
    # A PETSc whose headers pass, and whose library brings an MPI of its own.
    printf '#define PETSC_VERSION_LT(major, minor, patch) 0\n#define PETSC_USE_REAL_DOUBLE\n' >other/petscsys.h
    echo 'int other_mpi;' | cc -shared -fPIC -x c - -o other/libmpi.so
    echo 'int petsc;' | cc -shared -fPIC -x c - -o other/libpetsc.so -Wl,--no-as-needed,-rpath,"$PWD/other" -Lother -lmpi
    printf 'Name: petsc\nDescription: -\nVersion: 3.20\nLibs: -L%s -lpetsc\n' "$PWD/other" >other/petsc.pc
    refused "linked with $PWD/other/libmpi.so" env -u LD_LIBRARY_PATH PETSC=petsc PKG_CONFIG_PATH="$PWD/other" \
        "$root/scripts/check_petsc.sh" "$MPICC" -Iother
}

test_optional_packages_never_stop_run_all() {
    mkdir scripts bin
    cp "$root/run_all.sh" .
    printf '#!/bin/sh\ncase "$*" in --conda) exit 1 ;; "--list counters"*) echo likwid ;; esac\n' >scripts/require.sh
    printf '#!/bin/sh\nexit 1\n' | tee bin/sudo bin/apt-get >bin/apt-cache
    printf '#!/bin/sh\necho "make $*"\n' >bin/make
    chmod +x scripts/* bin/*
    PATH=$PWD/bin:$PATH exits_with 0 ./run_all.sh test
    contains stderr 'going on without these optional packages: likwid'
    contains stdout 'make test'
}
