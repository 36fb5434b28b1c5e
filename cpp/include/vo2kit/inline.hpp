#pragma once

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "vo2kit marks missing samples with NaN. Compile it with -fno-fast-math."
#endif

// GCC's attributes and vectors. clang-cl has them too, but does not define __GNUC__.
#if defined(__GNUC__) || defined(__clang__)
#define VO2_GNU_EXTENSIONS
#endif

// The vector instructions of the Cortex-M55 and M85, where they include floats.
#if defined(VO2_GNU_EXTENSIONS) && defined(__ARM_FEATURE_MVE) && (__ARM_FEATURE_MVE & 2) != 0
#define VO2_HELIUM
#endif

// Marks code that the SIMD kernels share with everything else. Those kernels are compiled once per
// instruction set; an out-of-line copy from the AVX-512 build could be the one that the linker
// keeps, and would then crash an older CPU.
#ifdef VO2_GNU_EXTENSIONS
#define VO2_INLINE inline __attribute__((always_inline))
#else
#define VO2_INLINE inline
#endif

#ifdef VO2_GNU_EXTENSIONS
#define VO2_UNROLL _Pragma("GCC unroll 16")
#else
#define VO2_UNROLL
#endif

// Marks a small function that GCC would copy into each caller even under -Os, where the copies take
// more flash than the calls.
#if defined(VO2_GNU_EXTENSIONS) && defined(__OPTIMIZE_SIZE__)
#define VO2_ONE_COPY __attribute__((noinline))
#else
#define VO2_ONE_COPY
#endif
