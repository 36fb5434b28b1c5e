#pragma once

// The few Butterworth filters that the streaming methods need, in closed form. `butterworth` and
// the functions that it calls take 15 kB of a microcontroller's flash. Each edge is a share of the
// rate, under 0.5.

#include <cmath>
#include <initializer_list>

#include "vo2kit/stream/biquad.hpp"

namespace vo2kit::stream {
namespace detail {

// The tangent of pi times the share, by Lambert's continued fraction.
template <class T>
T warped(T share) {
  const T angle = T(3.141592653589793) * share;
  T fraction = 23;
  for (int odd = 21; odd > 0; odd -= 2) fraction = T(odd) - angle * angle / fraction;
  return angle / fraction;
}

// The bilinear transform of (n1 s + n0) / (s² + d1 s + d0).
template <class T>
VO2_ONE_COPY Section<T> from_analogue(T n1, T n0, T d1, T d0) {
  const T a0 = 1 + d1 + d0;
  return {(n0 + n1) / a0, 2 * n0 / a0, (n0 - n1) / a0, 1, 2 * (d0 - 1) / a0, (1 - d1 + d0) / a0};
}

template <class T>
VO2_ONE_COPY Section<T> damped_lowpass(T cutoff, double damping) {
  const T k = warped(cutoff);
  return from_analogue(T(0), k * k, T(damping) * k, k * k);
}

}  // namespace detail

template <class T>
Section<T> highpass_of_order_1(T cutoff) {
  const T k = detail::warped(cutoff);
  return {1 / (1 + k), -1 / (1 + k), 0, 1, (k - 1) / (1 + k), 0};
}

template <class T>
Section<T> highpass_of_order_2(T cutoff) {
  Section<T> section = detail::damped_lowpass(cutoff, 1.4142135623730951);
  section.b0 = section.b2 = (1 - section.a1 + section.a2) / 4;
  section.b1 = -2 * section.b0;
  return section;
}

template <class T>
Section<T> lowpass_of_order_2(T cutoff) {
  return detail::damped_lowpass(cutoff, 1.4142135623730951);
}

/// Writes two sections.
template <class T>
void lowpass_of_order_4(T cutoff, Section<T>* out) {
  // Twice the cosines of 22.5 and 67.5 degrees.
  out[0] = detail::damped_lowpass(cutoff, 1.8477590650225735);
  out[1] = detail::damped_lowpass(cutoff, 0.7653668647301796);
}

/// Writes two sections.
template <class T>
void bandpass_of_order_2(T low, T high, Section<T>* out) {
  const T width = detail::warped(high) - detail::warped(low);
  const T centre2 = detail::warped(high) * detail::warped(low);
  // The poles are (-1 + i) h, plus and minus the square root of -centre2 - 2 i h².
  const T h = width * T(0.3535533905932738);
  const T root = std::sqrt((std::sqrt(centre2 * centre2 + 4 * h * h * h * h) + centre2) / 2);
  for (const T sign : {T(1), T(-1)}) {
    const T real = -h - sign * h * h / root;
    const T imaginary = h + sign * root;
    *out++ = detail::from_analogue(width, T(0), -2 * real, real * real + imaginary * imaginary);
  }
}

}  // namespace vo2kit::stream
