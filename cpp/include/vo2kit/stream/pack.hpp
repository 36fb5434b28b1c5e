#pragma once

// As many numbers as one instruction takes, where the processor is sure to have such instructions.

#include <cstring>

#include "vo2kit/view.hpp"

namespace vo2kit::stream {

template <class T>
struct PackOf {
#if defined(VO2_GNU_EXTENSIONS) && (defined(__aarch64__) || defined(__SSE2__))
  // NOLINTNEXTLINE(modernize-use-using): GCC can drop the attribute from a dependent alias.
  typedef T type __attribute__((vector_size(16)));
#else
  using type = T;
#endif
};

#ifdef VO2_HELIUM
// Helium has no doubles.
template <>
struct PackOf<float> {
  typedef float type __attribute__((vector_size(16)));
};
#endif

template <class T>
using Pack = typename PackOf<T>::type;

template <class T>
constexpr Index kPackSize = sizeof(Pack<T>) / sizeof(T);

template <class T>
VO2_INLINE Pack<T> load_pack(const T* x) {
  if constexpr (kPackSize<T> == 1) {
    return *x;
  } else {
    Pack<T> pack;
    std::memcpy(&pack, x, sizeof pack);
    return pack;
  }
}

/// `sum + a * b`, where `b` is a pack or one number for all lanes.
template <class V, class B>
VO2_INLINE V multiply_add(V sum, V a, B b) {
  return sum + a * b;
}

#ifdef VO2_HELIUM
// GCC 12 does not fuse Helium's operators, and makes of memcpy a load of bytes, whose reach is
// short. The intrinsics of <arm_mve.h> would add 40,000 lines to each source file.

VO2_INLINE Pack<float> load_pack(const float* x) {
  typedef float Unaligned __attribute__((vector_size(16), aligned(4), may_alias));
  return *reinterpret_cast<const Unaligned*>(x);
}

template <int kLane>
VO2_INLINE void set_lane(Pack<float>& pack, float x) {
  __asm__("vmov.32 %q0[%c2], %1" : "+w"(pack) : "r"(x), "i"(kLane));
}

VO2_INLINE Pack<float> multiply_add(Pack<float> sum, Pack<float> a, Pack<float> b) {
  __asm__("vfma.f32 %q0, %q1, %q2" : "+w"(sum) : "w"(a), "w"(b));
  return sum;
}

VO2_INLINE Pack<float> multiply_add(Pack<float> sum, Pack<float> a, float b) {
  __asm__("vfma.f32 %q0, %q1, %2" : "+w"(sum) : "w"(a), "r"(b));
  return sum;
}
#endif

template <class T>
VO2_INLINE T lane_of(const Pack<T>& pack, [[maybe_unused]] Index lane) {
  if constexpr (kPackSize<T> == 1) {
    return pack;
  } else {
    return pack[lane];
  }
}

template <class T>
VO2_INLINE T sum_of_lanes(const Pack<T>& pack) {
  T sum = lane_of<T>(pack, 0);
  for (Index lane = 1; lane < kPackSize<T>; ++lane) sum += lane_of<T>(pack, lane);
  return sum;
}

}  // namespace vo2kit::stream
