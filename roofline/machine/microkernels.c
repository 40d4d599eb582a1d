#include "roofline/machine/microkernels.h"

#if defined(__AVX512F__)
#define WIDTH 64
#elif defined(__AVX__)
#define WIDTH 32
#elif defined(__ARM_FEATURE_SVE_BITS) && __ARM_FEATURE_SVE_BITS > 0
#define WIDTH (__ARM_FEATURE_SVE_BITS / 8)
#define WITH_SVE
#else
#define WIDTH 16
#endif

typedef double doubles __attribute__((vector_size(WIDTH)));
typedef float floats __attribute__((vector_size(WIDTH)));

enum { LANES = WIDTH / sizeof(double) };

// KEEP and FORGET_MEMORY keep the compiler from dropping or merging the work, and cost no instruction.
#if defined(__x86_64__)
#define IN_REGISTER "+v"
#else
#define IN_REGISTER "+w"
#endif

// clang gives an SVE register only to SVE's own types.
#ifdef WITH_SVE
#include <arm_sve.h>
typedef svfloat64_t register_of_doubles;
typedef svfloat32_t register_of_floats;
#else
typedef doubles register_of_doubles;
typedef floats register_of_floats;
#endif
typedef double register_of_double;

#define KEEP(type, x)                                                                                                  \
    do {                                                                                                               \
        register_of_##type held = x;                                                                                   \
        __asm__ volatile("" : IN_REGISTER(held));                                                                      \
        (x) = held;                                                                                                    \
    } while (0)
#define FORGET_MEMORY() __asm__ volatile("" ::: "memory")

double sb_stream_load(const double *a, size_t n, long repeats) {
    doubles last = {0};
    for (long r = 0; r < repeats; r++) {
#pragma GCC unroll 4
        for (size_t i = 0; i < n; i += LANES) {
            last = *(const doubles *)(a + i);
            KEEP(doubles, last);
        }
        FORGET_MEMORY();
    }
    return last[LANES - 1];
}

double sb_stream_copy(double *a, const double *b, size_t n, long repeats) {
    for (long r = 0; r < repeats; r++) {
#pragma GCC unroll 4
        for (size_t i = 0; i < n; i += LANES) {
            doubles value = *(const doubles *)(b + i);
            KEEP(doubles, value);
            *(doubles *)(a + i) = value;
        }
        FORGET_MEMORY();
    }
    return a[n - 1];
}

double sb_stream_triad(double *a, const double *b, const double *c, size_t n, long repeats) {
    for (long r = 0; r < repeats; r++) {
#pragma GCC unroll 4
        for (size_t i = 0; i < n; i += LANES)
            *(doubles *)(a + i) = *(const doubles *)(b + i) + 2 * *(const doubles *)(c + i);
        FORGET_MEMORY();
    }
    return a[n - 1];
}

void *sb_chase(void *start, long steps) {
    while (steps-- > 0)
        start = *(void *volatile *)start;
    return start;
}

// Independent chains, enough to fill the multipliers' pipelines, in each of which a step leaves x at 1. Without FMA a
// chain only multiplies, which gives the paper's ceilings: half the peak, and that over the lanes.
#ifdef __aarch64__
// A64FX has two pipelines of nine cycles, and Neoverse V2 four of four. NEON's FMA overwrites its addend, so any other
// addend than x would cost a copy.
enum { CHAINS = 24 };
#define FUSED_STEP(x) ((x) + (x)*zero)
#else
enum { CHAINS = 14 }; // within 16 registers
#define FUSED_STEP(x) ((x)*one + zero)
#endif
#define PRODUCT_STEP(x) ((x)*one)

#define EACH_CHAIN(i) _Pragma("GCC unroll 24") for (int i = 0; (i) < CHAINS; (i)++) // NOLINT: i is declared here

#define DEFINE_CHAINS(name, type, step)                                                                                \
    static void name(long repeats) {                                                                                   \
        type zero = {0};                                                                                               \
        type one = zero + 1;                                                                                           \
        KEEP(type, zero);                                                                                              \
        KEEP(type, one);                                                                                               \
        type x[CHAINS];                                                                                                \
        EACH_CHAIN(i) {                                                                                                \
            x[i] = one;                                                                                                \
        }                                                                                                              \
        for (long r = 0; r < repeats; r++)                                                                             \
            EACH_CHAIN(i) {                                                                                            \
                type value = step(x[i]);                                                                               \
                KEEP(type, value);                                                                                     \
                x[i] = value;                                                                                          \
            }                                                                                                          \
    }

DEFINE_CHAINS(fuse_doubles, doubles, FUSED_STEP)
DEFINE_CHAINS(fuse_floats, floats, FUSED_STEP)
DEFINE_CHAINS(multiply_doubles, doubles, PRODUCT_STEP)
DEFINE_CHAINS(multiply_one_lane, double, PRODUCT_STEP)

double sb_peak_run(sb_peak kind, long repeats) {
    static const struct {
        void (*run)(long repeats);
        int step_flops;
    } peaks[] = {
        [SB_PEAK_DOUBLE] = {.run = fuse_doubles, .step_flops = 2 * LANES},
        [SB_PEAK_FLOAT] = {.run = fuse_floats, .step_flops = 4 * LANES},
        [SB_PEAK_NO_FMA] = {.run = multiply_doubles, .step_flops = LANES},
        [SB_PEAK_NO_SIMD] = {.run = multiply_one_lane, .step_flops = 1},
    };
    peaks[kind].run(repeats);
    return (double)repeats * CHAINS * peaks[kind].step_flops;
}

#if WIDTH == 64
#define NEIGHBOURS 1, 0, 3, 2, 5, 4, 7, 6
#elif WIDTH == 32
#define NEIGHBOURS 1, 0, 3, 2
#else
#define NEIGHBOURS 1, 0
#endif

#ifdef __clang__
#define SWAP_NEIGHBOURS(x) __builtin_shufflevector(x, x, NEIGHBOURS)
#else
typedef long long lane_numbers __attribute__((vector_size(WIDTH)));
#define SWAP_NEIGHBOURS(x) __builtin_shuffle(x, (lane_numbers){NEIGHBOURS})
#endif

// Each of the CHAINS steps takes an x that the compiler knows nothing of, and no step waits for another.
#define DEFINE_STEPS(name, step)                                                                                       \
    static void name(long repeats) {                                                                                   \
        doubles x = {0};                                                                                               \
        x += 1.7; /* some dividers are quicker for a power of two */                                                   \
        for (long r = 0; r < repeats; r++)                                                                             \
            EACH_CHAIN(i) {                                                                                            \
                KEEP(doubles, x);                                                                                      \
                doubles value = (step);                                                                                \
                KEEP(doubles, value);                                                                                  \
            }                                                                                                          \
    }

DEFINE_STEPS(add_doubles, x + x)
DEFINE_STEPS(add_and_multiply, i % 2 ? x + x : x * x)
DEFINE_STEPS(divide_doubles, 3 / x)
DEFINE_STEPS(shuffle_doubles, SWAP_NEIGHBOURS(x))

static void load_doubles(long repeats) {
    volatile doubles array[CHAINS] = {{0}};
    for (long r = 0; r < repeats; r++)
        EACH_CHAIN(i) {
            doubles value = array[i];
            KEEP(doubles, value);
        }
}

static void store_doubles(long repeats) {
    volatile doubles array[CHAINS];
    doubles x = {0};
    KEEP(doubles, x);
    for (long r = 0; r < repeats; r++)
        EACH_CHAIN(i) {
            array[i] = x;
        }
    (void)array;
}

// A NOP needs no unit, so these run at the rate at which the core takes in instructions.
enum { NOPS = 8 };
static void issue_nops(long repeats) {
    for (long r = 0; r < repeats; r++)
        EACH_CHAIN(i) {
            __asm__ volatile(".rept %c0\n\tnop\n\t.endr" : : "i"(NOPS));
        }
}

#define UNIT_NAME(id, name) name,

const char *sb_unit_name(sb_unit unit) {
    return (const char *const[]){SB_UNITS(UNIT_NAME)}[unit];
}

double sb_unit_run(sb_unit unit, long repeats) {
    static void (*const loops[SB_UNIT_COUNT])(long repeats) = {
        [SB_UNIT_FUSED] = fuse_doubles,      [SB_UNIT_MULTIPLIES] = multiply_doubles,
        [SB_UNIT_ADDS] = add_doubles,        [SB_UNIT_ARITHMETIC] = add_and_multiply,
        [SB_UNIT_DIVIDES] = divide_doubles,  [SB_UNIT_SHUFFLES] = shuffle_doubles,
        [SB_UNIT_LOADS] = load_doubles,      [SB_UNIT_STORES] = store_doubles,
        [SB_UNIT_INSTRUCTIONS] = issue_nops,
    };
    loops[unit](repeats);
    return (double)repeats * CHAINS * (unit == SB_UNIT_INSTRUCTIONS ? NOPS : 1);
}

// Some cores lower their clock for wide vectors, so a multiplication runs beside every fourth addition. The addend is
// in a register, since some cores add a constant in no time.
double sb_clock_run(long repeats) {
    enum { ADDITIONS = 4 };
    doubles x = {0};
    unsigned long sum = 0;
    unsigned long addend = 3;
    __asm__ volatile("" : "+r"(addend));
    for (long r = 0; r < repeats; r++)
        EACH_CHAIN(i) {
            _Pragma("GCC unroll 4") for (int a = 0; a < ADDITIONS; a++) {
                sum += addend;
                __asm__ volatile("" : "+r"(sum));
            }
            KEEP(doubles, x);
            doubles product = x * x;
            KEEP(doubles, product);
        }
    return (double)repeats * CHAINS * ADDITIONS;
}
