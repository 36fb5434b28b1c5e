#pragma once

// Finds and bridges the bad stretches of a signal at a low rate. It needs no heap, and computes in
// `T`, so that firmware decides as the batch code does.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "vo2kit/view.hpp"

namespace vo2kit::beats {

/// A clean signal can rest on its baseline. One that rests far from its neighbours' mean is stuck.
template <class T>
bool far_from(float value, const float* first, const float* end) {
  constexpr float kSaturatedShare = 0.35F;
  if (first >= end) return false;
  const auto [low, high] = std::minmax_element(first, end);
  const T mean = std::accumulate(first, end, T(0)) / T(int(end - first));
  return std::abs(value - mean) > kSaturatedShare * (*high - *low);
}

/// Calls `found(first, end)` for each stretch that is missing, flat or saturated, in order. One may
/// begin where the last ended. `whole` promises that no value is NaN.
template <class T, class Found>
void find_bad(const float* y, Index count, Index rate_hz, bool whole, const Found& found) {
  constexpr T kFlatS = T(1.5);
  constexpr T kSaturatedS = T(0.2);
  const Index margin = rate_hz / 12;
  const auto at = [&](Index i) { return y + std::clamp<Index>(i, 0, count); };
  // Without holes only flat runs matter, and these strides land inside each that is long enough.
  const Index stride = whole ? rate_hz / 10 : 1;
  Index found_end = -1;
  for (Index i = 0, end = 0; i < count; i = std::max(i + stride, end)) {
    if (!std::isnan(y[i]) && (i + 1 == count || y[i] != y[i + 1])) continue;
    Index first = i;
    while (first > 0 && y[first - 1] == y[i]) --first;
    end = i + 1;
    while (end < count && y[end] == y[i]) ++end;
    const T length_s = T(end - first) / T(rate_hz);
    if (std::isnan(y[first]) || length_s >= kFlatS ||
        (length_s >= kSaturatedS &&
         (far_from<T>(y[first], at(first - rate_hz), at(first - margin)) ||
          far_from<T>(y[first], at(end + margin), at(end + rate_hz))))) {
      // Under a second between two holes, any peak of noise would stand out like a beat.
      const bool joins = found_end >= 0 && first - margin - found_end < rate_hz;
      const Index from = joins ? found_end : std::max<Index>(0, first - margin);
      found_end = std::min(count, end + margin);
      found(from, found_end);
    }
  }
}

/// Draws a straight line through the values from `first` to `end`.
template <class T>
void bridge(Index first, Index end, Index count, float* y) {
  if (end - first == count) return std::fill(y, y + count, 0.0F);
  const T from = y[first > 0 ? first - 1 : end];
  const T to = end < count ? y[end] : from;
  const T slope = (to - from) / T(end - first + 1);
  for (Index i = first; i < end; ++i) y[i] = float(from + slope * T(i - first + 1));
}

}  // namespace vo2kit::beats
