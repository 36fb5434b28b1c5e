#pragma once

// What a window's spectra say about the heart rate, for the batch tracker (in double) and the
// causal one (in float). All works in place, to spare a microcontroller's stack.

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "beats/pulse_model.hpp"

namespace vo2kit::beats {

constexpr std::size_t kBins = 451;  ///< From `kLowestBpm` to twice the highest rate.
constexpr double kTaperShare = 0.15;
constexpr double kTiny = 1e-30;

// What else can be in the spectrum, besides its own smooth floor: a share of its mean, of the
// motion that was taken out, and of what is left at the accelerometer's peaks.
constexpr double kStillFlatShare = 0.05;  // Where the pulse itself makes the mean.
constexpr double kMovingFlatShare = 0.01;
constexpr double kMissedMotionShare = 0.25;
constexpr double kShakingShare = 0.8;
// The heights of a pulse's line, over the spectrum's mean. Motion can make it faint. Without that
// chance, a pulse in a quiet band counts against its own rate, and the path flees into the noise.
constexpr double kStrongHeight = 10;
constexpr double kWeakHeight = 1.5;
constexpr double kFaintHeight = 0.25;
constexpr double kHarmonicShare = 0.1;
// A slow pulse may as well have a second harmonic nearly as high as its first. When motion buries
// the first, the second must not pass for a pulse of twice the rate.
constexpr double kRichHarmonicHeight = 1;
constexpr double kRichUpToBpm = 90;
constexpr double kRichWeight = 3;
constexpr double kLineWidthBpm = 8;

template <class T>
using Spectrum = std::array<T, kBins>;

/// Takes the mean within `kReach` of each bin, with the ends held.
template <std::size_t kReach, class T>
void smooth(Spectrum<T>& x) {
  std::array<T, kReach + 1> past;
  past.fill(x[0]);
  T sum = std::accumulate(x.begin(), x.begin() + kReach, T(kReach + 1) * x[0]);
  for (std::size_t f = 0, oldest = 0; f < kBins; ++f, oldest = oldest == kReach ? 0 : oldest + 1) {
    sum += x[std::min(f + kReach, kBins - 1)] - past[oldest];
    past[oldest] = x[f];
    x[f] = std::max(T(0), sum) / T(2 * kReach + 1);
  }
}

/// Turns the accelerometer's power into what it may have left in the PPG's, which is `left`.
/// Returns about how much of that power is in its strongest line.
template <class T>
T fit_shaking(Spectrum<T>& shaking, const Spectrum<T>& left, T moves) {
  smooth<2>(shaking);
  const T top = *std::max_element(shaking.begin(), shaking.end()) + T(kTiny);
  for (T& value : shaking) value /= top;
  const T width_bpm = std::accumulate(shaking.begin(), shaking.end(), T(0));
  const T gain = std::inner_product(left.begin(), left.end(), shaking.begin(), T(0)) /
                 std::inner_product(shaking.begin(), shaking.end(), shaking.begin(), T(kTiny));
  for (T& value : shaking) value *= T(kShakingShare) * moves * gain;
  return T(kLineWidthBpm) / std::max(T(kLineWidthBpm), width_bpm);
}

/// A bin's power is taken as exponential around a mean that is itself uncertain, which gives it a
/// heavy tail (a Lomax distribution of shape 4).
template <class T>
T line_odds(T power, T noise, T line) {
  const T both = noise + line;
  const T scale = (4 * noise + power) / (noise * (4 * both + power));
  const T ratio = both * scale;
  return noise * scale * (ratio * ratio) * (ratio * ratio);
}

/// Writes how much likelier the power `left` is with a pulse at each rate than without one.
/// `from_motion` is the part of it that motion may explain, and `noise` is scratch.
template <class T>
void weigh_rates(const Spectrum<T>& left, const Spectrum<T>& from_motion, T moves,
                 Spectrum<T>& noise, ByRate<T>& odds) {
  const T mean = std::accumulate(left.begin(), left.begin() + kRates, T(0)) / kRates + T(kTiny);
  const T flat = mean * (T(kStillFlatShare) + moves * T(kMovingFlatShare - kStillFlatShare));
  std::transform(left.begin(), left.end(), noise.begin(), [](T p) { return std::sqrt(p); });
  smooth<30>(noise);
  smooth<30>(noise);
  for (std::size_t f = 0; f < kBins; ++f) noise[f] = noise[f] * noise[f] + flat + from_motion[f];

  for (std::size_t f = 0; f < kRates; ++f) {
    const auto at = [&](std::size_t bin, T height) {
      return line_odds(left[bin], noise[bin], height * mean);
    };
    const std::size_t twice = kLowestBpm + 2 * f;
    const auto plain = [&](T height) {
      return at(f, height) * std::sqrt(at(twice, T(kHarmonicShare) * height));
    };
    const T ratio = T(kLowestBpm + f) * T(1 / kRichUpToBpm);
    const T fourth = (ratio * ratio) * (ratio * ratio);
    const T slow = T(kRichWeight) / (1 + fourth * fourth);
    const T rich = at(f, T(kWeakHeight)) * at(twice, T(kRichHarmonicHeight));
    const T buried = plain(T(kFaintHeight)) + slow * rich;
    odds[f] = (plain(T(kStrongHeight)) + plain(T(kWeakHeight)) + moves * buried) /
              (2 + moves * (1 + slow));
  }
}

}  // namespace vo2kit::beats
