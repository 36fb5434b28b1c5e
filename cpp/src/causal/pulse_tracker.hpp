#pragma once

#include <array>
#include <cstdint>

#include "beats/motion_fit.hpp"
#include "beats/pulse_odds.hpp"
#include "causal/pulse_input.hpp"
#include "vo2kit/vo2kit.h"

namespace vo2kit::causal {

/// Tracks the heart rate of a moving PPG, in windows of 8 s that begin every 2 s. A window's rate
/// is ready as soon as both signals reach its end. docs/beats.md has the method.
///
/// Both signals start at 0 s. Either may run `kLeadS` ahead of the other without changing any
/// result. The windows that one leaves further behind get no rate. After each push or skip, call
/// `next` until it returns false.
class PulseTracker {
 public:
  static constexpr int kWindowS = 8;
  static constexpr int kStepS = 2;
  static constexpr int kLeadS = 10;

  static constexpr bool takes(double ppg_fs_hz, double acc_fs_hz) {
    return ppg_fs_hz >= 19.5 && ppg_fs_hz <= 20000 && acc_fs_hz >= 10 && acc_fs_hz <= 20000;
  }

  PulseTracker(double ppg_fs_hz, double acc_fs_hz);

  double ppg_fs_hz() const { return ppg_fs_hz_; }
  double acc_fs_hz() const { return acc_fs_hz_; }
  bool ppg_is_behind() const { return ppg_slots_.count < acc_slots_.count; }
  /// False if the acceleration so far is mostly too large to be in g.
  bool is_in_g() const { return scale_.passes(); }

  /// NaN is a missing sample.
  void push_ppg(float x);
  void push_acc(const float* acc_g);

  /// As `count` missing samples, in bounded time. `next` leaves out most windows of a long gap.
  void skip_ppg(std::uint64_t count);
  void skip_acc(std::uint64_t count);

  /// Returns true, and sets `pulse`, if another window is ready.
  bool next(vo2_pulse& pulse);

  template <class Archive>
  void keep(Archive& a) {
    a(ppg_, acc_, scale_, ppg_slots_, acc_slots_, ppg_drift_, acc_drift_, start_, followed_,
      windows_, effort_g_, line_share_, settled_bpm_, support_around_, support_lately_);
    for (std::size_t i = 0; i < Fit::kWeights; ++i) {
      for (std::size_t j = i; j <= Fit::kWeights; ++j) a(fit_.sums[i][j]);
    }
    for (float& share : belief_) a(share);
  }

 private:
  using Fit = beats::MotionFit<float>;

  static constexpr int kLength = kWindowS * beats::kTrackRateHz;
  static constexpr int kStep = kStepS * beats::kTrackRateHz;
  // A window, its lags, the lead, and the slots by which one sample can overshoot.
  static constexpr int kHeld = kLength - Fit::kFirstLag + kLeadS * beats::kTrackRateHz + 8;

  using Frame = std::array<float, kLength>;

  // The last `kHeld` slots.
  template <class Cell, int kChannels>
  struct Slots {
    std::int64_t count = 0;
    std::uint16_t head = 0;
    Cell cells[kHeld][kChannels] = {};

    Cell* append() {
      ++count;
      head = std::uint16_t((head + 1) % kHeld);
      return cells[head];
    }
    const Cell* at(std::int64_t slot) const {
      return cells[std::uint32_t(head + kHeld + 1 + slot - count) % kHeld];
    }
    template <class Archive>
    void keep(Archive& a) {
      a(count, head, cells);
    }
  };

  void close_ppg(std::int64_t slots);
  void close_acc(std::int64_t slots);
  void read_acc(int row, float* axes_g) const;
  Fit::Terms terms_at(int row) const;

  bool cut_frame();
  void catch_up();
  void drop_drift();
  void take_out_motion();
  beats::Movement<float> weigh();
  void average(float& mean, float x, int windows) const;
  void drift(float rise_bpm);
  bool update_belief(const beats::Movement<float>& movement);
  void follow(vo2_pulse& pulse);

  double ppg_fs_hz_, acc_fs_hz_;
  stream::Section<float> highpass_;
  SlotReducer<1> ppg_;
  SlotReducer<3> acc_;
  logs::MedianCheck scale_;
  Slots<float, 1> ppg_slots_;
  Slots<std::int16_t, 3> acc_slots_;  // Without drift.
  DriftFilter ppg_drift_;             // As it stands at the window's start.
  DriftFilter acc_drift_[3];

  std::int64_t start_ = 0;     // The next window's first slot.
  std::int64_t followed_ = 0;  // That of the last whole window.
  std::uint8_t windows_ = 0;   // The whole ones since the tracker last forgot all, up to 255.
  Fit fit_;                    // Of the slots before the window.
  beats::ByRate<float> belief_{};
  // Means over the last windows.
  float effort_g_ = 0, line_share_ = 0, settled_bpm_ = 0, support_around_ = 0, support_lately_ = 0;

  // One window's work, which would not fit on a microcontroller's stack.
  Frame frame_, motion_;
  Fit system_;
  beats::Spectrum<float> left_, from_motion_, spare_;
  beats::ByRate<float> odds_;
};

}  // namespace vo2kit::causal

struct vo2_pulse_tracker : vo2kit::causal::PulseTracker {
  using PulseTracker::PulseTracker;
};
