#pragma once

// How a heart rate behaves, and when a pulse counts as seen, for the batch tracker (in double) and
// the causal one (in float). docs/beats.md has the method.

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "vo2kit/view.hpp"

namespace vo2kit::beats {

constexpr Index kTrackRateHz = 25;
constexpr double kSmoothingS = 0.06;
constexpr double kDriftHz = 0.5;
/// A spike is this many times further from the median than a usual second's furthest value.
constexpr float kSpikeLevels = 5;

constexpr Index kLowestBpm = 30;
constexpr Index kRates = 211;  ///< One for each bpm, up to 240.

/// The RMS acceleration of a wrist that barely moves.
constexpr double kStillG = 0.02;
/// How far the support for a rate is averaged, for its quality and for a pulse that is hidden.
constexpr double kAroundS = 14;
constexpr double kLatelyS = 30;

template <class T>
using ByRate = std::array<T, kRates>;

constexpr bool is_whole(Index bad, Index length) { return 8 * bad <= length; }

/// From 0 for a wrist at rest to 1 for one that moves.
template <class T>
T moving(T motion_rms_g) {
  return motion_rms_g * motion_rms_g / (motion_rms_g * motion_rms_g + T(kStillG * kStillG));
}

/// How the wrist moves in a window, and in those near it.
template <class T>
struct Movement {
  T moves;
  T effort_g;
  T rhythm;  ///< From 0 for jolts to 1 for a stride.

  Movement(T motion_rms_g, T mean_rms_g, T mean_line_share)
      : moves(moving(motion_rms_g)),
        effort_g(mean_rms_g),
        rhythm(std::clamp((mean_line_share - T(0.15)) / T(0.15), T(0), T(1))) {}

  /// Where the spectrum says little, a harder stride makes a faster heart a little likelier.
  T usual_bpm() const { return 70 + 20 * moving(effort_g) + 90 * effort_g / (effort_g + T(0.8)); }

  /// What a rate loses in log odds, per squared log of its ratio to the usual one. An arm can jolt
  /// at any heart rate.
  T pull(T of_a_stride) const { return T(0.125) + of_a_stride * moves * rhythm; }

  bool striding() const { return effort_g > T(0.2) && rhythm > T(2.0 / 3); }
};

/// How the rate moves in 2 s: mostly by a bpm or two, at times by ten.
template <class T>
T drift_odds(T change_bpm) {
  const T usual = change_bpm / T(1.8);
  return std::exp(T(-0.5) * usual * usual) / T(1.8) + T(0.05) * std::exp(-std::abs(change_bpm) / 4);
}

/// No rate is ever ruled out.
constexpr double kLeastBelief = 1e-20;

template <class T>
T median_bpm(const ByRate<T>& belief) {
  T left = std::accumulate(belief.begin(), belief.end(), T(0)) / 2;
  std::size_t f = 0;
  for (; f + 1 < kRates && belief[f] < left; ++f) left -= belief[f];
  return T(kLowestBpm + f) - T(0.5) + left / belief[f];
}

template <class T>
std::size_t bin_of(T bpm) {
  return std::size_t(std::min(T(kRates - 1), std::max(T(0), bpm + T(0.5) - kLowestBpm)));
}

/// A window's support for a rate, beyond what a path through pure noise finds.
template <class T>
T support_for(T bpm, const ByRate<T>& odds) {
  return std::min(T(4), std::log(odds[bin_of(bpm)])) - T(0.3);
}

template <class T>
T quality_of(T support_around) {
  return std::clamp(support_around / T(1.5), T(0), T(1));
}

/// Motion can hide a pulse for a while, and a runner's can stay on the cadence for minutes.
/// Otherwise, one that does not show is not there.
template <class T>
bool has_pulse(T quality, T support_lately, const Movement<T>& movement) {
  return quality > T(0.2) ||
         (movement.moves > T(0.5) && (support_lately > 0 || movement.striding()));
}

}  // namespace vo2kit::beats
