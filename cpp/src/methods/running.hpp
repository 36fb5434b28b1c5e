#pragma once

// Recognises running in an accelerometer's signal, and the direction of travel.

#include "logs/treadmill_log.hpp"
#include "methods/periodicity.hpp"

namespace vo2kit::methods {

constexpr int kRunningRateHz = StrideFinder::kHighestRateHz;
constexpr int kRunningWindow = RunningLog::kWindowS * kRunningRateHz;

constexpr bool is_leg(int site) {
  return site == VO2_THIGH || site == VO2_TIBIA || site == VO2_FOOT;
}

/// The stride in a window of three axes, in samples. NaN unless it moves as in a run.
template <class Sample>
float running_stride(const vo2_running_rules& rules, int site, const Sample (*window)[3],
                     float g_per_step) {
  StrideFinder finder(kRunningRateHz);
  float variance_g2 = 0;
  for (int axis = 0; axis < 3; ++axis) {
    float acc_g[kRunningWindow];
    for (int i = 0; i < kRunningWindow; ++i) acc_g[i] = float(window[i][axis]) * g_per_step;
    variance_g2 += centre(acc_g, kRunningWindow);
    finder.add_axis(acc_g, kRunningWindow);
  }
  const Peak stride = finder.stride();
  const float least_rms_g = is_leg(site) ? rules.least_leg_rms_g : rules.least_trunk_rms_g;
  const bool runs = variance_g2 >= square(least_rms_g) && stride.height >= rules.least_regularity;
  return runs ? stride.lag : kNan;
}

/// What the running windows of one stage add up to.
class Strides {
 public:
  /// Adds the last second of a window that has this stride.
  template <class Sample>
  void add(int site, const Sample (*window)[3], float stride) {
    stride_.add(stride);
    const int step = is_leg(site) ? 0 : nearest(stride / 2);
    const auto smooth = [window](int i, int axis) {
      return float(window[i - 2][axis] + window[i - 1][axis] + window[i][axis]);
    };
    for (int i = kRunningWindow - kRunningRateHz; i < kRunningWindow; ++i) {
      float now[3];
      float before[3];
      for (int a = 0; a < 3; ++a) {
        now[a] = smooth(i, a);
        before[a] = smooth(i - step, a);
      }
      for (int a = 0, k = 0; a < 3; ++a) {
        for (int b = a; b < 3; ++b, ++k) {
          spread_[k] += now[a] * now[b];
          lagged_[k] += (now[a] * before[b] + before[a] * now[b]) / 2;
        }
      }
    }
  }

  float cadence_steps_min() const { return 120 * kRunningRateHz / stride_.value(); }

  /// Turns two level axes about the vertical, so that the first points along the direction of
  /// travel. False if the movement does not show that.
  bool find_heading(const vo2_running_rules& rules, int site, Vector& forward,
                    Vector& sideways) const;

  template <class Archive>
  void keep(Archive& a) {
    a(stride_, spread_, lagged_);
  }

 private:
  /// Sums of products of two axes: xx, xy, xz, yy, yz, zz.
  using Products = float[6];

  Mean stride_;
  Products spread_ = {}, lagged_ = {};  // The latter with what came a step before.
};

}  // namespace vo2kit::methods
