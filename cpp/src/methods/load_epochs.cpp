#include "methods/load_epochs.hpp"

#include "methods/periodicity.hpp"
#include "methods/signal_checks.hpp"

namespace vo2kit::methods {
namespace {

// The grade is the slope of altitude over distance, through this many epochs on each side.
constexpr int kGradeReach = 3;
// Enough to tell a runner's power from a rider's, where no mass is given.
constexpr float kUsualMassKg = 70;

float gait_cost(const vo2_gait_rules& gait, float speed_m_s, float grade_pct) {
  const float m_min = 60 * speed_m_s;
  const float per_m = gait.flat_ml_kg_m + gait.climb_ml_kg_m * grade_pct / 100;
  return gait.base_ml_kg_min + m_min * (per_m + gait.drag_ml_min_kg_m2 * m_min);
}

// The power at the pedals that holds a speed in still air.
float riding_power_w(const vo2_rider& rider, float speed_m_s, float grade_pct, float mass_kg) {
  const float slope = grade_pct / 100;
  const float weight_n = (mass_kg + rider.bike_mass_kg) * VO2_GRAVITY_M_S2;
  const float force_n = weight_n * (rider.crr + slope) / std::sqrt(1 + square(slope)) +
                        rider.air_density_kg_m3 * rider.cda_m2 * square(speed_m_s) / 2;
  return std::max(0.0F, speed_m_s * force_n / VO2_DRIVETRAIN_EFFICIENCY);
}

}  // namespace

LoadEpochs::LoadEpochs(const Request& request, const vo2_activities_rules& rules,
                       const Costs& costs, const Exercise& exercise, Findings& found)
    : heart(exercise.heart),
      log(exercise.log),
      rules_(rules),
      costs_(costs),
      rider_(exercise.rider),
      mass_kg_(request.person.mass_kg),
      first_(request.start_given() ? nearest(request.start_s / kEpochS) : 0),
      named_sport_(exercise.sport),
      sport_(exercise.sport) {
  if (!log.has(ExerciseLog::kSpeed) && !log.has(ExerciseLog::kPower)) {
    found.refuse(VO2_NO_LOAD, "no_load");
  }
  require_heart(heart, found);
  bool together = false;
  for (int i = 0; i < count(); ++i) {
    const bool powered = !std::isnan(log.power_w(i));
    has_power_ |= powered;
    has_grade_ |= std::abs(log.grade_pct(i)) > 0;
    together |= !std::isnan(hr_bpm(i)) && (powered || !std::isnan(log.speed_m_s(i)));
  }
  if (!together) found.refuse(VO2_NO_LOAD, "never_together");
  if (found.refused()) return;
  if (log.sensor_unused) found.doubt(VO2_WARN_SIGNAL_NOT_USED, 0, "sensor_unused");
  if (log.site_assumed) found.doubt(VO2_WARN_SITE, 0, "wrist_assumed");
  tell_sport(found);
  check_costs(found);
  guessed_ = exercise.indoor && sport_ != VO2_CYCLE;
  if (guessed_) found.doubt(VO2_WARN_INDOOR_SPEED, 0, "indoor_speed");
  loads_.fill(count(), [this](int i) { return work_out(i); });
}

// As much as running takes at this speed, and far more than a bicycle would on this slope.
bool LoadEpochs::has_runners_power(int i) const {
  const float speed_m_s = log.speed_m_s(i);
  const float mass_kg = mass_kg_ > 0 ? mass_kg_ : kUsualMassKg;
  const float pct = grade_pct(i);
  if (std::isnan(pct)) return false;
  const float riding_w = riding_power_w(rider_, speed_m_s, pct, mass_kg);
  return speed_m_s < rules_.ride_from_m_s && log.power_w(i) > 2 * riding_w &&
         log.power_w(i) >= rules_.least_running_j_kg_m * mass_kg * speed_m_s;
}

void LoadEpochs::tell_sport(Findings& found) {
  int moving = 0;
  int riding = 0;
  int racing = 0;
  int powered_on_foot = 0;
  for (int i = 0; i < count(); ++i) {
    const float speed_m_s = log.speed_m_s(i);
    if (!(speed_m_s >= rules_.moving_m_s)) continue;
    found.trace.row("moving_m_s", {speed_m_s});
    ++moving;
    riding += speed_m_s >= rules_.ride_from_m_s ? 1 : 0;
    racing += speed_m_s > rules_.fastest_on_foot_m_s ? 1 : 0;
    powered_on_foot += has_runners_power(i) ? 1 : 0;
  }
  const bool pedalled = has_power_ && 2 * powered_on_foot <= moving;
  const bool named = named_sport_ != 0;
  if (named && sport_ != VO2_CYCLE && 2 * racing > moving)
    found.refuse(VO2_WRONG_SPORT, "too_fast");
  if (!named && (pedalled || 2 * riding > moving)) sport_ = VO2_CYCLE;
  tell_source(pedalled, found);
}

// Says what told the activities apart, and warns if that was the speed alone.
void LoadEpochs::tell_source(bool pedalled, Findings& found) const {
  const bool named = named_sport_ != 0;
  int sensed_less_others = 0;
  bool any_sensed = false;
  for (int i = 0; log.has_sensor && i < count(); ++i) {
    any_sensed |= trusts_network(i);
    if (activity(i) >= VO2_WALK) sensed_less_others += trusts_network(i) ? 1 : -1;
  }
  const bool by_network = any_sensed && sensed_less_others >= 0;
  found.trace.fact({"activity_source", by_network ? "network"
                                       : named    ? "sport"
                                       : pedalled ? "power"
                                                  : "speed"});
  if (!by_network && !named && !pedalled) {
    found.doubt(VO2_WARN_SPORT_ASSUMED, 0,
                {"sport_assumed", sport_ == VO2_CYCLE ? "a ride" : "on foot"});
  }
}

void LoadEpochs::check_costs(Findings& found) const {
  int modelled_less_metered = 0;
  int by_speed = 0;
  int ungraded = 0;
  for (int i = 0; i < count(); ++i) {
    const Load now = load(i);
    if (now.activity == VO2_CYCLE && mass_kg_ == 0) found.refuse(VO2_MISSING_PERSON, "rider_mass");
    if (!std::isnan(now.power_w)) modelled_less_metered += now.metered ? -1 : 1;
    if (std::isnan(now.ml_kg_min) || now.metered) continue;
    ++by_speed;
    ungraded += std::isnan(now.grade_pct) ? 1 : 0;
  }
  if (modelled_less_metered > 0) found.doubt(VO2_WARN_POWER_MODELLED, 0, "power_modelled");
  if (float(ungraded) > rules_.notable_ungraded * float(by_speed)) {
    found.doubt(VO2_WARN_NO_GRADE, 0, "no_grade");
  }
}

float LoadEpochs::grade_pct(int i) const {
  const float climbed = has_grade_ ? kNan : climbed_pct(i);
  return std::isnan(climbed) ? log.grade_pct(i) : climbed;
}

// The distance across a gap is unknown, so the window ends at the first one on either side.
float LoadEpochs::climbed_pct(int i) const {
  const auto known = [this](int j) {
    return j >= 0 && j < count() && log.has_altitude(j) && !std::isnan(log.speed_m_s(j));
  };
  if (!known(i)) return kNan;
  Span window{i, i + 1};
  while (i - window.first < kGradeReach && known(window.first - 1)) --window.first;
  while (window.end - i <= kGradeReach && known(window.end)) ++window.end;
  float along_m[2 * kGradeReach + 1];
  float covered_m = 0;
  for (int j = window.first; j < window.end; ++j) {
    along_m[j - window.first] = covered_m + kEpochS * log.speed_m_s(j) / 2;
    covered_m += kEpochS * log.speed_m_s(j);
  }
  const float spread_m2 = centre(along_m, window.length());
  if (window.length() <= 2 || spread_m2 < square(rules_.least_grade_spread_m)) return kNan;
  float product_m2 = 0;
  for (int j = window.first; j < window.end; ++j) {
    product_m2 += along_m[j - window.first] * log.climb_m(i, j);
  }
  const float pct = 100 * product_m2 / (spread_m2 * float(window.length()));
  return within(pct, kPossible[ExerciseLog::kGrade]) ? pct : kNan;
}

int LoadEpochs::activity_by_speed(int i) const {
  const float speed_m_s = log.speed_m_s(i);
  const bool moving = speed_m_s >= rules_.moving_m_s;
  if (sport_ == VO2_CYCLE) {
    if (std::isnan(speed_m_s) && std::isnan(log.power_w(i))) return VO2_UNKNOWN;
    return moving || log.power_w(i) >= rules_.pedalling_w ? VO2_CYCLE : VO2_REST;
  }
  if (!(speed_m_s <= rules_.fastest_on_foot_m_s)) return VO2_UNKNOWN;
  const float run_from_m_s = sport_ == VO2_WALK  ? rules_.fastest_walk_m_s
                             : sport_ == VO2_RUN ? rules_.jog_from_m_s
                                                 : rules_.run_from_m_s;
  if (speed_m_s >= run_from_m_s) return VO2_RUN;
  return moving ? VO2_WALK : VO2_REST;
}

bool LoadEpochs::trusts_network(int i) const {
  const int sensed = log.sensed(i);
  if (sensed == VO2_UNKNOWN) return false;
  // A slow jog can look like a walk, and a hand on a rail like one on a handlebar.
  const float walks_to_m_s =
      named_sport_ == VO2_RUN ? rules_.run_from_m_s : rules_.fastest_walk_m_s;
  if (sensed == VO2_WALK && log.speed_m_s(i) > walks_to_m_s) return false;
  if (sensed == VO2_CYCLE && sport_ != VO2_CYCLE && log.speed_m_s(i) < rules_.run_from_m_s) {
    return false;
  }
  // Runners have power meters too.
  if (named_sport_ == 0) {
    return !(log.power_w(i) >= rules_.pedalling_w) || sensed == VO2_RUN || sensed == VO2_CYCLE;
  }
  // A hand that rests on a handlebar or a pram looks still, whatever the legs do.
  if (sensed == VO2_REST) return activity_by_speed(i) < VO2_WALK;
  return (sensed == VO2_CYCLE) == (named_sport_ == VO2_CYCLE);
}

int LoadEpochs::activity(int i) const {
  if (!trusts_network(i)) return activity_by_speed(i);
  // Someone who is still at speed may be in a car, on a bicycle or behind a pram.
  const bool carried = log.sensed(i) == VO2_REST && log.speed_m_s(i) >= rules_.moving_m_s;
  return carried ? int{VO2_UNKNOWN} : log.sensed(i);
}

Load LoadEpochs::work_out(int i) const {
  const float speed_m_s = log.speed_m_s(i);
  Load load{activity(i), kNan, kNan, grade_pct(i), false, false};
  const float gentle_pct =
      std::isnan(load.grade_pct) ? 0 : std::max(load.grade_pct, rules_.descent_pct);
  if (load.activity == VO2_CYCLE && mass_kg_ > 0) {
    load.power_w = log.power_w(i);
    load.metered = !std::isnan(load.power_w);
    if (!load.metered && speed_m_s >= rules_.moving_m_s) {
      load.power_w = riding_power_w(rider_, speed_m_s, gentle_pct, mass_kg_);
    }
    load.ml_kg_min = costs_.cycle.base_ml_kg_min + costs_.cycle.ml_min_w * load.power_w / mass_kg_;
  } else if (load.moving() && within(speed_m_s, {rules_.moving_m_s, rules_.fastest_on_foot_m_s})) {
    // Steps without headway are a treadmill's, at a speed that nobody recorded.
    const vo2_gait_rules& gait = load.activity == VO2_WALK ? costs_.walk : costs_.run;
    load.ml_kg_min = gait_cost(gait, speed_m_s, gentle_pct);
  }
  load.descent =
      !std::isnan(load.ml_kg_min) && !load.metered && load.grade_pct < rules_.descent_pct;
  return load;
}

}  // namespace vo2kit::methods
