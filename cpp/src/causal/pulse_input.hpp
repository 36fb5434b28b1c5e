#pragma once

// What the pulse tracker does to each signal as it arrives.

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "beats/pulse_model.hpp"
#include "logs/numbers.hpp"
#include "vo2kit/stream/biquad.hpp"

namespace vo2kit::causal {

/// Brings a signal of 10 Hz or more to slots at `beats::kTrackRateHz`. A slot is the mean under a
/// triangle that ends with it, or NaN if nearly all of that is missing.
template <int kChannels>
class SlotReducer {
 public:
  /// No more slots than this hold any one sample.
  static constexpr int kOpen = 5;

  explicit SlotReducer(double fs_hz)
      // Rounding up keeps a slot that ends just at a sample from closing a sample late.
      : step_(std::uint64_t(beats::kTrackRateHz * double(kOneSlot) / fs_hz) + 1),
        reach_(beats::kTrackRateHz * std::max(float(beats::kSmoothingS), 1 / float(fs_hz))),
        least_weight_(kLeastShare * reach_ * reach_ * float(fs_hz) / beats::kTrackRateHz) {}

  /// Returns how many slots end with this sample. Call `close` for each.
  int push(const float* x) {
    bool present = true;
    for (int c = 0; c < kChannels; ++c) present = present && std::abs(x[c]) < kLargest;
    if (present) add(x);
    const std::uint64_t phase = phase_ + step_;
    phase_ = std::uint32_t(phase);
    return int(phase >> 32);
  }

  /// The same for `count` missing samples.
  std::int64_t skip(std::uint64_t count) {
    const std::uint64_t low = std::uint32_t(count);
    const std::uint64_t phase = phase_ + low * std::uint32_t(step_);
    phase_ = std::uint32_t(phase);
    return std::int64_t((count >> 32) * step_ + low * (step_ >> 32) + (phase >> 32));
  }

  void close(float* out) {
    for (int c = 0; c < kChannels; ++c) {
      out[c] = weights_[0] > least_weight_ ? last_[c] + sums_[c][0] / weights_[0] : logs::kNan;
      shift(sums_[c]);
    }
    shift(weights_);
  }

  template <class Archive>
  void keep(Archive& a) {
    a(phase_, last_, sums_, weights_);
  }

 private:
  static constexpr std::uint64_t kOneSlot = std::uint64_t{1} << 32;
  static constexpr float kLeastShare = 0.19F;
  static constexpr float kLargest = 1e30F;

  static void shift(float (&open)[kOpen]) {
    for (int k = 1; k < kOpen; ++k) open[k - 1] = open[k];
    open[kOpen - 1] = 0;
  }

  // The sums are of differences from the last sample. So a large level costs no digits, and a flat
  // line stays exactly flat.
  void add(const float* x) {
    const float phase = float(phase_) / float(kOneSlot);
    for (int k = 0; k < kOpen; ++k) {
      for (int c = 0; c < kChannels; ++c) sums_[c][k] += weights_[k] * (last_[c] - x[c]);
      weights_[k] += std::max(0.0F, reach_ - std::abs(float(k + 1) - reach_ - phase));
    }
    std::copy_n(x, kChannels, last_);
  }

  std::uint64_t step_;  // From sample to sample. It and the phase count in 1 / kOneSlot.
  float reach_;         // In slots.
  float least_weight_;
  std::uint32_t phase_ = 0;
  float last_[kChannels] = {};
  float sums_[kChannels][kOpen] = {};
  float weights_[kOpen] = {};
};

/// A high-pass of order 2 that starts from its first value, and again after a NaN.
class DriftFilter {
 public:
  float step(const stream::Section<float>& highpass, float x) {
    if (std::isnan(x)) *this = {};
    if (std::isnan(last_)) last_ = x;
    if (std::isnan(x)) return x;
    // Taking one of the two differences first keeps a large level out of the state.
    const float change = x - last_;
    last_ = x;
    return stream::step<float>({highpass.b0, -highpass.b0, 0, 1, highpass.a1, highpass.a2}, state_,
                               change);
  }

  template <class Archive>
  void keep(Archive& a) {
    a(last_, state_.z0, state_.z1);
  }

 private:
  float last_ = logs::kNan;
  stream::SectionState<float> state_{};
};

}  // namespace vo2kit::causal
