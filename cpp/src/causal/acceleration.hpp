#pragma once

// An accelerometer's samples as they come.

#include <cstdint>

#include "logs/numbers.hpp"
#include "vo2kit/stream/activity_input.hpp"

namespace vo2kit::causal {

using namespace logs;

/// As `size_if_taken`, whose form without branches costs a microcontroller more.
inline bool is_taken(const float* acc_g, float most_g = stream::kLargestG) {
  const float size_g = std::abs(acc_g[0]) + std::abs(acc_g[1]) + std::abs(acc_g[2]);
  return size_g > 0 && size_g < most_g;
}

/// Judges the unit by the usual length of the mean over 2 s.
class GravityCheck {
 public:
  void add(const Vector& sum_g, float samples) {
    if (samples == 0) return;
    seen_ = true;
    lengths_.add(stream::magnitude(sum_g) / samples, vo2_rules_limits.gravity_g[0],
                 vo2_rules_limits.gravity_g[1]);
  }

  vo2_status status() const {
    if (!seen_) return VO2_NO_ACCELERATION;
    return lengths_.passes() ? VO2_OK : VO2_ACCELERATION_UNIT;
  }

  template <class Archive>
  void keep(Archive& a) {
    a(lengths_, seen_);
  }

 private:
  MedianCheck lengths_;
  bool seen_ = false;
};

/// Makes a copy at a low rate for finding segments. In a gap it holds the last sample for a moment,
/// and then the recent mean.
class Accelerometer {
 public:
  Accelerometer(double fs_hz, int coarse_hz)
      : decimator_(Decimator::step_ticks(fs_hz) / coarse_hz * stream::activity::kRateHz),
        coarse_hz_(coarse_hz) {}

  /// Once the samples have shown that they are in g, one far beyond any step is missing.
  bool takes(const float* acc_g) const { return is_taken(acc_g, most_g_); }

  /// Calls `emit(coarse_g)` for each low-rate sample that this one completes. Returns false if it
  /// is missing.
  template <class Emit>
  VO2_INLINE bool push(const float* acc_g, const Emit& emit) {
    const bool taken = takes(acc_g);
    if (taken) {
      last_g_ = {acc_g[0], acc_g[1], acc_g[2]};
      age_ = 0;
    } else {
      ++missing_;
      if (age_ > 1) last_g_ = usual_g_;
    }
    advance(last_g_, emit);
    return taken;
  }

  /// Takes a guess in the place of a missing sample.
  template <class Emit>
  void push_guess(const Vector& acc_g, const Emit& emit) {
    ++missing_;
    advance(acc_g, emit);
  }

  const Vector& last_g() const { return last_g_; }
  vo2_status status() const { return gravity_.status(); }

  /// The share of the samples since the last call that were missing.
  float take_missing_share() {
    const float share = samples_ > 0 ? float(missing_) / float(samples_) : 0;
    missing_ = samples_ = 0;
    return share;
  }

  template <class Archive>
  void keep(Archive& a) {
    a(decimator_, last_g_, usual_g_, sum_g_, most_g_, samples_, missing_, summed_, age_, gravity_);
  }

 private:
  using Decimator = stream::activity::Decimator;

  template <class Emit>
  VO2_INLINE void advance(const Vector& acc_g, const Emit& emit) {
    ++samples_;
    decimator_.push_taken(acc_g, true, [&](const Vector& mean_g, bool) {
      weigh(mean_g);
      emit(mean_g);
    });
  }

  void weigh(const Vector& mean_g) {
    sum_g_ = sum_g_ + mean_g;
    age_ = std::min(age_ + 1, kLongAgo);
    if (++summed_ < 2 * coarse_hz_) return;
    const auto count = float(summed_);
    if (age_ <= summed_) gravity_.add(sum_g_, count);
    most_g_ = status() == VO2_OK ? vo2_rules_shared.acc.largest_g : float(stream::kLargestG);
    usual_g_ = {sum_g_.x / count, sum_g_.y / count, sum_g_.z / count};
    sum_g_ = {};
    summed_ = 0;
  }

  static constexpr int kLongAgo = 1000;

  Decimator decimator_;
  Vector last_g_{0, 0, 1}, usual_g_{0, 0, 1}, sum_g_{};
  float most_g_ = stream::kLargestG;
  std::uint32_t samples_ = 0, missing_ = 0;
  int coarse_hz_, summed_ = 0;
  int age_ = kLongAgo;  // Of the last sample that was taken, in low-rate samples.
  GravityCheck gravity_;
};

/// Counts the samples that pile up at an end of an axis, as they do at the end of the range.
class Piles {
 public:
  VO2_INLINE void push(const Vector& acc_g) {
    offer(0, acc_g.x);
    offer(2, acc_g.y);
    offer(4, acc_g.z);
  }

  int samples() const {
    int total = 0;
    for (const End& end : ends_) total += end.is_pile() ? end.at_top : 0;
    return total;
  }

  /// The least size at which there is a pile, or infinity.
  float range_g() const {
    float least_g = INFINITY;
    for (const End& end : ends_) least_g = end.is_pile() ? std::min(least_g, end.top_g) : least_g;
    return least_g;
  }

  template <class Archive>
  void keep(Archive& a) {
    for (End& end : ends_) a(end.least_g, end.top_g, end.at_top, end.just_below);
  }

 private:
  static constexpr float kJustBelow = 0.98F;

  struct End {
    float least_g = kJustBelow * vo2_rules_limits.narrowest_range_g;
    float top_g = 0;
    int at_top = 0, just_below = 0;

    bool is_pile() const {
      return top_g >= vo2_rules_limits.narrowest_range_g && at_top >= 10 &&
             2 * at_top >= 3 * just_below;
    }

    void add(float size_g) {
      constexpr int kMost = 1 << 28;
      if (vo2_rules_limits.at_the_end * size_g > top_g) {
        just_below = kJustBelow * size_g > top_g ? 0 : std::min(kMost, just_below + at_top);
        at_top = 0;
        top_g = size_g;
        least_g = std::max(least_g, kJustBelow * size_g);
      }
      int& count = size_g >= vo2_rules_limits.at_the_end * top_g ? at_top : just_below;
      count = std::min(kMost, count + 1);
    }
  };

  VO2_INLINE void offer(int axis, float x_g) {
    End& end = ends_[axis + (std::signbit(x_g) ? 1 : 0)];
    if (std::abs(x_g) >= end.least_g) end.add(std::abs(x_g));
  }

  End ends_[6];
};

}  // namespace vo2kit::causal
