#pragma once

// Arithmetic without branches, where `V` is a number or a SIMD vector of independent signals.

#include "vo2kit/inline.hpp"

namespace vo2kit::stream {

/// `b` if either is NaN.
template <class V>
VO2_INLINE V larger(V a, V b) {
  return a > b ? a : b;
}

/// `b` if either is NaN.
template <class V>
VO2_INLINE V smaller(V a, V b) {
  return a < b ? a : b;
}

template <class V>
VO2_INLINE V absolute(V x) {
#ifdef VO2_GNU_EXTENSIONS
  if constexpr (sizeof(V) > sizeof(double)) {
    // Clearing the sign is one step, and leaves the ports for sums free.
    using Bits = decltype(x < V{});
    return V(Bits(x) & ~Bits(-V{}));
  }
#endif
  return larger(x, -x);
}

/// Beyond this, a value is a marker and no acceleration.
constexpr int kLargestG = 1000000;

/// Positive for a sample of acceleration that was taken. Devices mark the others with NaN or zeros.
template <class V>
VO2_INLINE V size_if_taken(V x, V y, V z) {
  const V size = absolute(x) + absolute(y) + absolute(z);
  return size < kLargestG ? size : V{};
}

}  // namespace vo2kit::stream
