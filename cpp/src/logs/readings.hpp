#pragma once

// What all timed readings pass through before they reach a log.

#include "logs/numbers.hpp"

namespace vo2kit::logs {

/// Keeps one wild time from costing more than its own reading. A reading that leaps ahead waits for
/// the next: if that is later still the leap was a gap, and if not the time was wrong.
class TimeGate {
 public:
  explicit TimeGate(float longest_step_s = vo2_rules_shared.heart.longest_step_s)
      : longest_step_s_(longest_step_s) {}

  /// No later reading may be before this.
  double clock_s() const { return clock_s_; }
  VO2_ONE_COPY double latest_s() const { return std::max(clock_s_, held_s_); }
  /// The reading at `latest_s` if it waits, or else NaN.
  float waiting() const { return held_s_ > clock_s_ ? held_ : kNan; }

  /// Calls `emit(time_s, value)` for each reading that is sure. False if it dropped one.
  template <class Emit>
  bool push(double time_s, float value, const Emit& emit) {
    const bool dropped = time_s < held_s_;
    if (held_s_ > clock_s_ && !dropped) emit(clock_s_ = held_s_, held_);
    const bool leaps = float(time_s - clock_s_) > longest_step_s_;
    held_s_ = leaps ? time_s : 0;
    held_ = value;
    if (!leaps) emit(clock_s_ = time_s, value);
    return !dropped;
  }

  template <class Archive>
  void keep(Archive& a) {
    a(clock_s_, held_s_, held_);
  }

 private:
  double clock_s_ = 0, held_s_ = 0;
  float held_ = 0, longest_step_s_;
};

/// Tells a gap from the usual step of a device that records sparsely.
class Spacing {
 public:
  /// Whether a straight line may be drawn across this step.
  bool bridges(float step_s) {
    constexpr vo2_heart_signal_rules kRules = vo2_rules_shared.heart;
    const bool sparse = usual_s_ > 0.8F * kRules.longest_step_s;
    const float longest_s =
        sparse ? std::min(2 * usual_s_, kRules.longest_sparse_step_s) : kRules.longest_step_s;
    usual_s_ = usual_s_ == 0 ? std::min(step_s, kRules.longest_sparse_step_s / 2)
                             : (usual_s_ + std::min(step_s, longest_s)) / 2;
    return step_s <= longest_s;
  }

  template <class Archive>
  void keep(Archive& a) {
    a(usual_s_);
  }

 private:
  float usual_s_ = 0;
};

}  // namespace vo2kit::logs
