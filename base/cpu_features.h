// Whether this CPU has the instructions that the build was compiled for. A file that asks must itself be compiled for
// the plainest CPU of its architecture, and so be listed in PLAIN_OBJECTS in make/build.mk.
#pragma once

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SB_CPU_REMEDY "run make again on this machine, or with a SIMD= that all of your machines have (see make help)"

// SB_TARGET_MACROS has what the compiler predefines for the other files, as " NAME=VALUE NAME=VALUE ...".
#include "target_macros.h"

// The tables have the extensions that compilers use unasked, and not those of cryptography or of the system.
#if defined __x86_64__

#include <cpuid.h>

enum { EAX, EBX, ECX, EDX };
// The registers that the kernel must save, as bits of XCR0.
enum { YMM = 0x6, ZMM = 0xe6, R16_TO_R31 = 1 << 19 };

typedef struct {
    const char *name;
    const char *macro;
    unsigned leaf, subleaf, reg, bit; // of CPUID
    unsigned state;
} extension;

static const extension extensions[] = {
    {"SSE3", "__SSE3__", .leaf = 1, .reg = ECX, .bit = 0},
    {"SSSE3", "__SSSE3__", .leaf = 1, .reg = ECX, .bit = 9},
    {"SSE4.1", "__SSE4_1__", .leaf = 1, .reg = ECX, .bit = 19},
    {"SSE4.2", "__SSE4_2__", .leaf = 1, .reg = ECX, .bit = 20},
    {"SSE4a", "__SSE4A__", .leaf = 0x80000001, .reg = ECX, .bit = 6},
    {"POPCNT", "__POPCNT__", .leaf = 1, .reg = ECX, .bit = 23},
    {"LZCNT", "__LZCNT__", .leaf = 0x80000001, .reg = ECX, .bit = 5},
    {"MOVBE", "__MOVBE__", .leaf = 1, .reg = ECX, .bit = 22},
    {"BMI1", "__BMI__", .leaf = 7, .reg = EBX, .bit = 3},
    {"BMI2", "__BMI2__", .leaf = 7, .reg = EBX, .bit = 8},
    {"GFNI", "__GFNI__", .leaf = 7, .reg = ECX, .bit = 8},
    {"AVX", "__AVX__", .leaf = 1, .reg = ECX, .bit = 28, .state = YMM},
    {"AVX2", "__AVX2__", .leaf = 7, .reg = EBX, .bit = 5, .state = YMM},
    {"FMA", "__FMA__", .leaf = 1, .reg = ECX, .bit = 12, .state = YMM},
    {"FMA4", "__FMA4__", .leaf = 0x80000001, .reg = ECX, .bit = 16, .state = YMM},
    {"F16C", "__F16C__", .leaf = 1, .reg = ECX, .bit = 29, .state = YMM},
    {"AVX-VNNI", "__AVXVNNI__", .leaf = 7, .subleaf = 1, .reg = EAX, .bit = 4, .state = YMM},
    {"AVX-512F", "__AVX512F__", .leaf = 7, .reg = EBX, .bit = 16, .state = ZMM},
    {"AVX-512DQ", "__AVX512DQ__", .leaf = 7, .reg = EBX, .bit = 17, .state = ZMM},
    {"AVX-512CD", "__AVX512CD__", .leaf = 7, .reg = EBX, .bit = 28, .state = ZMM},
    {"AVX-512BW", "__AVX512BW__", .leaf = 7, .reg = EBX, .bit = 30, .state = ZMM},
    {"AVX-512VL", "__AVX512VL__", .leaf = 7, .reg = EBX, .bit = 31, .state = ZMM},
    {"AVX-512VBMI", "__AVX512VBMI__", .leaf = 7, .reg = ECX, .bit = 1, .state = ZMM},
    {"AVX-512VBMI2", "__AVX512VBMI2__", .leaf = 7, .reg = ECX, .bit = 6, .state = ZMM},
    {"AVX-512VNNI", "__AVX512VNNI__", .leaf = 7, .reg = ECX, .bit = 11, .state = ZMM},
    {"AVX-512BITALG", "__AVX512BITALG__", .leaf = 7, .reg = ECX, .bit = 12, .state = ZMM},
    {"AVX-512VPOPCNTDQ", "__AVX512VPOPCNTDQ__", .leaf = 7, .reg = ECX, .bit = 14, .state = ZMM},
    {"AVX-512FP16", "__AVX512FP16__", .leaf = 7, .reg = EDX, .bit = 23, .state = ZMM},
    {"APX", "__APX_F__", .leaf = 7, .subleaf = 1, .reg = EDX, .bit = 21, .state = R16_TO_R31},
};

static unsigned saved_state(void) {
    unsigned r[4];
    if (!__get_cpuid(1, &r[EAX], &r[EBX], &r[ECX], &r[EDX]) || !(r[ECX] & bit_OSXSAVE))
        return 0;
    __asm__ volatile("xgetbv" : "=a"(r[EAX]), "=d"(r[EDX]) : "c"(0));
    return r[EAX];
}

static bool cpu_has(const extension *e) {
    unsigned r[4];
    return __get_cpuid_count(e->leaf, e->subleaf, &r[EAX], &r[EBX], &r[ECX], &r[EDX]) && (r[e->reg] >> e->bit & 1) &&
           (saved_state() & e->state) == e->state;
}

#elif defined __aarch64__

#include <sys/auxv.h>
#include <sys/prctl.h>

typedef struct {
    const char *name;
    const char *macro;
    unsigned long word, bit; // of the auxiliary vector; older C libraries lack the names of these bits
} extension;

static const extension extensions[] = {
    {"LSE atomics", "__ARM_FEATURE_ATOMICS", .word = AT_HWCAP, .bit = 8},
    {"FP16", "__ARM_FEATURE_FP16_VECTOR_ARITHMETIC", .word = AT_HWCAP, .bit = 10},
    {"RDM", "__ARM_FEATURE_QRDMX", .word = AT_HWCAP, .bit = 12},
    {"FCMA", "__ARM_FEATURE_COMPLEX", .word = AT_HWCAP, .bit = 14},
    {"RCPC", "__ARM_FEATURE_RCPC", .word = AT_HWCAP, .bit = 15},
    {"SHA3", "__ARM_FEATURE_SHA3", .word = AT_HWCAP, .bit = 17}, // for its exclusive or of three
    {"DotProd", "__ARM_FEATURE_DOTPROD", .word = AT_HWCAP, .bit = 20},
    {"SVE", "__ARM_FEATURE_SVE", .word = AT_HWCAP, .bit = 22},
    {"SVE2", "__ARM_FEATURE_SVE2", .word = AT_HWCAP2, .bit = 1},
    {"FRINT", "__ARM_FEATURE_FRINT", .word = AT_HWCAP2, .bit = 8},
    {"I8MM", "__ARM_FEATURE_MATMUL_INT8", .word = AT_HWCAP2, .bit = 13},
};

static bool cpu_has(const extension *e) {
    return getauxval(e->word) >> e->bit & 1;
}

#endif

#if defined __x86_64__ || defined __aarch64__

static long target_macro(const char *name) {
    char key[64];
    const int length = snprintf(key, sizeof key, " %s=", name);
    const char *found = strstr(SB_TARGET_MACROS, key);
    return found ? strtol(found + length, NULL, 10) : 0;
}

// If the build cannot run here, returns false and says why.
static bool sb_cpu_suits_build(char *cause, size_t size) {
    snprintf(cause, size, "this CPU lacks instructions that this build uses (");
    const char *separator = "";
    for (size_t i = 0; i < sizeof extensions / sizeof *extensions; i++)
        if (target_macro(extensions[i].macro) && !cpu_has(&extensions[i])) {
            snprintf(cause + strlen(cause), size - strlen(cause), "%s%s", separator, extensions[i].name);
            separator = ", ";
        }
    if (*separator) {
        snprintf(cause + strlen(cause), size - strlen(cause), ")");
        return false;
    }
#ifdef __aarch64__
    // Code for a fixed width does not trap at another, but computes nonsense.
    const long built_bits = target_macro("__ARM_FEATURE_SVE_BITS");
    const long bits = 8L * (prctl(PR_SVE_GET_VL) & PR_SVE_VL_LEN_MASK);
    if (target_macro("__ARM_FEATURE_SVE") && built_bits && built_bits != bits) {
        snprintf(cause, size, "this CPU's SVE vectors have %ld bits, and this build is for %ld", bits, built_bits);
        return false;
    }
#endif
    return true;
}

#else

static bool sb_cpu_suits_build(char *cause, size_t size) {
    (void)cause;
    (void)size;
    return true;
}

#endif
