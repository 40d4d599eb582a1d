#!/usr/bin/env bash
# Usage: check_petsc.sh MPICC FLAGS...
# Says in one line why this PETSc will not do, where the compiler would take pages.
set -euo pipefail

petsc=${PETSC:-petsc}

refuse() {
    echo "strainbench: the PETSc in $(pkg-config --variable=prefix "$petsc") does not suit a build with $wrapper:" \
        "$1; set PETSC_DIR and MPICC to a pair that belongs together" >&2
    exit 2
}

wrapper=$1
output=$(LC_ALL=C "$@" -E -x c - 2>&1 >/dev/null <<'END'
#include <petscsys.h>
#if PETSC_VERSION_LT(3, 18, 0)
#error it is older than 3.18
#elif defined PETSC_USE_COMPLEX || !defined PETSC_USE_REAL_DOUBLE
#error its scalars are not real numbers in double precision
#endif
END
) || refuse "$(sed -n 's/.*error: \(#error \)\?//p' <<<"$output" | tr -d '"' | head -n 1)"

# The MPI library that the loader gives to a program or to a library. Prints nothing if that is linked statically.
mpi_under() {
    local path
    path=$(ldd "$1" 2>/dev/null | awk '$1 ~ /^lib(mpi|mpich|mpi_(cray|gnu|intel|amd|aocc)[_0-9]*)\.so/ && $3 ~ /^\// { print $3; exit }') || true
    [[ -z $path ]] || realpath "$path"
}

# Two installations of one MPI pass the header's check, and even link, since their libraries have the same name.
program=$(mktemp)
trap 'rm -f "$program"' EXIT
"$@" -x c - -o "$program" <<<'char MPI_Init(void); int main(void) { return MPI_Init(); }' 2>/dev/null || exit 0
ours=$(mpi_under "$program")
read -ra flags <<<"$(pkg-config --keep-system-libs --libs "$petsc" 2>/dev/null || pkg-config --libs "$petsc")"
name=$(printf '%s\n' "${flags[@]}" | sed -n 's/^-l\(.*petsc.*\)/\1/p' | head -n 1)
for flag in "${flags[@]}" "-L$(pkg-config --variable=libdir "$petsc")"; do
    [[ $flag == -L* && -f ${flag#-L}/lib$name.so ]] || continue
    theirs=$(mpi_under "${flag#-L}/lib$name.so")
    [[ -z $ours || -z $theirs || $ours == "$theirs" ]] || refuse "it is linked with $theirs, and not with $ours"
    break
done
