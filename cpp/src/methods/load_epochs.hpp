#pragma once

// What the person does in each epoch of a walk, run or ride, and what that costs in oxygen.

#include "methods/judges.hpp"

namespace vo2kit::methods {

constexpr float kRestMlKgMin = VO2_REST_ML_KG_MIN;

/// A method's equations, in ml/kg/min above rest.
struct Costs {
  const vo2_gait_rules &walk, &run;
  const vo2_pedalling_rules& cycle;
};

struct Load {
  bool moving() const { return activity >= VO2_WALK; }

  int activity;
  float ml_kg_min;  ///< Above rest. NaN unless the person moves at a known cost.
  float power_w;    ///< While cycling: as measured, or else as the speed and the grade imply.
  float grade_pct;  ///< NaN where the ground was taken to be level.
  bool descent;     ///< The equations do not hold, and the cost is that of the gentlest one.
  bool metered;
};

class LoadEpochs {
 public:
  /// Tells the sport, and adds the refusals and the warnings about the signals and the load.
  LoadEpochs(const Request& request, const vo2_activities_rules& rules, const Costs& costs,
             const Exercise& exercise, Findings& found);

  int count() const { return heart.size(); }
  bool has_power() const { return has_power_; }
  /// The relative error of a speed that was guessed indoors, or 0 if it was measured.
  float guessed_speed_error() const { return guessed_ ? rules_.guessed_speed_error : 0; }
  /// NaN before the start that was asked for.
  float hr_bpm(int i) const { return i < first_ ? kNan : heart.sound_at(i); }
  Load load(int i) const {
    const Load* known = loads_.find(i);
    return known != nullptr ? *known : work_out(i);
  }

  const HeartLog& heart;
  ExerciseLog& log;

 private:
  Load work_out(int i) const;
  void tell_sport(Findings& found);
  void tell_source(bool pedalled, Findings& found) const;
  bool has_runners_power(int i) const;
  void check_costs(Findings& found) const;
  float grade_pct(int i) const;
  float climbed_pct(int i) const;
  int activity_by_speed(int i) const;
  bool trusts_network(int i) const;
  int activity(int i) const;

  const vo2_activities_rules& rules_;
  Costs costs_;
  const vo2_rider& rider_;
  float mass_kg_;
  int first_, named_sport_, sport_;
  bool has_power_ = false, has_grade_ = false, guessed_ = false;
  Memo<Load> loads_;
};

}  // namespace vo2kit::methods
