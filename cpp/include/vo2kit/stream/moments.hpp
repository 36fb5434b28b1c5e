#pragma once

#include <cmath>

#include "vo2kit/stream/tilt.hpp"
#include "vo2kit/view.hpp"

namespace vo2kit::stream {

/// Forward, sideways, vertical and the magnitude of those three, in that order.
struct StageMoments {
  double mean_g[4];
  double variance_g2[4];
};

/// Sums over acceleration less gravity, in the sensor's own axes. Turning the sums once gives the
/// moments in the body's directions, so no sample needs to be turned.
/// `V` is a number, or a SIMD vector of independent stretches.
template <class V>
struct MotionSums {
  static constexpr int kCount = 10;
  V sum[kCount];  // x, y, z, xx, xy, xz, yy, yz, zz, length

  VO2_INLINE void push(const Vector3<V>& d, V length) {
    sum[0] += d.x;
    sum[1] += d.y;
    sum[2] += d.z;
    sum[3] += d.x * d.x;
    sum[4] += d.x * d.y;
    sum[5] += d.x * d.z;
    sum[6] += d.y * d.y;
    sum[7] += d.y * d.z;
    sum[8] += d.z * d.z;
    sum[9] += length;
  }
};

/// The moments of `count` samples, from their sums. `Out` has the members of `StageMoments`.
template <class T, class Out = StageMoments>
Out to_moments(const MotionSums<T>& sums, T count, const Tilt<T>& tilt) {
  const T* s = sums.sum;
  Out out{};
  const auto set = [&](int i, T total, T total_of_squares) {
    const T mean = total / count;
    const T variance = total_of_squares / count - mean * mean;
    out.mean_g[i] = mean;
    out.variance_g2[i] = variance < 0 ? 0 : variance;
  };
  const Vector3<T> axes[3] = {tilt.forward, tilt.sideways, tilt.up};
  for (int i = 0; i < 3; ++i) {
    const Vector3<T>& a = axes[i];
    const Vector3<T> turned{dot(a, Vector3<T>{s[3], s[4], s[5]}),
                            dot(a, Vector3<T>{s[4], s[6], s[7]}),
                            dot(a, Vector3<T>{s[5], s[7], s[8]})};
    set(i, dot(a, Vector3<T>{s[0], s[1], s[2]}), dot(a, turned));
  }
  set(3, s[9], s[3] + s[6] + s[8]);
  return out;
}

/// The moments of a stage, sample by sample. The tilt must be known first: take it from the
/// seconds that the protocol drops at the start of the stage.
template <class T>
class StageAccumulator {
 public:
  explicit StageAccumulator(const Tilt<double>& tilt) { retilt(tilt); }

  /// Takes a better tilt: for the magnitude from here on, and for the directions throughout.
  void retilt(const Tilt<double>& tilt) {
    tilt_ = tilt;
    up_ = {T(tilt.up.x), T(tilt.up.y), T(tilt.up.z)};
  }

  void push(const Vector3<T>& acc_g) {
    const Vector3<T> d{acc_g.x - up_.x, acc_g.y - up_.y, acc_g.z - up_.z};
    recent_.push(d, magnitude(d));
    if (++count_ % kCarryEvery == 0) {
      earlier_ = total();
      recent_ = {};
    }
  }

  Index count() const { return count_; }
  StageMoments moments() const { return to_moments(total(), double(count_), tilt_); }

 private:
  // Minutes of float sums lose digits, and a microcontroller emulates double: so carry now and
  // then.
  static constexpr Index kCarryEvery = 256;

  MotionSums<double> total() const {
    MotionSums<double> all = earlier_;
    for (int i = 0; i < MotionSums<T>::kCount; ++i) all.sum[i] += double(recent_.sum[i]);
    return all;
  }

  Tilt<double> tilt_{};
  Vector3<T> up_{};
  MotionSums<T> recent_{};
  MotionSums<double> earlier_{};
  Index count_ = 0;
};

}  // namespace vo2kit::stream
