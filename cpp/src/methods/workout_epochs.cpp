#include "methods/workout_epochs.hpp"

namespace vo2kit::methods {
namespace {

// A sensor jumps on to the steps, or starts on them. A heart may drift through their rate.
bool jumped_to(const Workout& workout, int first) {
  const LoadEpochs& loads = workout.loads;
  const vo2_faults_rules& rules = workout.rules.faults;
  for (int i = first - 1; float(kEpochS * (first - i)) <= rules.on_cadence_s; --i) {
    if (i < 0 || loads.log.marked(i, ExerciseLog::kOnCadence)) return true;
    if (!(std::abs(loads.hr_bpm(i) - loads.hr_bpm(first)) < rules.back_bpm)) return true;
  }
  return false;
}

// Long stretches of running in which the heart rate is the step rate.
void mark_on_cadence(const Workout& workout) {
  const LoadEpochs& loads = workout.loads;
  const vo2_faults_rules& rules = workout.rules.faults;
  // Beats that were timed one by one, from the chest, cannot lock on to the steps.
  const int kind = loads.heart.source.kind;
  if (kind != VO2_HR_BPM && kind != VO2_PPG) return;
  for (int i = 0, first = 0, marked_to = 0; i < loads.count(); ++i) {
    const float steps_min = loads.log.cadence_steps_min(i);
    const bool alike = within(steps_min, rules.cadence_steps_min) &&
                       std::abs(loads.hr_bpm(i) - steps_min) <= rules.on_cadence_bpm;
    if (!alike || loads.load(i).activity != VO2_RUN) {
      first = marked_to = i + 1;
    } else if (float(kEpochS * (i + 1 - first)) >= rules.on_cadence_s &&
               jumped_to(workout, first)) {
      for (; marked_to <= i; ++marked_to) loads.log.mark(marked_to, ExerciseLog::kOnCadence);
    }
  }
}

// A heart rate that has jumped away from what the load explains.
struct Stray {
  // Counts an epoch at a steady load. The first two may still be part of the jump.
  void add(const vo2_faults_rules& rules, float bpm, bool on_foot) {
    steady_s += kEpochS;
    if (steady_s <= 2 * kEpochS) {
      entry_bpm = bpm;
    } else {
      like_cadence &= side > 0 && on_foot && std::abs(bpm - entry_bpm) <= rules.flat_bpm &&
                      within(bpm, rules.cadence_steps_min);
    }
  }

  int first = 0;
  float side = 0;  // 1 if it is too high, -1 if too low, and 0 if there is none.
  float entry_bpm = kNan, steady_s = 0;
  bool like_cadence = true;
};

// Finds a cadence lock, a spike or a dropout. If the new level outlasts the old one and is no step
// rate, the old one was the fault.
class StrayFinder {
 public:
  explicit StrayFinder(const Workout& workout) : workout_(workout), rules_(workout.rules.faults) {}

  // `steady` tells whether the load was telling two epochs ago, and has not changed since.
  bool strays(const WorkoutEpoch& epoch, bool steady) {
    const float above_rest_bpm = epoch.hr_bpm - workout_.rest_bpm;
    const float off_bpm = above_rest_bpm - bpm_per_cost_ * epoch.lagged_cost;
    const float jump_bpm = epoch.hr_bpm - recent_bpm_[0];
    recent_bpm_[0] = recent_bpm_[1];
    recent_bpm_[1] = epoch.hr_bpm;
    if (stray_.side * off_bpm < rules_.back_bpm) {
      stray_ = {};
    } else if (-stray_.side * jump_bpm >= rules_.jump_bpm && epoch.index > stray_.first + 2) {
      stray_ = {};
      return true;
    }
    const float side = std::copysign(1.0F, off_bpm);
    if (stray_.side == 0 && steady && trusted_s_ >= rules_.least_trusted_s &&
        side * jump_bpm >= rules_.jump_bpm && side * off_bpm >= rules_.stray_bpm) {
      stray_ = {epoch.index, side};
    }
    const bool outlasted = stray_.side != 0 && epoch.telling && outlasts(epoch);
    if (stray_.side == 0 && epoch.telling) {
      trusted_s_ += kEpochS;
      const float gain = kEpochS / std::min(trusted_s_, rules_.memory_s);
      bpm_per_cost_ += gain * (above_rest_bpm / epoch.lagged_cost - bpm_per_cost_);
    }
    return outlasted || stray_.side != 0;
  }

 private:
  bool outlasts(const WorkoutEpoch& epoch) {
    stray_.add(rules_, epoch.hr_bpm, epoch.load.activity == VO2_RUN);
    if (stray_.steady_s <= std::max(trusted_s_, rules_.memory_s) || stray_.like_cadence) {
      return false;
    }
    for (int i = 0; i < epoch.index; ++i) workout_.loads.log.mark(i, ExerciseLog::kStrays);
    trusted_s_ = 0;
    stray_ = {};
    return true;
  }

  const Workout& workout_;
  const vo2_faults_rules& rules_;
  float bpm_per_cost_ = 0, trusted_s_ = 0;
  float recent_bpm_[2] = {kNan, kNan};
  Stray stray_;
};

void mark_strays(const Workout& workout) {
  StrayFinder finder(workout);
  // The last two epochs' costs, or NaN where the load was not telling.
  float earlier[2] = {kNan, kNan};
  for (WorkoutEpochs epoch(workout); epoch.next();) {
    const float cost = epoch->lagged_cost;
    const bool steady = std::abs(cost - earlier[0]) <= workout.rules.parts.most_change * cost;
    if (!std::isnan(epoch->hr_bpm) && !epoch->impossible && finder.strays(*epoch, steady)) {
      workout.loads.log.mark(epoch->index, ExerciseLog::kStrays);
    }
    earlier[0] = earlier[1];
    earlier[1] = epoch->telling ? cost : kNan;
  }
}

}  // namespace

void mark_heart_faults(const Workout& workout) {
  for (int i = 0; i < workout.loads.count(); ++i) workout.loads.log.clear_marks(i);
  mark_on_cadence(workout);
  mark_strays(workout);
}

WorkoutEpochs::WorkoutEpochs(const Workout& workout)
    : workout_(workout),
      quick_(workout.rules.parts.quick_s),
      lagged_(workout.rules.heart.lag_s),
      slow_(workout.rules.parts.slow_s) {}

bool WorkoutEpochs::next() {
  const LoadEpochs& loads = workout_.loads;
  const vo2_workout_rules& rules = workout_.rules;
  WorkoutEpoch& e = epoch_;
  if (++e.index >= loads.count()) return false;
  e.load = loads.load(e.index);
  e.hr_bpm = loads.hr_bpm(e.index);

  const bool stop = e.load.activity == VO2_REST || e.load.power_w < rules.parts.coasting_w;
  const bool too_fast = e.load.activity == VO2_WALK &&
                        loads.log.speed_m_s(e.index) > rules.activities.fastest_walk_m_s;
  const bool meter_out = e.load.activity == VO2_CYCLE && loads.has_power() && !e.load.metered;
  const bool unknown = std::isnan(e.load.ml_kg_min) || too_fast || meter_out;
  const bool working = !(stop || unknown || e.load.descent);
  const bool steady = follow_load(working);
  follow_heart(steady);

  const float reserve = e.above_rest_bpm / workout_.reserve_bpm();
  const bool missing = std::isnan(e.hr_bpm) || (unknown && !stop);
  const bool fault = e.impossible || loads.log.marked(e.index, ExerciseLog::kStrays) ||
                     (e.telling && e.lagged_cost > rules.parts.most_ml_kg_min * reserve);
  e.sound = working && !missing && !fault;
  e.verdict = [&] {
    if (missing) return WorkoutEpoch::kMissing;
    if (stop) return WorkoutEpoch::kStop;
    if (e.load.descent) return WorkoutEpoch::kDescent;
    if (fault) return WorkoutEpoch::kHeartFault;
    if (!steady) return WorkoutEpoch::kUnsteady;
    return e.telling ? WorkoutEpoch::kUsed : WorkoutEpoch::kEasy;
  }();
  return true;
}

// Returns whether the heart has had time to catch up with the load.
bool WorkoutEpochs::follow_load(bool working) {
  const vo2_parts_rules& rules = workout_.rules.parts;
  const float cost = std::isnan(epoch_.load.ml_kg_min) ? 0 : epoch_.load.ml_kg_min;
  const float quick = quick_.push(cost);
  const float lagged = lagged_.push(cost);
  const float slow = slow_.push(cost);
  epoch_.lagged_cost = lagged;
  epoch_.change = cost / std::max(lagged, 1.0F) - 1;
  worked_s_ = working ? worked_s_ + kEpochS : 0;
  costly_s_ += cost > 0 ? kEpochS : 0;
  return float(worked_s_) > rules.settle_s &&
         std::abs(quick - lagged) <= rules.most_change * lagged &&
         lagged >= (1 - rules.most_fall) * slow;
}

void WorkoutEpochs::follow_heart(bool steady) {
  const vo2_workout_rules& rules = workout_.rules;
  WorkoutEpoch& e = epoch_;
  const float drifting_s = std::max(0.0F, float(costly_s_) - rules.heart.drift_from_s);
  const float drift = std::min(rules.heart.drift_per_s * drifting_s, rules.heart.drift_most);
  e.freshness = 1 / (1 + square(drifting_s / rules.heart.drift_halves_weight_s));
  e.above_rest_bpm = (e.hr_bpm - workout_.rest_bpm) / (1 + drift);
  e.telling = steady && e.lagged_cost >= rules.parts.least_cost_ml_kg_min &&
              e.above_rest_bpm / workout_.reserve_bpm() >= rules.parts.least_reserve;
  e.impossible = workout_.loads.log.marked(e.index, ExerciseLog::kOnCadence) ||
                 e.hr_bpm > workout_.max_bpm + rules.faults.above_max_bpm;
}

}  // namespace vo2kit::methods
