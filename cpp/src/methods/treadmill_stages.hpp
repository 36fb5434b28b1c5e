#pragma once

// Finds the warm-up and the first three stages, from a runner's motion or heart rate.

#include "logs/heart_log.hpp"
#include "logs/treadmill_log.hpp"
#include "methods/findings.hpp"

namespace vo2kit::methods {

constexpr int kStageCount = 4;

/// In seconds. The warm-up is stage 0.
struct Stages {
  Span spans[kStageCount];
  int count;
};

/// Takes the stages from when the sensor is running.
Stages stages_from_motion(const Request& request, const vo2_stages_rules& rules,
                          const RunningLog& running, int site, Findings& found);

/// Takes the start from the heart rate's rise, and the rest from the protocol's timetable.
Stages stages_from_heart_rate(const Request& request, const vo2_stages_rules& rules,
                              const HeartLog& heart, Findings& found);

}  // namespace vo2kit::methods
