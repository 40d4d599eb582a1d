// Counting instructions by stepping.
#include "bench/suite/build_info.h"
#include "harness/trace/trace.h"
#include "kernels/simd/lanes.h"
#include "roofline/machine/microkernels.h"
#include "tests/support.h"

// The counts of one line that are not zero, without the instruction itself, as in "flops=16 fused=1".
static void assert_counts(sb_counts counts, const char *text, const char *expected) {
    char found[200] = "";
    for (sb_count_kind kind = SB_COUNT_INSTRUCTIONS + 1; kind < SB_COUNT_KINDS; kind++)
        if (counts.of[kind] != 0)
            snprintf(found + strlen(found), sizeof found - strlen(found), "%s%s=%g", *found ? " " : "",
                     sb_count_name(kind), counts.of[kind]);
    if (strcmp(found, expected) != 0 || counts.of[SB_COUNT_INSTRUCTIONS] != 1)
        fail_msg("'%s' counts as '%s', not as '%s'", text, found, expected);
}

TEST(x86_instructions_are_told_apart) {
    static const char *const lines[][2] = {
        {"vfnmadd231pd zmm0,zmm1,ZMMWORD PTR [rax+0x40]", "flops=16 fused=1 loads=1"},
        {"vfmadd132ps ymm0,ymm1,ymm2", "flops=16 fused=1"},
        {"vmulpd zmm3,zmm1,QWORD BCST [rsp+0x8]", "flops=8 multiplies=1 loads=1 spill_loads=1"},
        {"mulsd  xmm0,QWORD PTR [rip+0x2f0]        # 0x4a0", "flops=1 multiplies=1 loads=1"},
        {"{evex} vsubps xmm0,xmm1,xmm2", "flops=4 adds=1"},
        {"vsqrtpd ymm0,ymm1", "flops=4 divides=1"},
        {"vpaddd zmm0,zmm1,zmm2", ""},
        {"vmovapd ZMMWORD PTR [rbp-0x70],zmm4", "stores=1 spill_stores=1"},
        {"vmovapd ZMMWORD PTR [rsp+rax*8+0x40],zmm4", "stores=1"},
        {"vinsertf64x4 zmm0,zmm0,YMMWORD PTR [rdx+rax*8],0x1", "shuffles=1 loads=1"},
        {"vextractf128 XMMWORD PTR [rax],ymm0,0x1", "stores=1"},
        {"vbroadcastsd zmm0,QWORD PTR [rax]", "loads=1"},
        {"vbroadcastsd zmm0,xmm1", "shuffles=1"},
        {"vgatherdpd zmm0{k1},QWORD PTR [rax+ymm1*8]", "loads=8"},
        {"vscatterdps DWORD PTR [rax+zmm1*4]{k1},zmm0", "stores=16"},
        {"prefetcht1 BYTE PTR [rax+0x40]", "prefetches=1"},
        {"movsxd rax,DWORD PTR [rdi+0x4]", "integer_loads=1"},
        {"add    rax,0x40", ""},
        {"mov    QWORD PTR [rsp+0x8],rax", ""},
        {"lea    rax,[rsp+0x40]", ""},
        {"data16 cs nop WORD PTR [rax+rax*1+0x0]", ""},
    };
    for (int l = 0; l < SB_LENGTH(lines); l++)
        assert_counts(sb_instruction_x86(lines[l][0], (sb_code_traits){.has_frame_pointer = true}), lines[l][0],
                      lines[l][1]);
    assert_counts(sb_instruction_x86("vmovapd zmm4,ZMMWORD PTR [rbp-0x70]", (sb_code_traits){0}), "rbp", "loads=1");
}

TEST(arm_instructions_are_told_apart) {
    static const char *const lines[][2] = {
        {"fmla\tv0.2d, v1.2d, v2.d[1]", "flops=4 fused=1"},
        {"fnmsb\tz0.s, p0/m, z1.s, z2.s", "flops=16 fused=1"},
        {"fmadd\td0, d1, d2, d3", "flops=2 fused=1"},
        {"fmul\tv0.4s, v1.4s, v2.4s", "flops=4 multiplies=1"},
        {"fsubr\tz0.d, p0/m, z0.d, z1.d", "flops=4 adds=1"},
        {"fsqrt\tv0.2d, v1.2d", "flops=2 divides=1"},
        {"fmax\tv0.2d, v1.2d, v2.2d", ""},
        {"zip1\tv0.2d, v1.2d, v2.2d", "shuffles=1"},
        {"mov\tv0.d[1], v1.d[0]", "shuffles=1"},
        {"mov\tv0.16b, v1.16b", ""},
        {"ldp\tq0, q1, [sp, #32]", "loads=2 spill_loads=2"},
        {"str\tz3, [sp, #2, mul vl]", "stores=1 spill_stores=1"},
        {"ldr\tq0, [sp, x1]", "loads=1"},
        {"ld1\t{v30.2d-v1.2d}, [x0]", "loads=4"},
        {"st1\t{v0.d}[1], [x0]", "stores=1"},
        {"ld1d\t{z0.d}, p0/z, [x1, z2.d, lsl #3]", "loads=4"},
        {"ld1rd\t{z0.d}, p0/z, [x1]", "loads=1"},
        {"ldpsw\tx0, x1, [x2]", "integer_loads=2"},
        {"stp\tx29, x30, [sp, #-16]!", ""},
        {"prfm\tpldl2keep, [x0, #64]", "prefetches=1"},
    };
    for (int l = 0; l < SB_LENGTH(lines); l++)
        assert_counts(sb_instruction_arm(lines[l][0], (sb_code_traits){.scalable_bytes = 32}), lines[l][0],
                      lines[l][1]);
}

static void needs_tracing(void) {
    sb_error error;
    if (!sb_trace_check(&error))
        skip_because(error.message);
}

typedef struct {
    sb_unit unit;
    long repeats;
    double claimed; // instructions
} unit_loop;

static void run_unit(void *context) {
    unit_loop *loop = context;
    loop->claimed = sb_unit_run(loop->unit, loop->repeats);
}

// This holds the counter and `machine` against each other. The difference of two lengths leaves out a loop's start.
TEST(the_loops_for_the_rates_execute_what_they_claim) {
    static const struct {
        sb_unit unit;
        sb_count_kind kind;
        double part; // of the loop's instructions
    } loops[] = {
#if defined(__FMA__) || defined(__aarch64__)
        {.unit = SB_UNIT_FUSED, .kind = SB_COUNT_FUSED, .part = 1},
#endif
        {.unit = SB_UNIT_MULTIPLIES, .kind = SB_COUNT_MULTIPLIES, .part = 1},
        {.unit = SB_UNIT_ADDS, .kind = SB_COUNT_ADDS, .part = 1},
        {.unit = SB_UNIT_ARITHMETIC, .kind = SB_COUNT_ADDS, .part = 0.5},
        {.unit = SB_UNIT_DIVIDES, .kind = SB_COUNT_DIVIDES, .part = 1},
        {.unit = SB_UNIT_SHUFFLES, .kind = SB_COUNT_SHUFFLES, .part = 1},
        {.unit = SB_UNIT_LOADS, .kind = SB_COUNT_LOADS, .part = 1},
        {.unit = SB_UNIT_STORES, .kind = SB_COUNT_STORES, .part = 1},
    };
    needs_tracing();
    if (strstr(sb_build.flags, "-fsanitize"))
        skip_because("a sanitizer adds instructions of its own");
    for (int l = 0; l < SB_LENGTH(loops); l++) {
        unit_loop shorter = {.unit = loops[l].unit, .repeats = 8};
        unit_loop longer = {.unit = loops[l].unit, .repeats = 16};
        sb_counts few, many;
        sb_error error;
        assert_true(sb_trace(run_unit, &shorter, &few, &error));
        assert_true(sb_trace(run_unit, &longer, &many, &error));
        assert_near(many.of[loops[l].kind] - few.of[loops[l].kind], loops[l].part * (longer.claimed - shorter.claimed),
                    0);
    }
}

// The C library zeroes this much with `rep stos` on x86, which traps for each byte.
static void zero_and_add(void *context) {
    memset(context, 0, 8192);
    __asm__ volatile("" ::: "memory");
    sb_unit_run(SB_UNIT_ADDS, 5);
}

// ARM steps by ptrace. QEMU has none, so the two ways are compared on x86.
TEST(ptrace_sees_the_same_steps_as_the_trap_flag) {
    char *bytes = sb_alloc_aligned(8192, 1);
    sb_visits trapped = {0};
    sb_visits traced = {0};
    sb_error error;
    zero_and_add(bytes);
    const bool has_both = sb_step_by_trap_flag(zero_and_add, bytes, &trapped, &error) &&
                          sb_step_by_ptrace(zero_and_add, bytes, &traced, &error);
    sb_free_aligned(bytes);
    if (!has_both)
        skip_because(error.message);
    assert_true(trapped.count >= 20 && trapped.count <= 2000);
    assert_int_equal(traced.count, trapped.count);
    assert_memory_equal(traced.items, trapped.items, trapped.count * sizeof *trapped.items);
    SB_EACH (const sb_visit, visit, trapped.items, trapped.count)
        assert_below(visit->times, 1024);
    free(trapped.items);
    free(traced.items);
}

int test_trace(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(x86_instructions_are_told_apart),
        cmocka_unit_test(arm_instructions_are_told_apart),
        cmocka_unit_test(the_loops_for_the_rates_execute_what_they_claim),
        cmocka_unit_test(ptrace_sees_the_same_steps_as_the_trap_flag),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
