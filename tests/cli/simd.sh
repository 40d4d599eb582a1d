# shellcheck shell=bash disable=SC2016,SC2154

needs_cross_tools() {
    [[ $(uname -m) == x86_64 ]] || skip 'the unit tests run on this CPU itself'
    command -v aarch64-linux-gnu-gcc qemu-aarch64 >tools || true
    [[ $(wc -l <tools) == 2 ]] || skip 'needs gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user'
}

test_the_kernels_equal_the_reference_with_neon() {
    needs_cross_tools
    make_here test-simd CROSS_SIMD=neon WERROR=1 >log || { cat log && false; }
    grep -q '^neon, 128 bits: [0-9]* checks, 0 failed' log
    grep -q '^neon: [01].[0-9]* times the modelled flops' log
}

test_kernels_compile_cleanly_for_sve_and_for_x86_without_avx2() {
    needs_cross_tools
    local objects=(build/kernels-{sve256,sse2}/{2d-p2-f32/kernels/tangents/scalar,2d-p2-f64/kernels/cell/stages,roofline/machine/microkernels}.o)
    make_here CROSS_SIMD='sve256 sse2' WERROR=1 "${objects[@]}"
}

# flags_on_arm SVE_BYTES VARIABLE...: those of a CPU whose SVE registers have that many bytes, or which has none.
flags_on_arm() {
    rm -f length
    [[ $1 == none ]] || echo "$1" >length
    printf 'include %s\nshow:\n\t@echo $(ARCH)\n' "$root/make/simd.mk" >flags.mk
    env -u MAKEFLAGS -u SIMD make -s -f flags.mk CC=aarch64-linux-gnu-gcc SVE_LENGTH_FILE=length "${@:2}"
}

test_native_takes_sve_only_where_it_is_wider_than_neon() {
    needs_cross_tools
    [[ $(flags_on_arm 64) == *sve-vector-bits=512 && $(flags_on_arm 32) == *sve-vector-bits=256 ]]
    [[ $(flags_on_arm 16) == -march=armv8-a && $(flags_on_arm none) == -march=armv8-a ]]
    [[ $(flags_on_arm 16 SIMD=sve) == *sve-vector-bits=128 ]]
    [[ $(flags_on_arm 64 SIMD=scalar) == *sve-vector-bits=512*SB_SCALAR* ]]
    refused 'has no SVE' flags_on_arm none SIMD=sve
    refused 'unknown SIMD=avx2' flags_on_arm none SIMD=avx2
}
