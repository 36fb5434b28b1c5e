#pragma once

// The methods that need no more than a request and their logs. See also daily.hpp, squat.hpp and
// treadmill.hpp.

#include "logs/exercise_log.hpp"
#include "logs/heart_log.hpp"
#include "methods/findings.hpp"

namespace vo2kit::methods {

/// A walk, run or ride. The heart's cells are epochs.
struct Exercise {
  const HeartLog& heart;
  ExerciseLog& log;
  int sport;  ///< 0 if it is not named.
  const vo2_rider& rider;
  bool indoor = false;  ///< The speed on foot is then a watch's guess from the swing of the arm.
};

/// Refuses a person for whom the workout method has no prior or no maximum heart rate.
void admit_to_workout(const Request& request, const vo2_workout_rules& rules, Findings& found);

void judge_workout(const Request& request, const vo2_workout_rules& rules, const Exercise& exercise,
                   Findings& found);

void judge_level(const Request& request, const vo2_level_rules& rules, const Exercise& exercise,
                 Findings& found);

/// The published models that the judge picks from.
struct RuffierModels {
  const Model &with_recovery, &with_index;
};

/// The heart's cells are seconds.
void judge_ruffier(const Request& request, const vo2_ruffier_rules& rules,
                   const RuffierModels& models, const HeartLog& heart, Findings& found);

/// "good", "fair" or "poor".
const char* ruffier_class(const vo2_ruffier_rules& rules, float index);

}  // namespace vo2kit::methods
