#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>

#include "vo2kit/stream/biquad.hpp"
#include "vo2kit/stream/fixed_designs.hpp"
#include "vo2kit/stream/small_median.hpp"

namespace vo2kit::stream {

/// Finds the beats of an ECG as its samples arrive, from 100 to 2000 Hz, in any unit and polarity.
///
/// A beat is reported at most `kDelayS` after its largest deflection. The first `kLearningS` give
/// none, nor do those after a missing sample that lasts, a flat line, or 4 s without a beat.
template <class T>
class EcgDetector {
 public:
  static constexpr double kDelayS = 0.35;
  static constexpr double kLearningS = 1.5;
  static constexpr Index kNoBeat = -1;

  static constexpr bool takes(double fs_hz) { return fs_hz >= 99 && fs_hz <= 2050; }

  explicit EcgDetector(double fs_hz) : fs_hz_(T(fs_hz)), valid_(takes(fs_hz)) {
    if (!valid_) return;
    bandpass_of_order_2(T(8.5) / fs_hz_, 30 / fs_hz_, sections_);
    sections_[kSmoother] = lowpass_of_order_2(6 / fs_hz_);
    sections_[kLeveller] = highpass_of_order_1(T(1.5) / fs_hz_);
  }

  /// False for a rate outside the range. Such a detector finds nothing.
  bool valid() const { return valid_; }

  /// Returns how many samples ago a newly found beat was, or `kNoBeat`. NaN is a missing sample.
  Index push(T x) {
    const bool missing = !std::isfinite(x);
    missing_ = missing ? std::min(missing_ + 1, kLong) : 0;
    still_ = missing || x == last_x_ ? std::min(still_ + 1, kLong) : 0;
    if (!missing) last_x_ = x;
    if (!valid_ || longer(missing_, kHoldS) || longer(still_, kFlatS)) {
      state_ = {};
      return kNoBeat;
    }
    if (state_.age == 0) state_.offset = last_x_;
    follow(last_x_ - state_.offset);
    if (!longer(state_.age, T(kLearningS))) return learn();
    if (longer(++state_.since_beat, kLostS)) {
      state_ = {};
      return kNoBeat;
    }
    return state_.peak > 0 && longer(state_.since_peak, kConfirmS) ? decide() : kNoBeat;
  }

  template <class Archive>
  void keep(Archive& a) {
    State& s = state_;
    a(s.filters, s.offset, s.envelope, s.mean, s.deflection, s.peak, s.interval, s.heights);
    a(s.age, s.since_deflection, s.since_peak, s.peak_lag, s.since_beat, last_x_, missing_, still_);
  }

 private:
  static constexpr int kSmoother = 2;
  static constexpr int kLeveller = 3;
  static constexpr int kSections = 4;
  static constexpr int kHeights = 5;
  static constexpr std::int32_t kLong = 1 << 20;

  static constexpr T kHoldS = T(0.02);
  static constexpr T kFlatS = T(1.5);
  static constexpr T kLostS = 4;
  static constexpr T kSearchS = T(0.14);
  static constexpr T kConfirmS = T(0.19);
  static constexpr T kTWaveS = T(0.36);
  static constexpr T kMeanS = 2;

  // Shares of the usual height.
  static constexpr T kLeastBeat = T(0.35);
  static constexpr T kLeastEarlyBeat = T(0.55);
  // Multiples of the envelope's mean. Noise alone seldom has peaks that stand out this far.
  static constexpr T kLeastPeak = T(1.1);
  static constexpr T kLeastContrast = T(1.9);

  // Half a sample keeps rounding from deciding a comparison with a whole number of samples.
  bool longer(std::int32_t samples, T seconds) const {
    return T(samples) > seconds * fs_hz_ + T(0.499);
  }

  void follow(T x) {
    State& s = state_;
    const T band = step(sections_[1], s.filters[1], step(sections_[0], s.filters[0], x));
    const T envelope = step(sections_[kSmoother], s.filters[kSmoother], std::abs(band));
    const T deflection = std::abs(step(sections_[kLeveller], s.filters[kLeveller], x));
    s.age = std::min(s.age + 1, kLong);
    s.mean += (envelope - s.mean) / std::min(T(s.age), kMeanS * fs_hz_);
    if (longer(++s.since_deflection, kSearchS) || deflection >= s.deflection) {
      s.deflection = deflection;
      s.since_deflection = 0;
    }
    ++s.since_peak;
    if (envelope > s.peak && envelope > s.envelope) {
      s.peak = envelope;
      s.since_peak = 0;
      s.peak_lag = s.since_deflection;
    }
    s.envelope = envelope;
  }

  Index learn() {
    State& s = state_;
    std::fill(std::begin(s.heights), std::end(s.heights), std::max(s.heights[0], s.envelope));
    s.interval = fs_hz_;
    s.peak = 0;
    return kNoBeat;
  }

  T usual_height() const {
    T sorted[kHeights];
    std::copy(std::begin(state_.heights), std::end(state_.heights), sorted);
    return small_median(sorted, kHeights);
  }

  Index decide() {
    State& s = state_;
    const T height = s.peak;
    s.peak = 0;
    const std::int32_t gap = s.since_beat - s.since_peak;
    const T usual = usual_height();
    // The bar sinks once a beat is overdue.
    T bar = kLeastBeat * usual / std::max(T(1), T(gap) / s.interval - T(0.3));
    if (!longer(gap, kTWaveS)) bar = std::max(bar, kLeastEarlyBeat * std::min(usual, s.heights[0]));
    if (height <= std::max(bar, kLeastPeak * s.mean)) return kNoBeat;

    for (int i = kHeights - 1; i > 0; --i) s.heights[i] = s.heights[i - 1];
    s.heights[0] = height;
    s.interval += (std::min(T(gap), 2 * fs_hz_) - s.interval) / 4;
    s.since_beat = s.since_peak;
    return usual_height() > kLeastContrast * s.mean ? s.since_peak + s.peak_lag : kNoBeat;
  }

  // All that a fresh start forgets. Counts and the interval are in samples.
  struct State {
    SectionState<T> filters[kSections];
    T offset, envelope, mean, deflection, peak, interval;
    T heights[kHeights];  // The latest first.
    std::int32_t age, since_deflection, since_peak, peak_lag, since_beat;
  };

  Section<T> sections_[kSections] = {};
  State state_{};
  T fs_hz_;
  T last_x_ = 0;
  std::int32_t missing_ = kLong;
  std::int32_t still_ = 0;
  bool valid_;
};

}  // namespace vo2kit::stream
