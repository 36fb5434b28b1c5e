// What the methods ask of the pulse tracker, beyond its C interface.

#include <cmath>
#include <cstring>
#include <memory>
#include <vector>

#include "causal/archive.hpp"
#include "causal/pulse_tracker.hpp"
#include "check.hpp"

namespace vo2kit::test {
namespace {

using causal::Archive;
using causal::PulseTracker;

// A heart at 132 bpm under a stride of 165, both sampled at 50 Hz.
struct Runner {
  std::unique_ptr<PulseTracker> tracker = std::make_unique<PulseTracker>(50, 50);
  std::vector<vo2_pulse> pulses;

  void collect() {
    for (vo2_pulse pulse; tracker->next(pulse);) {
      if (!std::isnan(pulse.bpm)) pulses.push_back(pulse);
    }
  }

  void run(int samples, float gain = 1) {
    for (int i = 0; i < samples; ++i) {
      const auto stride = float(std::sin(0.3456 * i));
      const float acc_g[] = {0, 0, gain * (1 + stride)};
      tracker->push_ppg(gain * (float(std::sin(0.2765 * i)) + 2 * stride));
      tracker->push_acc(acc_g);
      collect();
    }
  }

  bool agrees_with(const Runner& other) const {
    return pulses.size() == other.pulses.size() && near(pulses.back().bpm, 132, 1) &&
           std::memcmp(pulses.data(), other.pulses.data(), sizeof(vo2_pulse) * pulses.size()) == 0;
  }
};

TEST(skipping_a_gap_is_pushing_missing_samples) {
  for (const int gap : {1, 30, 333, 1234, 5001}) {
    Runner pushed, skipped;
    pushed.run(1010);
    pushed.run(gap, NAN);
    pushed.run(1000);
    skipped.run(1010);
    skipped.tracker->skip_ppg(std::uint64_t(gap));
    skipped.collect();
    skipped.tracker->skip_acc(std::uint64_t(gap));
    skipped.collect();
    skipped.run(1000);
    CHECK(skipped.agrees_with(pushed));
  }
}

TEST(the_pulse_keeps_its_time_across_a_gap_of_years) {
  Runner runner;
  constexpr std::uint64_t kGapS = 100'000'000;
  runner.tracker->skip_ppg(50 * kGapS);
  runner.tracker->skip_acc(50 * kGapS);
  runner.run(1000);
  CHECK(runner.pulses.size() == 7 && runner.pulses.back().time_s == kGapS + 16);
}

TEST(a_restored_pulse_tracker_goes_on_as_the_saved_one) {
  Runner first, second;
  first.run(1033);
  first.pulses.clear();
  std::vector<char> state(VO2_PULSE_TRACKER_BYTES);
  Archive saving(Archive::kSave, state.data(), state.size());
  saving(*first.tracker);
  Archive restoring(Archive::kRestore, state.data(), saving.size());
  restoring(*second.tracker);
  first.run(1000);
  second.run(1000);
  CHECK(restoring.sound() && second.agrees_with(first));
}

}  // namespace
}  // namespace vo2kit::test
