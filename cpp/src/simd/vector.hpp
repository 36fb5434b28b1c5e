#pragma once

// The vector type of the target being compiled, and the few operations that are not operators.
//
// Everything in this folder lives in the target's own namespace and uses no standard template or
// inline function, for the reason given in vo2kit/inline.hpp. A native test checks the objects.

#include <math.h>  // NOLINT(modernize-deprecated-headers): the C functions are not inline.

#include <cstdint>
#include <cstring>
#include <utility>

#if VO2_VECTOR_BYTES > 0 && defined(__x86_64__)
#include <immintrin.h>
#elif VO2_VECTOR_BYTES > 0
#include <arm_neon.h>
#endif

#include "vo2kit/view.hpp"

namespace vo2kit::simd::VO2_TARGET {

VO2_INLINE constexpr Index lesser(Index a, Index b) { return a < b ? a : b; }
VO2_INLINE constexpr Index greater(Index a, Index b) { return a > b ? a : b; }
VO2_INLINE constexpr Index ceil_div(Index a, Index b) { return (a + b - 1) / b; }
VO2_INLINE constexpr Index round_up(Index a, Index b) { return ceil_div(a, b) * b; }

template <class A>
constexpr Index kLanes = VO2_VECTOR_BYTES > 0 ? VO2_VECTOR_BYTES / Index{sizeof(A)} : 1;

VO2_INLINE float square_root(float x) { return sqrtf(x); }
VO2_INLINE double square_root(double x) { return sqrt(x); }

#if VO2_VECTOR_BYTES > 0

template <class T, Index kCount>
struct Pack {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias.
  typedef T type __attribute__((vector_size(kCount * sizeof(T))));
};

template <class A>
using Vec = typename Pack<A, kLanes<A>>::type;

/// Reads a vector's worth of `T` from any address, as `A`.
template <class A, class T>
VO2_INLINE Vec<A> load(const T* from) {
  typename Pack<T, kLanes<A>>::type raw;
  std::memcpy(&raw, from, sizeof raw);
  return __builtin_convertvector(raw, Vec<A>);
}

#if VO2_VECTOR_BYTES == 32
// GCC would convert each half apart.
template <>
VO2_INLINE Vec<double> load<double, float>(const float* from) {
  return _mm256_cvtps_pd(_mm_loadu_ps(from));
}
#endif

template <class A, class T>
VO2_INLINE void store(T* to, Vec<A> v) {
  const auto raw = __builtin_convertvector(v, typename Pack<T, kLanes<A>>::type);
  std::memcpy(to, &raw, sizeof raw);
}

/// Asks for the cache line `offset` bytes away, which need not exist.
VO2_INLINE void prefetch(const void* address, Index offset) {
  const auto target = reinterpret_cast<std::intptr_t>(address) + offset;
  __builtin_prefetch(reinterpret_cast<const void*>(target));  // NOLINT(performance-no-int-to-ptr)
}

#if VO2_VECTOR_BYTES == 64
VO2_INLINE Vec<float> square_root(Vec<float> v) { return _mm512_maskz_sqrt_ps(0xFFFF, v); }
VO2_INLINE Vec<double> square_root(Vec<double> v) { return _mm512_maskz_sqrt_pd(0xFF, v); }
#elif VO2_VECTOR_BYTES == 32
VO2_INLINE Vec<float> square_root(Vec<float> v) { return _mm256_sqrt_ps(v); }
VO2_INLINE Vec<double> square_root(Vec<double> v) { return _mm256_sqrt_pd(v); }
#elif defined(__x86_64__)
VO2_INLINE Vec<float> square_root(Vec<float> v) { return _mm_sqrt_ps(v); }
VO2_INLINE Vec<double> square_root(Vec<double> v) { return _mm_sqrt_pd(v); }
#else
VO2_INLINE Vec<float> square_root(Vec<float> v) { return vsqrtq_f32(v); }
VO2_INLINE Vec<double> square_root(Vec<double> v) { return vsqrtq_f64(v); }
#endif

// Picks lanes from a followed by b.
template <class V, int... kPicks>
VO2_INLINE V shuffle(V a, V b) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, kPicks...);
#else
  return __builtin_shuffle(a, b, decltype(a < b){kPicks...});
#endif
}

// Swaps the off-diagonal blocks of size kBlock, then those of each larger size.
template <int kBlock, class V, int... kLane>
VO2_INLINE void swap_blocks(V* rows, std::integer_sequence<int, kLane...> lanes) {
  constexpr int kCount = sizeof...(kLane);
  VO2_UNROLL
  for (int i = 0; i < kCount; ++i) {
    if ((i & kBlock) != 0) continue;
    const V a = rows[i];
    const V b = rows[i + kBlock];
    rows[i] = shuffle<V, ((kLane & kBlock) != 0 ? kCount + kLane - kBlock : kLane)...>(a, b);
    rows[i + kBlock] =
        shuffle<V, ((kLane & kBlock) != 0 ? kCount + kLane : kLane + kBlock)...>(a, b);
  }
  if constexpr (2 * kBlock < kCount) swap_blocks<2 * kBlock>(rows, lanes);
}

/// Transposes a square of `kLanes<A>` vectors.
template <class A>
VO2_INLINE void transpose(Vec<A>* rows) {
  swap_blocks<1>(rows, std::make_integer_sequence<int, int{kLanes<A>}>());
}

// Half of a transpose's shuffles are enough if each pair of rows is added as soon as it is swapped.
template <int kBlock, class V, int... kLane>
VO2_INLINE V add_blocks(V* rows, std::integer_sequence<int, kLane...> lanes) {
  constexpr int kCount = sizeof...(kLane);
  VO2_UNROLL
  for (int i = 0; i < kCount; i += 2 * kBlock) {
    const V a = rows[i];
    const V b = rows[i + kBlock];
    rows[i] = shuffle<V, ((kLane & kBlock) != 0 ? kCount + kLane - kBlock : kLane)...>(a, b) +
              shuffle<V, ((kLane & kBlock) != 0 ? kCount + kLane : kLane + kBlock)...>(a, b);
  }
  if constexpr (2 * kBlock < kCount) return add_blocks<2 * kBlock>(rows, lanes);
  return rows[0];
}

/// Lane i is the sum of row i, of a square of `kLanes<A>` vectors. The rows are overwritten.
template <class A>
VO2_INLINE Vec<A> sum_each(Vec<A>* rows) {
  return add_blocks<1>(rows, std::make_integer_sequence<int, int{kLanes<A>}>());
}

#else

template <class A>
using Vec = A;

template <class A>
VO2_INLINE A sum_each(const A* rows) {
  return rows[0];
}

template <class A, class T>
VO2_INLINE A load(const T* from) {
  return A(*from);
}

template <class A, class T>
VO2_INLINE void store(T* to, A v) {
  *to = T(v);
}

VO2_INLINE void prefetch(const void* /*address*/, Index /*offset*/) {}

template <class A>
VO2_INLINE void transpose(A* /*rows*/) {}

#endif

template <class A>
VO2_INLINE Vec<A> splat(A x) {
  return x - Vec<A>{};
}

template <class A>
VO2_INLINE double lane_sum(Vec<A> v) {
  A lanes[kLanes<A>];
  store<A>(lanes, v);
  double sums[kLanes<A>];
  VO2_UNROLL
  for (Index i = 0; i < kLanes<A>; ++i) sums[i] = lanes[i];
  VO2_UNROLL
  for (Index i = kLanes<A> - 1; i > 0; --i) sums[(i - 1) / 2] += sums[i];
  return sums[0];
}

VO2_INLINE bool is_finite(double x) { return x * 0 == 0; }

/// While it lives, numbers too small to matter (under 1e-38 or 1e-308) count as zero. A filter that
/// decays over a flat stretch would otherwise sit among them, where x86 runs a hundred times
/// slower.
class FlushSubnormals {
 public:
#if VO2_VECTOR_BYTES > 0 && defined(__x86_64__)
  FlushSubnormals() { _mm_setcsr(saved_ | kFlushInputsAndResults); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  static constexpr unsigned kFlushInputsAndResults = 0x8040;
  unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace vo2kit::simd::VO2_TARGET
