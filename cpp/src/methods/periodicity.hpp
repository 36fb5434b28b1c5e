#pragma once

// How a movement repeats itself.

#include "methods/hosted.hpp"

namespace vo2kit::methods {

/// Takes the mean off `x`, and returns the mean square of what is left.
float centre(float* x, int n);

struct Peak {
  float lag;
  float height;  ///< -1 if there is no peak.
};

/// Where a peak at `at[0]` lies between its neighbours, and how high it is as a share of `power`.
Peak peak_at(const float* at, int lag, float power);

/// Finds the stride of a run, from one axis after another.
class StrideFinder {
 public:
  static constexpr int kHighestRateHz = 25;

  explicit StrideFinder(int rate_hz);

  /// Smooths and centres the samples in place.
  void add_axis(float* acc_g, int n);
  /// In samples.
  Peak stride() const;

 private:
  /// Two steps, at 130 to 220 a minute. Walking is slower.
  static constexpr float kShortestS = 0.54F, kLongestS = 0.93F;

  int first_, end_;
  float power_ = 0;
  float sums_[int((kLongestS - kShortestS) * kHighestRateHz) + 4] = {};
};

/// The step rate that `kSamples` rows of three axes would have as a run.
template <int kSamples>
float cadence_steps_min(const float (*xyz_g)[3], int rate_hz) {
  StrideFinder finder(rate_hz);
  for (int axis = 0; axis < 3; ++axis) {
    float acc_g[kSamples];
    for (int i = 0; i < kSamples; ++i) acc_g[i] = xyz_g[i][axis];
    finder.add_axis(acc_g, kSamples);
  }
  return float(120 * rate_hz) / finder.stride().lag;
}

}  // namespace vo2kit::methods
