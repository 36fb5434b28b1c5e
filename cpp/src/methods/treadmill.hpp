#pragma once

// Submaximal treadmill running (De Brabandere et al. 2018). See docs/treadmill.md.

#include "methods/treadmill_features.hpp"

namespace vo2kit::methods {

/// An accelerometer, as its front end shows it. It is never destroyed through this class, and a
/// virtual destructor or a pure virtual function would need the C++ runtime.
class TreadmillSensor {
 public:
  /// Null if that stage was not measured. Its clipping need be known only if it is to be `checked`.
  virtual const StageMotion* measure(Span /*stage*/, bool /*checked*/) const { return nullptr; }

  int site;
  float fs_hz;
  const RunningLog& running;

 protected:
  TreadmillSensor(int its_site, float its_fs_hz, const RunningLog& its_running)
      : site(its_site), fs_hz(its_fs_hz), running(its_running) {}
  ~TreadmillSensor() = default;
};

struct TreadmillSignals {
  const HeartLog& heart;  ///< Its cells are seconds.
  const BeltLog &speed_m_s, &grade_pct;
  /// At different sites.
  const TreadmillSensor* const* sensors;
  int sensor_count;
};

/// The published models that the judge picks from. F3 never wins: it did worse than F1.
struct TreadmillModels {
  const Model &without_signals, &with_heart, &with_tibia;
};

/// Whether a sensor at `site` may serve a model that was fitted at `wanted`, if need be.
bool may_stand_in(int site, int wanted);

/// Also adds the features that are `asked` for, where the signals allow. A null name ends them.
void judge_treadmill(const Request& request, const vo2_treadmill_rules& rules,
                     const TreadmillModels& models, const TreadmillSignals& signals,
                     const char* const* asked, Findings& found);

}  // namespace vo2kit::methods
