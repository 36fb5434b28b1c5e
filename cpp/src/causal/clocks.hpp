#pragma once

// Keeps sensors with clocks of their own in step.

#include "logs/numbers.hpp"

namespace vo2kit::causal {

/// Holds an even signal to the times of its blocks. A method always sees the nominal rate: where
/// the sensor runs slow or fast, a sample is repeated or passed over now and then, which unlike
/// interpolation leaves the amplitudes as they are.
class BlockClock {
 public:
  enum Verdict : std::uint8_t { kFollows, kAfterGap, kOverlaps, kWaits };

  /// How many the method has had, missing ones included.
  double samples() const { return samples_; }
  float seconds(double fs_hz) const { return float(samples_) / float(fs_hz); }
  bool timed() const { return timed_; }
  /// Whether the sensor is further from its nominal rate than can be made up for.
  bool losing() const { return std::abs(slip_) >= kMostSlip; }
  /// Whether a block was passed over for a time that this one does not confirm.
  bool contradicts(double start_s) const { return float(start_s) < held_s_; }

  void count(double samples) {
    samples_ += samples;
    since_ += float(samples);
  }

  /// Takes the time of the next sample. After `kAfterGap`, add missing samples up to that time, and
  /// then call `restart`.
  Verdict stamp(double start_s, double fs_hz) {
    const auto rate_hz = float(fs_hz);
    const auto behind = float(start_s * fs_hz - samples_);
    const float allowed = kJitterS * rate_hz + kMostDrift * since_;
    if (behind - owed_ < -allowed) return kOverlaps;
    // Believing a wild time would cost all blocks until then, so a great leap needs a second one.
    const bool confirmed = held_s_ > 0 && !contradicts(start_s);
    held_s_ = behind > kLongestSureGapS * rate_hz && !confirmed ? float(start_s) : 0;
    if (held_s_ > 0) return kWaits;
    timed_ = true;
    if (behind - owed_ > allowed) return kAfterGap;

    const float excess = std::max(0.0F, std::abs(behind) - std::max(1.0F, kCloseS * rate_hz));
    const float slip = std::min(kMostSlip, excess / std::max(since_, kCatchUpS * rate_hz));
    slip_ = std::copysign(slip, behind);
    owed_ = behind;
    since_ = 0;
    return kFollows;
  }

  void restart() { since_ = owed_ = slip_ = phase_ = 0; }

  bool slips() const { return slip_ != 0; }

  /// How many times the method gets the next sample: once, or else twice or not at all.
  int copies() {
    phase_ += slip_;
    const int extra = int(phase_);
    phase_ -= float(extra);
    owed_ -= float(extra);
    if (owed_ * slip_ <= 0) slip_ = 0;
    return 1 + extra;
  }

  template <class Archive>
  void keep(Archive& a) {
    a(samples_, since_, owed_, slip_, phase_, held_s_, timed_);
  }

 private:
  // A time that is off by less than this, and than the drift explains, is no gap.
  static constexpr float kJitterS = 0.25F;
  static constexpr float kMostDrift = 0.05F;
  static constexpr float kMostSlip = 2 * kMostDrift;
  // An interrupt's delay is not chased.
  static constexpr float kCloseS = 0.025F;
  static constexpr float kCatchUpS = 5;
  static constexpr float kLongestSureGapS = 86400;

  double samples_ = 0;
  float since_ = 0, owed_ = 0;  // In samples: since the last time, and behind it.
  float slip_ = 0, phase_ = 0, held_s_ = 0;
  bool timed_ = false;
};

/// Notices two signals that are pushed side by side, and yet reach different times. One that has
/// merely paused or ended is level with the other at its own turn, or has no more turns.
class StepCheck {
 public:
  enum Side : std::uint8_t { kNeither, kAcceleration, kHeart };

  bool begins_turn(Side side) const { return side != side_; }

  /// `step_s` is how far apart the heart's values may be.
  void turn(Side side, float acc_s, float heart_s, float step_s) {
    const float allowed_s = std::max(step_s, std::min(kMostShare * acc_s, kLongestLeadS));
    // Over days it stays noticed, since a drift of one block's length looks like none.
    const bool apart =
        std::abs(acc_s - heart_s) > allowed_s || (out_of_step() && allowed_s >= kLongestLeadS);
    turns_apart_ = apart ? std::min(kTurns, std::uint8_t(turns_apart_ + 1)) : 0;
    side_ = side;
  }

  bool out_of_step() const { return turns_apart_ == kTurns; }

  template <class Archive>
  void keep(Archive& a) {
    a(side_, turns_apart_);
  }

 private:
  static constexpr float kMostShare = 0.005F;
  static constexpr float kLongestLeadS = 600;
  static constexpr std::uint8_t kTurns = 6;

  Side side_ = kNeither;
  std::uint8_t turns_apart_ = 0;
};

}  // namespace vo2kit::causal
