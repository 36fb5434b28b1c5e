#pragma once

// Finds rest, squats and recovery from the heart rate alone.

#include "methods/judges.hpp"

namespace vo2kit::methods {

/// The seconds at which the person stood up and began to squat.
struct Phases {
  int stand_s, squat_s;
};

/// Fits the test's shape to a heart rate, or refuses one that does not have it.
Phases find_phases(const Request& request, const vo2_ruffier_rules& rules, const HeartLog& heart,
                   Findings& found);

/// Doubts an effort of another length than the squats', and a choice among several.
void check_effort(const Request& request, const vo2_ruffier_rules& rules, const HeartLog& heart,
                  int squat_s, Findings& found);

}  // namespace vo2kit::methods
