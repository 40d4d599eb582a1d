#!/usr/bin/env bash
# Usage: require.sh [--list] PURPOSE...
# Names the Debian packages that are missing for build, bench, counters, counts, test, emulation, lint, fuzz, peers or
# check-model, and fails if there are any. With --list it only prints them. It looks for the files, so other
# distributions pass too. `require.sh --conda` only tells whether MPI comes from a conda environment.
set -euo pipefail

missing=()
program() { command -v "$1" >/dev/null || missing+=("$2"); }
header() { # shellcheck disable=SC2086
    ${CC:-gcc} ${CPPFLAGS:-} -E -x c - <<<"#if !__has_include(<$1>)
#error
#endif" >/dev/null 2>&1 || missing+=("$2")
}

# library NAME PACKAGE [LEAST_VERSION]. A library that is there, but too old or without the file of another that it
# requires, is not called missing: installing the package would not help.
library() {
    local cause
    cause=$(LC_ALL=C pkg-config --print-errors --errors-to-stdout --cflags "$1${3:+ >= $3}" 2>/dev/null) && return
    if ! command -v pkg-config >/dev/null || ! has_pc_file "$1"; then
        missing+=("$2")
    elif ! $list; then
        echo "strainbench: pkg-config finds $1, but cannot use it: $(grep -iE 'required by|version' <<<"$cause" | head -n 1)" >&2
        exit 2
    fi
}

has_pc_file() {
    local folder folders
    IFS=: read -ra folders <<<"${PKG_CONFIG_PATH:-}:${PKG_CONFIG_LIBDIR-$(pkg-config --variable=pc_path pkg-config)}"
    for folder in "${folders[@]}"; do
        [[ ! -f $folder/$1.pc ]] || return 0
    done
    return 1
}

# Whether MPI comes from the active conda environment, which must then give the other libraries too.
uses_conda() {
    [[ -n ${CONDA_PREFIX:-} && $(command -v "${MPICC:-mpicc}") == "$CONDA_PREFIX"/* ]]
}

refuse_outside_conda() {
    local name prefix
    for name in "$@"; do
        prefix=$(pkg-config --variable=prefix "$name" 2>/dev/null) || continue
        [[ $(realpath -m "$prefix")/ != "$(realpath "$CONDA_PREFIX")"/* ]] || continue
        echo "strainbench: MPI is from the conda environment $CONDA_PREFIX, but $name is from $prefix:" \
            "add packaging/environment.yml to the environment, or deactivate it" >&2
        exit 2
    done
}

# pkg-config would fall back on the system's PETSc without a word.
own_petsc() {
    local file=lib/pkgconfig/${PETSC:-petsc}.pc
    [[ -f $PETSC_DIR/${PETSC_ARCH:-}/$file || -f $PETSC_DIR/$file ]] && return
    echo "strainbench: there is no $PETSC_DIR/${PETSC_ARCH:+$PETSC_ARCH/}$file: check PETSC_DIR and PETSC_ARCH" >&2
    exit 2
}

[[ ${1:-} != --conda ]] || { uses_conda; exit; }
list=false
[[ ${1:-} == --list ]] && list=true && shift

for purpose in "$@"; do
    case $purpose in
    build)
        compiler=${CC:-gcc}
        program make make
        program "${compiler##* }" "${compiler##* }"
        program "${CXX:-g++}" g++
        read -ra wrapper <<<"${MPICC:-mpicc}"
        program "${wrapper[-1]}" openmpi-bin
        program pkg-config pkg-config
        "${wrapper[@]}" -E -include mpi.h -x c /dev/null >/dev/null 2>&1 || missing+=(libopenmpi-dev)
        if [[ $compiler == *clang* ]]; then header omp.h libomp-dev; fi
        program flock util-linux
        if [[ -n ${PETSC_DIR:-} ]]; then own_petsc; else library "${PETSC:-petsc}" libpetsc-real-dev; fi
        library hwloc libhwloc-dev 2.2
        library jansson libjansson-dev
        library benchmark libbenchmark-dev 1.6.1
        if uses_conda && ! $list; then
            refuse_outside_conda hwloc jansson benchmark
            [[ -n ${PETSC_DIR:-} ]] || refuse_outside_conda "${PETSC:-petsc}"
        fi
        ;;
    bench) program gnuplot gnuplot-nox ;;
    counters) # optional, as is a tuned BLAS for the coarse factorization
        header likwid.h likwid
        header papi.h libpapi-dev
        program "${OBJDUMP:-objdump}" binutils
        [[ $(/sbin/ldconfig -p 2>/dev/null) =~ lib(openblas|blis|mkl_rt) ]] || missing+=(libopenblas0-serial)
        ;;
    counts)
        program valgrind valgrind
        header valgrind/callgrind.h valgrind
        ;;
    test)
        program valgrind valgrind
        library cmocka libcmocka-dev
        program gnuplot gnuplot-nox
        program jq jq
        program gmsh gmsh
        program git git
        program xmllint libxml2-utils
        "${0%/*}"/python_with.sh meshio >/dev/null || missing+=(python3-meshio)
        ;;
    emulation) # optional: without these, the tests of other CPUs and locales are skipped
        program qemu-aarch64 qemu-user
        if [[ $(uname -m) == x86_64 ]]; then
            program aarch64-linux-gnu-gcc gcc-aarch64-linux-gnu
            [[ -e /usr/aarch64-linux-gnu/include/stdio.h ]] || missing+=(libc6-dev-arm64-cross)
        fi
        [[ -d /usr/share/i18n/locales ]] || missing+=(locales)
        ;;
    lint)
        header valgrind/callgrind.h valgrind
        program clang-format clang-format
        program clang-tidy clang-tidy
        program shellcheck shellcheck
        program mypy mypy
        library cmocka libcmocka-dev
        compgen -G '/usr/lib/llvm-*/lib/clang/*/include/omp.h' >/dev/null || CC=clang header omp.h libomp-dev
        ;;
    peers) header deal.II/matrix_free/matrix_free.templates.h libdeal.ii-dev ;;
    fuzz)
        program clang clang
        program gmsh gmsh
        compgen -G "$(clang -print-runtime-dir 2>/dev/null)/libclang_rt.fuzzer*" >/dev/null || missing+=(libclang-rt-dev)
        ;;
    check-model)
        program valgrind valgrind
        program objdump binutils
        program python3 python3
        ;;
    *)
        echo "require.sh: unknown purpose '$purpose'" >&2
        exit 2
        ;;
    esac
done

((${#missing[@]})) || exit 0
if $list; then
    printf '%s\n' "${missing[@]}" | sort -u
elif uses_conda; then
    echo "strainbench: missing for $*: ${missing[*]} (by Debian's names); packaging/environment.yml lists conda's" >&2
    exit 2
else
    echo "strainbench: missing for $*; on Debian: apt-get install ${missing[*]}" >&2
    exit 2
fi
