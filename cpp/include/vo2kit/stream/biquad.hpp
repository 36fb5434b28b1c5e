#pragma once

#include <type_traits>

#include "vo2kit/stream/pack.hpp"
#include "vo2kit/view.hpp"

namespace vo2kit::stream {

/// One second-order section, laid out as a row of SciPy's `sos`. `a0` is 1.
template <class T>
struct Section {
  T b0, b1, b2, a0, a1, a2;
};

/// The same section at another precision.
template <class To, class From>
VO2_INLINE Section<To> section_cast(const Section<From>& s) {
  return {To(s.b0), To(s.b1), To(s.b2), To(s.a0), To(s.a1), To(s.a2)};
}

/// A section's two delays. `V` is a number, or a SIMD vector of independent signals.
template <class V>
struct SectionState {
  V z0, z1;
};

namespace detail {

// a * x - b * y. A compiler may fuse either product with the subtraction, and on ARM it picks one
// in an unrolled loop and the other in the remainder: the block size would then change the result.
template <class T, class V>
VO2_INLINE V difference_of_products(T a, V x, T b, V y) {
#if defined(__GNUC__) && defined(__ARM_FEATURE_FMA)
  if constexpr (std::is_same_v<V, float>) return __builtin_fmaf(-b, y, a * x);
  // Without this bit, the processor emulates double.
  if constexpr (std::is_same_v<V, double> && (__ARM_FP & 8) != 0)
    return __builtin_fma(-b, y, a * x);
#endif
  return a * x - b * y;
}

}  // namespace detail

/// Filters one sample, in transposed direct form II.
template <class T, class V>
VO2_INLINE V step(const Section<T>& s, SectionState<V>& state, V x) {
  const V y = s.b0 * x + state.z0;
  state.z0 = (s.b1 * x + state.z1) - s.a1 * y;
  state.z1 = detail::difference_of_products(s.b2, x, s.a2, y);
  return y;
}

/// Sets the state to where the constant input `x` leaves it, and returns the constant output.
template <class T>
VO2_INLINE T settle(const Section<T>& s, SectionState<T>& state, T x) {
  const T y = x * ((s.b0 + s.b1 + s.b2) / (1 + s.a1 + s.a2));
  state.z0 = y - s.b0 * x;
  state.z1 = s.b2 * x - s.a2 * y;
  return y;
}

namespace detail {

// aarch64 reads two samples with one instruction, if nothing is written between them.
#ifdef __aarch64__
constexpr Index kAtOnce = 2;
#else
constexpr Index kAtOnce = 1;
#endif

// A section and its state, in registers for the length of a block.
template <class T>
struct Held {
  VO2_INLINE T push(T x) { return step(section, delays, x); }
  VO2_INLINE void load(const Section<T>& s, const SectionState<T>& state) {
    section = s;
    delays = state;
  }
  VO2_INLINE SectionState<T> state() const { return delays; }

  Section<T> section;
  SectionState<T> delays;
};

#ifdef VO2_HELIUM
// The three products with the input take one instruction, and the two with the output another.
// Each is rounded as in `step`, so no sample depends on where its block began.
template <>
struct Held<float> {
  VO2_INLINE float push(float x) {
    __asm__(
        "vmov.32 %q0[1], %4\n"     // Lanes 1 to 3 are 0, z1 and z0.
        "vfma.f32 %q0, %q2, %1\n"  // Lane 3 is now the output,
        "vshlc %q0, %1, #32\n"     // which leaves as the others move up.
        "vfma.f32 %q0, %q3, %1"
        : "+&w"(delays), "+&r"(x)
        : "w"(forward), "w"(back), "r"(-0.0F));
    return x;
  }
  VO2_INLINE void load(const Section<float>& s, const SectionState<float>& state) {
    // Only the lanes that are set here reach a result.
    forward = back = delays = load_pack(&s.b0);
    set_lane<1>(forward, s.b2);
    set_lane<2>(forward, s.b1);
    set_lane<3>(forward, s.b0);
    set_lane<2>(back, -s.a2);
    set_lane<3>(back, -s.a1);
    set_lane<2>(delays, state.z1);
    set_lane<3>(delays, state.z0);
  }
  VO2_INLINE SectionState<float> state() const { return {delays[3], delays[2]}; }

  Pack<float> forward, back, delays;
};
#endif

template <class T, int kCount>
VO2_INLINE T through(Held<T> (&held)[kCount], T x) {
  VO2_UNROLL
  for (int k = 0; k < kCount; ++k) x = held[k].push(x);
  return x;
}

template <class T, int kCount>
VO2_INLINE void eight_through(Held<T> (&held)[kCount], const T* x, T* y) {
  VO2_UNROLL
  for (Index i = 0; i < 8; i += kAtOnce) {
    T read[kAtOnce];
    VO2_UNROLL
    for (Index j = 0; j < kAtOnce; ++j) read[j] = x[i + j];
    VO2_UNROLL
    for (Index j = 0; j < kAtOnce; ++j) y[i + j] = through(held, read[j]);
  }
}

// Runs `kCount` sections over `n` samples.
template <int kCount, class T>
void run_sections(const Section<T>* sections, SectionState<T>* states, const T* x, T* y, Index n) {
  Held<T> held[kCount];
  VO2_UNROLL
  for (int k = 0; k < kCount; ++k) held[k].load(sections[k], states[k]);
  const T* const end = x + n;
  // Unrolled, the delays need not be moved from one register to another after each sample.
  constexpr Index kRun = kCount == 1 ? 32 : 8;
  for (const T* const last_run = x + (n & -kRun); x != last_run; x += kRun, y += kRun) {
    VO2_UNROLL
    for (Index i = 0; i < kRun; i += 8) eight_through(held, x + i, y + i);
  }
  while (x != end) *y++ = through(held, *x++);
  VO2_UNROLL
  for (int k = 0; k < kCount; ++k) states[k] = held[k].state();
}

template <class T>
void run_any(const Section<T>* sections, SectionState<T>* states, Index count, const T* x, T* y,
             Index n, Index stride) {
  for (; stride == 1 && count >= 2; count -= 2, sections += 2, states += 2, x = y) {
    run_sections<2>(sections, states, x, y, n);
  }
  if (stride == 1 && count == 1) return run_sections<1>(sections, states, x, y, n);
  for (Index k = 0; k < count; ++k, x = y) {
    Held<T> held;
    held.load(sections[k], states[k]);
    for (Index i = 0; i < n; ++i) y[i * stride] = held.push(x[i * stride]);
    states[k] = held.state();
  }
}

}  // namespace detail

/// Filters `n` samples that lie `stride` apart, through one or more sections. `y` may be `x`.
/// It is inline so that firmware with one or two sections holds only the loop for those.
template <class T>
VO2_INLINE void filter_block(const Section<T>* sections, SectionState<T>* states, Index count,
                             const T* x, T* y, Index n, Index stride = 1) {
  if (stride == 1 && count == 1) return detail::run_sections<1>(sections, states, x, y, n);
  if (stride == 1 && count == 2) return detail::run_sections<2>(sections, states, x, y, n);
  detail::run_any(sections, states, count, x, y, n, stride);
}

/// A causal filter of one channel. Coefficients and states belong to the caller, so the channels
/// of a sensor can share coefficients that live in flash.
template <class T>
class Cascade {
 public:
  /// Starts at rest. Both arrays hold `count` entries and outlive the filter.
  Cascade(const Section<T>* sections, SectionState<T>* states, Index count)
      : sections_(sections), states_(states), count_(count) {
    for (Index i = 0; i < count; ++i) states[i] = {0, 0};
  }

  /// Skips the start-up transient, as if the input had always been `x`.
  void settle_at(T x) {
    for (Index i = 0; i < count_; ++i) x = settle(sections_[i], states_[i], x);
  }

  T push(T x) {
#ifdef VO2_HELIUM
    // Helium takes numbers under 1e-38 for zero and `step` does not, so it filters every sample.
    filter_block(sections_, states_, count_, &x, &x, 1);
#else
    for (Index i = 0; i < count_; ++i) x = step(sections_[i], states_[i], x);
#endif
    return x;
  }

  /// `y` may be `x`.
  void process(const T* x, T* y, Index n) {
    for (Index i = 0; count_ == 0 && i < n; ++i) y[i] = x[i];
    filter_block(sections_, states_, count_, x, y, n);
  }

 private:
  const Section<T>* sections_;
  SectionState<T>* states_;
  Index count_;
};

}  // namespace vo2kit::stream
