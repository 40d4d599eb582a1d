#!/usr/bin/env bash
# Usage: require.sh [--list] PURPOSE...
# Names the Debian packages that are missing for build, bench, counters, counts, test, emulation, lint, fuzz, peers or
# check-model, and fails if there are any. With --list it only prints them. It looks for the files, so other
# distributions pass too.
set -euo pipefail

missing=()
program() { command -v "$1" >/dev/null || missing+=("$2"); }
library() { pkg-config --exists "$1" 2>/dev/null || missing+=("$2"); }
header() { # shellcheck disable=SC2086
    ${CC:-gcc} ${CPPFLAGS:-} -E -x c - <<<"#if !__has_include(<$1>)
#error
#endif" >/dev/null 2>&1 || missing+=("$2")
}

# pkg-config would fall back on the system's PETSc without a word.
own_petsc() {
    local file=lib/pkgconfig/${PETSC:-petsc}.pc
    [[ -f $PETSC_DIR/${PETSC_ARCH:-}/$file || -f $PETSC_DIR/$file ]] && return
    echo "strainbench: there is no $PETSC_DIR/${PETSC_ARCH:+$PETSC_ARCH/}$file: check PETSC_DIR and PETSC_ARCH" >&2
    exit 2
}

list=false
[[ ${1:-} == --list ]] && list=true && shift

for purpose in "$@"; do
    case $purpose in
    build)
        compiler=${CC:-gcc}
        program make make
        program "${compiler##* }" "${compiler##* }"
        program "${CXX:-g++}" g++
        program "${MPICC:-mpicc}" openmpi-bin
        program pkg-config pkg-config
        "${MPICC:-mpicc}" -E -include mpi.h -x c /dev/null >/dev/null 2>&1 || missing+=(libopenmpi-dev)
        if [[ $compiler == *clang* ]]; then header omp.h libomp-dev; fi
        program flock util-linux
        if [[ -n ${PETSC_DIR:-} ]]; then own_petsc; else library "${PETSC:-petsc}" libpetsc-real-dev; fi
        library hwloc libhwloc-dev
        library jansson libjansson-dev
        library benchmark libbenchmark-dev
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
        /usr/bin/python3 -c 'import importlib.util as u; exit(not u.find_spec("meshio"))' 2>/dev/null || missing+=(python3-meshio)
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
else
    echo "strainbench: missing for $*; on Debian: apt-get install ${missing[*]}" >&2
    exit 2
fi
