// Include before any other header of deal.II. Debian builds the library without SIMD, which would make it a straw man.
// Its matrix-free classes are templates on the vector type, so they can be instantiated here at this build's width.
#pragma once

// config.h ends by including numbers.h, which fixes the width. Its guard holds it back until the width has been
// changed.
#define dealii_numbers_h
#include <deal.II/base/config.h>
#undef dealii_numbers_h

#if DEAL_II_VECTORIZATION_WIDTH_IN_BITS == 0 && defined(__x86_64__) && !defined(SB_SCALAR)
#define SB_WIDEN_DEAL_II
#undef DEAL_II_VECTORIZATION_WIDTH_IN_BITS
#undef DEAL_II_COMPILER_VECTORIZATION_LEVEL
#if defined(__AVX512F__)
#define DEAL_II_VECTORIZATION_WIDTH_IN_BITS 512
#define DEAL_II_COMPILER_VECTORIZATION_LEVEL 3
#elif defined(__AVX__)
#define DEAL_II_VECTORIZATION_WIDTH_IN_BITS 256
#define DEAL_II_COMPILER_VECTORIZATION_LEVEL 2
#else
#define DEAL_II_VECTORIZATION_WIDTH_IN_BITS 128
#define DEAL_II_COMPILER_VECTORIZATION_LEVEL 1
#endif
#endif

#include <deal.II/base/numbers.h>

#ifdef SB_WIDEN_DEAL_II
static_assert(dealii::internal::VectorizedArrayWidthSpecifier<double>::max_width * 64 ==
                  DEAL_II_VECTORIZATION_WIDTH_IN_BITS,
              "deal.II would be timed without SIMD");
#endif
