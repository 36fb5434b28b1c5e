#pragma once

// What each window of a moving PPG says about the heart rate. docs/beats.md has the method.

#include <array>
#include <cstdint>
#include <vector>

#include "beats/pulse_model.hpp"

namespace vo2kit::beats {

/// A PPG and three axes in g at `kTrackRateHz`, without drift.
struct WristSignals {
  std::vector<float> ppg;
  std::array<std::vector<float>, 3> acc_g;
  std::vector<std::uint8_t> bad;
};

struct WindowEvidence {
  /// How much likelier the spectrum is with a pulse at each rate than without one.
  ByRate<double> odds;
  double motion_rms_g;
  /// About how much of the motion's power is in its strongest line.
  double line_share;
  bool whole;
};

class PulseSpectra {
 public:
  explicit PulseSpectra(Index window_length);

  /// The evidence of the windows that begin at `starts`, which rise.
  std::vector<WindowEvidence> weigh(const WristSignals& signals,
                                    const std::vector<Index>& starts) const;

 private:
  Index length_;
  std::vector<float> basis_;  // A row per sample: tapered cosines, then sines.
};

}  // namespace vo2kit::beats
