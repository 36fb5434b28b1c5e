#pragma once

// What one accelerometer shows of a treadmill test: when it runs, and each stage's moments.

#include "causal/acceleration.hpp"
#include "methods/running.hpp"
#include "methods/treadmill_features.hpp"
#include "vo2kit/stream/biquad.hpp"
#include "vo2kit/stream/moments.hpp"

namespace vo2kit::causal {

using namespace methods;

/// Which stretch is which stage is known only at the end. So it measures from each second at which
/// one can begin, and keeps the first four that last.
class StageTracker {
 public:
  explicit StageTracker(const vo2_config& config);

  vo2_status push(RunningLog& log, const float* acc_g, std::size_t n);
  /// Jumps so much of a gap, unless a stage may be going on. Returns how far.
  int skip(RunningLog& log, int seconds);

  vo2_status status() const { return sensor_.status(); }
  /// Null if none that began then was measured.
  const StageMotion* stage_from(int start_s) const;

  template <class Archive>
  void keep(Archive& a) {
    a(sensor_, states_, sums_.second.sum, sums_.total.sum, sums_.second_samples, sums_.samples);
    a(sums_.piles, sums_.missing, sums_.strides, gravity_g_, up_, stages_, latest_, window_);
    a(seconds_, filled_, kept_, open_s_, ran_to_s_, latest_to_s_);
  }

 private:
  static constexpr int kBlock = 32;
  static constexpr float kStepsPerG = 512;

  struct Stage {
    template <class Archive>
    void keep(Archive& a) {
      StageMotion& m = motion;
      a(start_s, m.mean_g, m.variance_g2, m.missing_share, m.clipped_share, m.cadence_steps_min);
      a(m.has_heading);
    }

    int start_s = -1;
    StageMotion motion{};
  };

  // All that a new stage forgets.
  struct Sums {
    // Each second's sums join the total at its end, so that float keeps their digits.
    stream::MotionSums<float> second, total;
    int second_samples, samples;
    Piles piles;
    Mean missing;
    Strides strides;
  };

  bool measuring() const;
  void measure(float (&block_g)[3][kBlock], int count, std::uint32_t taken);
  void on_second(RunningLog& log);
  void on_running(int judged_s);
  void close_second();
  void open(int start_s);
  void look_back();

  Accelerometer sensor_;

  stream::Section<float> lowpass_[2];
  stream::SectionState<float> states_[3][2] = {};
  Sums sums_{};
  // A sum over the settling seconds, and from their end on over the measured ones.
  Vector gravity_g_{};
  Vector up_{};
  Stage stages_[kStageCount], latest_;
  // At 10 Hz one sample can complete three of these.
  std::int16_t window_[kRunningWindow + 3][3] = {};
  int site_, duration_s_, given_start_s_;
  int seconds_ = 0, filled_ = kRunningWindow - kRunningRateHz, kept_ = 0;
  int open_s_ = -1, ran_to_s_ = -1, latest_to_s_ = 0;
  bool filtered_;
};

}  // namespace vo2kit::causal
