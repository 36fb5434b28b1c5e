#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>

#include "vo2kit/stream/biquad.hpp"
#include "vo2kit/stream/fixed_designs.hpp"
#include "vo2kit/stream/small_median.hpp"

namespace vo2kit::stream {

/// Finds the pulses of a PPG at rest as its samples arrive, from 20 to 1000 Hz, in any unit and
/// polarity. A pulse is an upstroke that is steep beside the last few, and is placed where it ends.
///
/// The first `kLearningS` give none, nor do those after a missing sample that lasts, a flat line,
/// or 4 s without a pulse. Pulses are held back while their intervals are as uneven as in noise.
template <class T>
class PpgDetector {
 public:
  static constexpr double kLearningS = 2;
  static constexpr Index kNoBeat = -1;

  static constexpr bool takes(double fs_hz) { return fs_hz >= 19.5 && fs_hz <= 1050; }

  explicit PpgDetector(double fs_hz) : fs_hz_(T(fs_hz)), valid_(takes(fs_hz)) {
    if (!valid_) return;
    sections_[0] = lowpass_of_order_2(6 / fs_hz_);
    sections_[1] = highpass_of_order_1(T(0.5) / fs_hz_);
  }

  /// False for a rate outside the range. Such a detector finds nothing.
  bool valid() const { return valid_; }

  /// Returns how many samples ago a newly found pulse was, or `kNoBeat`. NaN is a missing sample.
  Index push(T x) {
    const bool missing = !std::isfinite(x);
    const T change = missing || longer(missing_, kHoldS) ? 0 : x - last_x_;
    missing_ = missing ? std::min(missing_ + 1, kLong) : 0;
    still_ = change == 0 ? std::min(still_ + 1, kLong) : 0;
    if (!missing) last_x_ = x;
    State& s = state_;
    if (!valid_ || longer(missing_, kHoldS) || longer(still_, kFlatS) ||
        longer(s.since_beat, kLostS)) {
      s = {};
      return kNoBeat;
    }
    s.age = std::min(s.age + 1, kLong);
    const T slope = step(sections_[1], s.filters[1], step(sections_[0], s.filters[0], change));
    // A pulse rises faster than it falls, so the slope's skew tells which way is up.
    s.skew += (slope * std::abs(slope) - s.skew) / std::min(T(s.age), kSkewS * fs_hz_);
    if (!longer(s.age, T(kLearningS))) {
      std::fill(std::begin(s.heights), std::end(s.heights),
                std::max(s.heights[0], std::abs(slope)));
      s.interval = T(0.6) * fs_hz_;
      s.unevenness = kFirstUnevenness;
      return kNoBeat;
    }
    ++s.since_beat;
    const T upward = s.skew < 0 ? -slope : slope;
    if (upward <= 0) return s.steepest > 0 ? decide() : kNoBeat;
    s.steepest = std::max(s.steepest, upward);
    return kNoBeat;
  }

  template <class Archive>
  void keep(Archive& a) {
    State& s = state_;
    a(s.filters, s.skew, s.steepest, s.gap, s.interval, s.unevenness, s.heights);
    a(s.age, s.since_beat, s.beats, last_x_, missing_, still_);
  }

 private:
  static constexpr int kSections = 2;
  static constexpr int kHeights = 5;
  static constexpr std::int32_t kLong = 1 << 20;

  static constexpr T kHoldS = T(0.1);
  static constexpr T kFlatS = T(1.5);
  static constexpr T kLostS = 4;
  static constexpr T kSkewS = 20;
  static constexpr T kShortestS = T(0.24);
  static constexpr T kFilterDelayS = T(0.03);
  // Shares of the usual steepness. The diastolic wave comes early, and is gentler.
  static constexpr T kLeastBeat = T(0.45);
  static constexpr T kLeastEarlyBeat = T(0.7);
  // The mean change from one interval to the next, as a share of their sum.
  static constexpr T kFirstUnevenness = T(0.1);
  static constexpr T kMostUnevenness = T(0.11);

  bool longer(std::int32_t samples, T seconds) const {
    return T(samples) > seconds * fs_hz_ + T(0.499);
  }

  Index decide() {
    State& s = state_;
    const T height = s.steepest;
    s.steepest = 0;
    T sorted[kHeights];
    std::copy(std::begin(s.heights), std::end(s.heights), sorted);
    const T gap = T(s.since_beat);
    const T due = gap / s.interval;
    // The bar sinks once a pulse is overdue.
    const T share = due < T(0.65) ? kLeastEarlyBeat : kLeastBeat / std::max(T(1), due - T(0.3));
    const bool too_soon = s.beats > 0 && !longer(s.since_beat, kShortestS);
    if (too_soon || height <= share * small_median(sorted, kHeights)) return kNoBeat;

    for (int i = kHeights - 1; i > 0; --i) s.heights[i] = s.heights[i - 1];
    s.heights[0] = height;
    if (s.beats > 0) s.interval += (std::min(gap, 2 * fs_hz_) - s.interval) / 4;
    if (s.beats > 1) s.unevenness += (std::abs(gap - s.gap) / (gap + s.gap) - s.unevenness) / 12;
    s.beats = std::min<std::int32_t>(s.beats + 1, 2);
    s.gap = gap;
    s.since_beat = 0;
    return s.unevenness < kMostUnevenness ? 1 + Index(kFilterDelayS * fs_hz_ + T(0.001)) : kNoBeat;
  }

  // All that a fresh start forgets. Counts, the gap and the interval are in samples.
  struct State {
    SectionState<T> filters[kSections];
    T skew, steepest, gap, interval, unevenness;
    T heights[kHeights];  // The latest first.
    std::int32_t age, since_beat, beats;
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
