# shellcheck shell=bash disable=SC2154
# The installed library, as a program outside the checkout sees it.

# compile COMPILER SOURCE FLAGS...: through pkg-config alone, to a program named like the source.
compile() {
    local flags name=${2##*/}
    read -ra flags < <(PKG_CONFIG_PATH=$PWD/prefix/lib/pkgconfig pkg-config --cflags --libs strainbench)
    "$1" -Wall -Wextra -Werror "$2" "${@:3}" "${flags[@]}" -o "${name%.*}"
}

install_library() {
    if grep -q fsanitize "$build/flags"; then skip 'a program would need the sanitizers too'; fi
    make_here install PREFIX="$PWD/prefix"
}

test_the_examples_build_against_the_installed_library_and_check_their_answers() {
    install_library
    for example in solve petsc_shell; do
        compile cc "prefix/share/doc/strainbench/examples/$example.c"
        on_ranks 4 1 "./$example" >log
        contains log right
    done
}

test_the_library_exports_its_header_and_nothing_else() {
    install_library
    nm -D --defined-only prefix/lib/libstrainbench.so | awk '{print $3}' | sort >exported
    grep -v '^//' prefix/include/strainbench.h | grep -o 'strainbench_[a-z_]*(' | tr -d '(' | sort >declared
    diff exported declared
    readelf -d prefix/lib/libstrainbench.so >needed
    for library in likwid papi benchmark jansson; do lacks needed "lib$library"; done
    printf '#include <strainbench.h>\n#include <cstdio>\nint main() { std::puts(strainbench_version()); }\n' >version.cpp
    compile c++ version.cpp
    [[ $(strainbench --version) == "strainbench $(./version) "* ]]
}

test_the_library_leaves_its_host_as_it_found_it() {
    install_library
    compile cc "$root/tests/tools/library_host.c" -D_GNU_SOURCE -fopenmp
    if localedef -i de_DE -f UTF-8 "$PWD/de_DE.UTF-8" 2>/dev/null; then export LOCPATH=$PWD LC_NUMERIC=de_DE.UTF-8; fi
    export GLIBC_TUNABLES=glibc.malloc.tcache_count=0 # whose slowly filling bins would count as a leak
    OMP_WAIT_POLICY=passive on_ranks 2 2 ./library_host prefix/share/strainbench/problems/cook-2d.ini 40 >stdout 2>stderr || { cat stdout stderr && false; }
    [[ $(wc -l <stdout) == 1 && ! -s stderr ]] || { cat stdout stderr && false; }
}

mishaps() {
    install_library
    compile cc "$root/tests/tools/library_mishaps.c" -D_GNU_SOURCE
    cook=prefix/share/strainbench/problems/cook-2d.ini
    export OMP_NUM_THREADS=1
}

test_the_library_outlives_mpi_and_aborts_through_it() {
    mishaps
    for mishap in late late-petsc; do
        on_ranks 2 1 ./library_mishaps "$mishap" "$cook" >log
        [[ $(grep -c 'MPI has been finalized' log) == 2 ]]
    done
    refused 'memory' ./library_mishaps starved prefix/share/strainbench/problems/holes-3d.ini
    contains stdout MPI_Abort
}

test_the_library_refuses_a_cpu_without_the_builds_instructions() {
    command -v qemu-x86_64 >/dev/null || skip 'there is no qemu-user'
    grep -q ' __AVX2__=1' "$build/target_macros.h" || skip 'this build has no AVX2'
    mishaps
    exits_with 3 qemu-x86_64 -cpu Nehalem ./library_mishaps late "$cook"
    contains stdout 'on rank 0, this CPU lacks instructions'
}
