#pragma once

// What the methods doubt or refuse in a heart signal or an accelerometer's.

#include "logs/heart_log.hpp"
#include "methods/findings.hpp"

namespace vo2kit::methods {

/// Refuses a signal that gives no heart rate.
void require_heart(const HeartLog& heart, Findings& found);

/// Refuses a signal that is mostly faults, and doubts one that has many.
void check_corrections(const HeartLog& heart, Findings& found);

/// Doubts a PPG's beats during rhythmic movement, if nothing showed that movement.
VO2_INLINE void check_bare_ppg(const HeartLog& heart, Findings& found) {
  if (heart.source.kind == VO2_PPG && !heart.tracked()) {
    found.doubt(VO2_WARN_HEART_QUALITY, 1, "bare_ppg");
  }
}

/// Refuses seconds that are too incomplete to measure, and doubts those that are a little. `what`
/// names them in the trace.
void check_heart_gaps(const HeartLog& heart, Span span, const char* what, Findings& found);

/// The same, for the seconds of an accelerometer.
void check_sensor_gaps(int site, float missing_share, float start_s, float end_s, Findings& found);

/// Doubts a rate below the lowest at which the model is known to hold.
void check_rate(int site, float fs_hz, float least_hz, Findings& found);

/// Traces `bpm(second)` through a test, and a minute to either side.
template <class Bpm>
VO2_INLINE void trace_heart(const HeartLog& heart, Span test, const Bpm& bpm, Findings& found) {
  if constexpr (kHosted) {
    for (int i = std::max(0, test.first - 60); i < std::min(heart.size(), test.end + 60); ++i) {
      found.trace.row("heart", {float(i), bpm(i)});
    }
  }
}

/// Doubts a tracked pulse by its mean quality.
void check_pulse(float quality, const char* what, Findings& found);

}  // namespace vo2kit::methods
