#pragma once

// What a workout's epochs add up to.

#include "methods/workout_epochs.hpp"

namespace vo2kit::methods {

/// Where the time went.
struct Account {
  Account(const Workout& workout, Trace& trace);

  /// Keeps to one activity: beside a run or a ride, a walk is the warm-up or the recovery.
  /// `VO2_UNKNOWN` if none lasted.
  int best_sport(const vo2_parts_rules& rules) const;

  int verdicts[WorkoutEpoch::kVerdicts] = {};
  float used_s[VO2_CYCLE + 1] = {};
  int sound = 0;
  /// From the first sound epoch to the last.
  float missing_share = 0;
  /// The highest sound heart rate that was held.
  float peak_bpm = 0;
};

/// Weighted means of the used epochs. The line runs from rest through this point.
struct Centre {
  Centre(const Workout& workout, int sport, Trace& trace);

  float cost = 0, above_rest_bpm = 0, change = 0;
  float minutes = 0;  ///< With late ones counted in part.
  /// Standard deviations, as shares: of the heart rate about the line, of the cost, of the rate.
  float scatter = 0, load_spread = 0, hr_spread = 0;
  float following = 0;    ///< The slope of the heart rate on the cost, as a share of the line's.
  float correlation = 0;  ///< Of the two.
  float ungraded_share = 0;
};

/// The steady minutes with the highest cost. Both are 0 if none lasted.
struct HardestMinutes {
  HardestMinutes(const Workout& workout, int sport);

  float cost = 0;
  float above_rest_bpm = 0;  ///< At their end.
};

/// The least VO2max that the sustained efforts take, or 0 if there is none.
float floor_ml_kg_min(const Workout& workout);

}  // namespace vo2kit::methods
