#pragma once

#include <cstdint>

#include "logs/numbers.hpp"
#include "vo2kit/stream/ecg_detector.hpp"
#include "vo2kit/stream/ppg_detector.hpp"
#include "vo2kit/vo2kit.h"

namespace vo2kit::causal {

using namespace logs;

/// Gives a detector's beats their indices and intervals.
template <class Detector>
class BeatFinder {
 public:
  explicit BeatFinder(double fs_hz) : detector_(fs_hz), fs_hz_(float(fs_hz)) {}

  std::int64_t samples() const { return samples_; }

  /// Jumps more of a gap, of which the detector has seen enough to start anew.
  void skip(std::int64_t samples) { samples_ += samples; }

  /// Returns true, and sets `beat`, when this sample shows one.
  bool push(float x, vo2_beat& beat) {
    if (!std::isfinite(x)) last_missing_ = samples_;
    const Index lag = detector_.push(x);
    ++samples_;
    if (lag == Detector::kNoBeat) return false;
    beat.index = samples_ - 1 - lag;
    const float rr_ms =
        float(std::int32_t(std::min<std::int64_t>(beat.index - last_beat_, 1 << 20))) * 1000 /
        fs_hz_;
    const bool unbroken = last_missing_ < last_beat_ && rr_ms <= kLongestMs;
    beat.rr_ms = unbroken ? rr_ms : kNan;
    last_beat_ = beat.index;
    return true;
  }

  template <class Archive>
  void keep(Archive& a) {
    a(detector_, samples_, last_beat_, last_missing_);
  }

 private:
  static constexpr float kLongestMs = 3000;

  Detector detector_;
  float fs_hz_;
  std::int64_t samples_ = 0, last_beat_ = -1, last_missing_ = -1;
};

using EcgFinder = BeatFinder<stream::EcgDetector<float>>;
using PpgFinder = BeatFinder<stream::PpgDetector<float>>;

/// Room for either. It holds neither until one is made in it, so that a program that calls for
/// neither links neither.
union AnyFinder {
  AnyFinder() : neither(0) {}

  char neither;
  EcgFinder ecg;
  PpgFinder ppg;
};

/// Tells a recent sample's time without dividing doubles, which takes 1 kB of flash.
class SampleClock {
 public:
  double time_s(std::int64_t index, float fs_hz) {
    constexpr int kStride = 1 << 16;
    for (; index - anchor_ >= kStride; anchor_ += kStride) anchor_s_ += double(kStride / fs_hz);
    return anchor_s_ + double(float(std::int32_t(index - anchor_)) / fs_hz);
  }

  template <class Archive>
  void keep(Archive& a) {
    a(anchor_, anchor_s_);
  }

 private:
  std::int64_t anchor_ = 0;
  double anchor_s_ = 0;
};

}  // namespace vo2kit::causal
