#pragma once

#include <algorithm>

#include "vo2kit/stream/pack.hpp"

namespace vo2kit::stream {

template <class T>
struct MeanAndVariance {
  T mean, variance;
};

namespace detail {

template <bool kSquared, class V, class T>
VO2_INLINE void add_about(V& sum, V value, T centre) {
  sum = kSquared ? multiply_add(sum, value - centre, value - centre) : sum + value;
}

// The sum of `x[i]`, or of the square of `x[i] - centre`. Short sums are added up, to keep their
// digits.
template <bool kSquared, class T>
VO2_INLINE T sum_about(const T* x, Index n, T centre) {
  constexpr Index kStep = 16 * kPackSize<T>;
  T total = 0;
  const T* const end = x + n;
  for (Index steps = n / kStep; steps > 0; steps -= 64) {
    Pack<T> sums[2] = {};
    for (const T* const stop = x + std::min<Index>(steps, 64) * kStep; x != stop; x += kStep) {
      VO2_UNROLL
      for (Index i = 0; i < 16; ++i)
        add_about<kSquared>(sums[i % 2], load_pack(x + i * kPackSize<T>), centre);
    }
    total += sum_of_lanes<T>(sums[0] + sums[1]);
  }
  Pack<T> rest{};
  for (; end - x >= kPackSize<T>; x += kPackSize<T>)
    add_about<kSquared>(rest, load_pack(x), centre);
  for (; x != end; ++x) add_about<kSquared>(total, *x, centre);
  return total + sum_of_lanes<T>(rest);
}

}  // namespace detail

/// `numpy.mean` and `numpy.var` of one or more values, in two passes.
template <class T>
MeanAndVariance<T> mean_and_variance(const T* x, Index n) {
  const T mean = detail::sum_about<false>(x, n, T(0)) / T(n);
  return {mean, detail::sum_about<true>(x, n, mean) / T(n)};
}

}  // namespace vo2kit::stream
