#pragma once

#include <algorithm>

#include "vo2kit/stream/pack.hpp"
#include "vo2kit/view.hpp"

namespace vo2kit::stream {

/// Element `k` of `numpy.correlate(a, b, "full")`, for k in [0, n + m - 1). A caller that wants
/// only the peak needs no memory for the rest.
template <class T>
T correlation_at(const T* a, Index n, const T* b, Index m, Index k) {
  const Index lag = k - (m - 1);
  T sum = 0;
  for (Index j = std::max<Index>(0, -lag); j < std::min(m, n - lag); ++j) sum += a[j + lag] * b[j];
  return sum;
}

namespace detail {

constexpr Index kLags = 8;

template <class T>
VO2_INLINE void add_products(Pack<T>* packs, const T* a, T b) {
  VO2_UNROLL
  for (Index r = 0; r < kLags / kPackSize<T>; ++r) {
    packs[r] = multiply_add(packs[r], load_pack(a + r * kPackSize<T>), b);
  }
}

// Sets `sums[r]` to the sum of a[j + r] * b[j] for j below `count`. Neighbouring lags share what
// is loaded.
template <class T>
VO2_INLINE void sum_lags(const T* a, const T* b, Index count, T* sums) {
  constexpr Index kStep = 8;
  Pack<T> packs[kLags / kPackSize<T>] = {};
  for (; count >= kStep; count -= kStep, a += kStep, b += kStep) {
    VO2_UNROLL
    for (Index j = 0; j < kStep; ++j) add_products(packs, a + j, b[j]);
  }
  for (; count > 0; --count, ++a, ++b) add_products(packs, a, *b);
  VO2_UNROLL
  for (Index r = 0; r < kLags; ++r) sums[r] = lane_of<T>(packs[r / kPackSize<T>], r % kPackSize<T>);
}

// The `kLags` lags from `lag` on. Each must overlap `a` with `b`, and `a` is no shorter than `b`.
template <class T>
VO2_INLINE void lags_from(const T* a, Index n, const T* b, Index m, Index lag, T* out, Index step) {
  const Index first = std::max<Index>(0, -lag);
  const Index end = std::min(m, n - lag - (kLags - 1));
  T sums[kLags];
  sum_lags(a + first + lag, b + first, end - first, sums);
  // What not all of the lags have is a triangle, at the start of `a` or at its end.
  VO2_UNROLL
  for (Index back = 1; back < kLags; ++back) {
    if (back > first) break;
    VO2_UNROLL
    for (Index r = back; r < kLags; ++r) sums[r] += a[r - back] * b[first - back];
  }
  VO2_UNROLL
  for (Index on = 0; on < kLags - 1; ++on) {
    if (end + on >= m) break;
    VO2_UNROLL
    for (Index r = 0; r < kLags - 1 - on; ++r) sums[r] += a[n - (kLags - 1) + on + r] * b[end + on];
  }
  VO2_UNROLL
  for (Index r = 0; r < kLags; ++r) out[r * step] = sums[r];
}

}  // namespace detail

/// All `n + m - 1` elements.
template <class T>
void correlate(const T* a, Index n, const T* b, Index m, T* out) {
  const Index count = n + m - 1;
  // Swapping the two reverses the result.
  const Index step = n < m ? -1 : 1;
  if (n < m) {
    std::swap(a, b);
    std::swap(n, m);
    out += count - 1;
  }
  Index k = 0;
  for (; n >= detail::kLags && k + detail::kLags <= count; k += detail::kLags) {
    detail::lags_from(a, n, b, m, k - (m - 1), out + k * step, step);
  }
  for (; k < count; ++k) out[k * step] = correlation_at(a, n, b, m, k);
}

}  // namespace vo2kit::stream
