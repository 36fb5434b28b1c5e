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
/// A peak of the band-passed envelope is a beat if it clears a bar, which rises with the noise.
/// In noise, a steady rhythm raises it further for a peak that comes early.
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

  explicit EcgDetector(double fs_hz) : fs_hz_(takes(fs_hz) ? T(fs_hz) : 0) {
    if (!valid()) return;
    bandpass_of_order_2(T(8.5) / fs_hz_, 35 / fs_hz_, sections_);
    sections_[kSmoother] = lowpass_of_order_2(6 / fs_hz_);
    sections_[kLeveller] = highpass_of_order_1(T(1.5) / fs_hz_);
  }

  /// False for a rate outside the range. Such a detector finds nothing.
  bool valid() const { return fs_hz_ > 0; }

  /// Returns how many samples ago a newly found beat was, or `kNoBeat`. NaN is a missing sample.
  Index push(T x) {
    const bool missing = !std::isfinite(x);
    missing_ = missing ? one_more(missing_) : Count{0};
    still_ = missing || x == last_x_ ? one_more(still_) : Count{0};
    if (!missing) last_x_ = x;
    if (!valid() || longer(missing_, kHoldS) || longer(still_, kFlatS)) {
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
    return state_.score > 0 && longer(state_.since_peak, kConfirmS) ? decide() : kNoBeat;
  }

  template <class Archive>
  void keep(Archive& a) {
    State& s = state_;
    a(s.filters, s.offset, s.envelope, s.mean, s.deflection, s.peak, s.interval, s.heights);
    a(s.score, s.jitter, s.clutter, s.rejected, s.rising);
    a(s.age, s.since_deflection, s.since_peak, s.peak_lag, s.since_beat, last_x_, missing_, still_);
  }

 private:
  using Count = std::int16_t;

  static constexpr int kSmoother = 2;
  static constexpr int kLeveller = 3;
  static constexpr int kSections = 4;
  static constexpr int kHeights = 5;
  static constexpr Count kLong = 1 << 14;

  static constexpr T kHoldS = T(0.02);
  static constexpr T kFlatS = T(1.5);
  static constexpr T kLostS = 4;
  static constexpr T kSearchS = T(0.14);
  static constexpr T kConfirmS = T(0.19);
  static constexpr T kTWaveS = T(0.36);
  static constexpr T kMeanS = 2;

  // The bar, as a share of the usual height, and what the envelope's mean and the clutter add.
  static constexpr T kLeastBeat = T(0.13);
  static constexpr T kPerMean = T(0.93);
  static constexpr T kPerClutter = T(0.68);
  static constexpr T kLeastOnTWave = T(0.53);
  // In usual intervals: the bar rises for a peak before the first, and sinks after the second.
  static constexpr T kDue = T(0.9);
  static constexpr T kOverdue = T(2.3);
  static constexpr T kFullyEarlyBy = T(0.3);
  static constexpr T kEarlyPerClutter = 9;
  // At this jitter, the rhythm counts half.
  static constexpr T kSteadyJitter = T(0.15);
  // More height than this is no merit, so that an artefact does not displace a beat that is due.
  static constexpr T kTallest = T(1.15);

  // The weights of the latest beat in two running means.
  static constexpr T kJitterRate = T(0.09);
  static constexpr T kClutterRate = T(0.03);
  static constexpr T kFirstJitter = T(0.4);
  // One odd beat moves the interval by no more than this many jitters.
  static constexpr T kIntervalStep = T(0.31);

  // Beats are reported if they are this many times the envelope's mean. Noise has less contrast,
  // and so has a fast heart in noise; but noise keeps no rhythm, and flutter is faster still.
  static constexpr T kLeastContrast = T(1.3);
  static constexpr T kContrastPerJitter = T(1.9);
  static constexpr T kFlutterS = T(0.3);
  static constexpr T kContrastPerFlutterS = 11;

  static Count one_more(Count count) { return Count(std::min<int>(count + 1, kLong)); }

  // Half a sample keeps rounding from deciding a comparison with a whole number of samples.
  bool longer(int samples, T seconds) const { return T(samples) > seconds * fs_hz_ + T(0.499); }

  void follow(T x) {
    State& s = state_;
    const T band = step(sections_[1], s.filters[1], step(sections_[0], s.filters[0], x));
    const T envelope = step(sections_[kSmoother], s.filters[kSmoother], std::abs(band));
    const T deflection = std::abs(step(sections_[kLeveller], s.filters[kLeveller], x));
    s.age = one_more(s.age);
    s.mean += (envelope - s.mean) / std::min(T(s.age), kMeanS * fs_hz_);
    ++s.since_peak;
    const bool rising = envelope > s.envelope;
    const bool learned = longer(s.age, T(kLearningS));
    if (s.rising && !rising && s.envelope > s.mean && learned) weigh_peak();
    s.rising = rising;
    s.envelope = envelope;
    if (longer(++s.since_deflection, kSearchS) || deflection >= s.deflection) {
      s.deflection = deflection;
      s.since_deflection = 0;
    }
  }

  Index learn() {
    State& s = state_;
    std::fill(std::begin(s.heights), std::end(s.heights), std::max(s.heights[0], s.envelope));
    s.interval = fs_hz_;
    s.jitter = kFirstJitter;
    s.score = 0;
    return kNoBeat;
  }

  T usual_height() const {
    T sorted[kHeights];
    std::copy(std::begin(state_.heights), std::end(state_.heights), sorted);
    return small_median(sorted, kHeights);
  }

  // Of the peaks that follow one another closely, the one that clears its bar best is kept.
  void weigh_peak() {
    State& s = state_;
    const T usual = usual_height();
    const T due = T(s.since_beat) / s.interval;
    T bar = (kLeastBeat + kPerMean * s.mean / usual + kPerClutter * s.clutter) /
            std::max(T(1), due + (1 - kOverdue));
    if (!longer(s.since_beat, kTWaveS)) {
      bar = std::max(bar, kLeastOnTWave * std::min(T(1), s.heights[0] / usual));
    }
    const T early = std::min(T(1), std::max(T(0), (kDue - due) / kFullyEarlyBy));
    const T unsteady = s.jitter / kSteadyJitter;
    bar += kEarlyPerClutter * s.clutter * early / (1 + unsteady * unsteady);
    const T height = s.envelope / usual;
    const T score = std::min(height, kTallest) / bar + height / 1000;
    if (!(score > s.score)) return;
    s.score = score;
    s.peak = s.envelope;
    s.since_peak = 1;
    s.peak_lag = s.since_deflection;
  }

  Index decide() {
    State& s = state_;
    const bool is_beat = s.score > 1;
    s.score = 0;
    const T change = std::min(T(s.since_beat - s.since_peak), 2 * fs_hz_) / s.interval - 1;
    if (!is_beat) {
      const T height = s.peak / usual_height();
      // A peak like a beat, halfway to the next, may mean that every other beat is being missed.
      if (std::abs(height - 1) < T(0.25) && std::abs(change + T(0.5)) < T(0.1)) {
        s.jitter += T(0.1);
      } else {
        s.rejected = std::max(s.rejected, std::min(height, T(1)));
      }
      return kNoBeat;
    }

    for (int i = kHeights - 1; i > 0; --i) s.heights[i] = s.heights[i - 1];
    s.heights[0] = s.peak;
    s.jitter += kJitterRate * (std::min(std::abs(change), T(1)) - s.jitter);
    const T most = kIntervalStep * s.jitter;
    s.interval *= 1 + std::min(most, std::max(-most, change / 2));
    s.clutter += kClutterRate * (s.rejected - s.clutter);
    s.rejected = 0;
    s.since_beat = s.since_peak;
    const T contrast = kLeastContrast + kContrastPerJitter * s.jitter +
                       kContrastPerFlutterS * std::max(T(0), kFlutterS - s.interval / fs_hz_);
    return usual_height() > contrast * s.mean ? s.since_peak + s.peak_lag : kNoBeat;
  }

  // All that a fresh start forgets. Counts and the interval are in samples.
  struct State {
    SectionState<T> filters[kSections];
    T offset, envelope, mean, deflection, peak, interval;
    T heights[kHeights];  // The latest first.
    T score;              // Of the peak that waits, over its bar. 0 if none does.
    T jitter;             // By what share the intervals stray from the usual one.
    T rejected;           // The tallest peak since the last beat, as a share of the usual height.
    T clutter;            // Its mean.
    Count age, since_deflection, since_peak, peak_lag, since_beat;
    bool rising;
  };

  Section<T> sections_[kSections] = {};
  State state_{};
  T fs_hz_;
  T last_x_ = 0;
  Count missing_ = kLong;
  Count still_ = 0;
};

}  // namespace vo2kit::stream
