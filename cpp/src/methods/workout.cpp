// VO2max from an ordinary run, brisk walk or ride. See docs/workout.md.

#include "methods/model.hpp"
#include "methods/signal_checks.hpp"
#include "methods/weighing.hpp"
#include "methods/workout_line.hpp"

namespace vo2kit::methods {
namespace {

float rest_bpm(const vo2_heart_rules& rules, const vo2_person& person) {
  return person.hr_rest_bpm != 0 ? person.hr_rest_bpm : rules.rest_bpm;
}

float expected_max_bpm(const vo2_heart_rules& rules, const vo2_person& person) {
  if (person.hr_max_bpm != 0) return person.hr_max_bpm;
  return rules.max_at_birth_bpm + rules.max_per_year_bpm * person.age_years;
}

float bmi_of(const vo2_person& person) { return person.mass_kg / square(person.height_m); }

bool fits_prior(const vo2_prior_rules& rules, const vo2_person& person) {
  return within(person.age_years, rules.age_years) && within(bmi_of(person), rules.bmi);
}

float activity_rating(const vo2_prior_rules& rules, const vo2_person& person, int sport) {
  if (person.activity_rating_known != 0) return person.activity_rating;
  return sport == VO2_WALK ? rules.walker_rating : rules.rating;
}

// What age, sex, body size and habits say without any recording.
Guess prior(const vo2_prior_rules& rules, const vo2_person& person, float rating) {
  const float higher = std::max(0.0F, rating - rules.highest_rating);
  const float value = rules.intercept + rules.per_rating * (rating - higher) +
                      rules.per_higher_rating * higher +
                      rules.per_year * std::max(person.age_years, rules.age_years[0]) +
                      rules.per_bmi * std::max(bmi_of(person), rules.bmi[0]) +
                      (person.sex == VO2_MALE ? rules.male : 0);
  float sd = person.activity_rating_known != 0 ? rules.sd_with_rating : rules.sd;
  if (person.coronary_disease != 0 || person.beta_blocker != 0 || !fits_prior(rules, person)) {
    sd = rules.sd_outside_range;
  }
  return {std::max(value, rules.least), sd};
}

// How far the line's slope is the person's own. Noise in the speed flattens that, so it counts only
// where the load varies and the heart rate clearly follows.
float own_slope_share(const vo2_line_rules& rules, const Centre& point) {
  const float spread = square(point.load_spread);
  return rules.own_slope * progress(point.correlation, rules.correlation) * spread /
         (spread + square(rules.half_spread));
}

// The errors of the line's end, as shares of the uptake above rest.

float cost_error(const vo2_errors_rules& errors, int sport, bool has_power, const Centre& point) {
  if (sport == VO2_CYCLE) return has_power ? errors.metered_cost : errors.modelled_cost;
  return hypot2(sport == VO2_RUN ? errors.run_cost : errors.walk_cost,
                errors.unknown_grade * point.ungraded_share);
}

// Those that a repeat would share.
float lasting_error(const vo2_errors_rules& errors, const vo2_person& person, const Centre& point,
                    float reserve_bpm) {
  const float max_bpm =
      person.hr_max_bpm != 0 ? errors.hr_max_given_bpm : errors.hr_max_assumed_bpm;
  const float rest_bpm =
      person.hr_rest_bpm != 0 ? errors.hr_rest_given_bpm : errors.hr_rest_assumed_bpm;
  const float of_rest = rest_bpm * (1 / point.above_rest_bpm - 1 / reserve_bpm);
  return hypot2(hypot2(max_bpm / reserve_bpm, of_rest),
                hypot2(errors.line, errors.ramp * point.change));
}

// Those that it would not.
float passing_error(const vo2_errors_rules& errors, const Centre& point, float doubts_weight) {
  const float chance = hypot2(errors.one_minute, 2 * point.scatter) / std::sqrt(point.minutes);
  return hypot2(hypot2(errors.day_bpm / point.above_rest_bpm, chance),
                errors.per_doubt * std::sqrt(doubts_weight));
}

// Each of these doubts makes the recording count for less.
void doubt_heart(const Workout& workout, const vo2_person& person, const Account& account,
                 const Centre& point, Findings& found) {
  const vo2_doubts_rules& rules = workout.rules.doubts;
  check_corrections(workout.loads.heart, found);
  check_bare_ppg(workout.loads.heart, found);
  const int faulty = account.verdicts[WorkoutEpoch::kHeartFault];
  if (float(kEpochS * faulty) >= rules.notable_fault_s) {
    found.doubt(VO2_WARN_HEART_QUALITY, ratio(faulty, faulty + account.sound), "heart_fault");
  }
  if (account.missing_share > rules.notable_missing) {
    found.doubt(VO2_WARN_MISSING_DATA, graded(account.missing_share, 2),
                {"missing", account.missing_share});
  }
  if (point.load_spread >= rules.varied_load && point.following < rules.least_following) {
    if (point.hr_spread < rules.dead_flat) found.refuse(VO2_POOR_HEART_SIGNAL, "dead_flat");
    found.doubt(VO2_WARN_HEART_QUALITY, 1, "not_following");
  }
  if (person.hr_max_bpm != 0 && account.peak_bpm > person.hr_max_bpm + rules.above_given_bpm) {
    found.doubt(VO2_WARN_HEART_QUALITY, vo2_rules_shared.slight_weight,
                {"above_given", account.peak_bpm});
  }
}

// Warns where the prior does not hold, or decides too much.
void doubt_result(const vo2_workout_rules& rules, const vo2_person& person, Guess recorded,
                  Guess expected, float share, Findings& found) {
  if (!fits_prior(rules.prior, person)) {
    found.doubt(VO2_WARN_PERSON_OUTSIDE_RANGE, 1, {"outside_prior", bmi_of(person)});
  }
  if (person.beta_blocker != 0) found.doubt(VO2_WARN_BETA_BLOCKER, 1, "same_dose");
  if (person.coronary_disease != 0) found.doubt(VO2_WARN_POPULATION, 1, "healthy_prior");
  if (share < rules.doubts.little_share) {
    found.doubt(VO2_WARN_MOSTLY_PRIOR, 1, {"mostly_prior", share});
  }
  const float apart = std::abs(recorded.value - expected.value);
  if (apart > rules.doubts.far_apart_sd * hypot2(recorded.sd, expected.sd)) {
    found.doubt(VO2_WARN_UNLIKE_PRIOR, 1, {"unlike_prior", recorded.value, expected.value});
  }
}

void add_time(const Account& account, int sport, Findings& found) {
  const auto seconds = [&](int verdict) { return float(kEpochS * account.verdicts[verdict]); };
  found.estimate.label = sport == VO2_WALK ? "walk" : sport == VO2_RUN ? "run" : "cycle";
  found.add("used_s", account.used_s[sport]);
  found.add("missing_s", seconds(WorkoutEpoch::kMissing));
  found.add("stop_s", seconds(WorkoutEpoch::kStop));
  found.add("descent_s", seconds(WorkoutEpoch::kDescent));
  found.add("heart_fault_s", seconds(WorkoutEpoch::kHeartFault));
  found.add("unsteady_s", seconds(WorkoutEpoch::kUnsteady));
  found.add("easy_s", seconds(WorkoutEpoch::kEasy));
}

// What the recording says, before it is weighed.
struct Evidence {
  Guess line, effort;
  float effort_share;
  float per_bpm;     // What a higher maximum heart rate adds to the line.
  float cost_error;  // As a share.
  float floor;
};

// Extends the line of oxygen cost on heart rate to the maximum, and finds the hardest effort.
Evidence gather(const Workout& workout, const vo2_person& person, int sport, const Centre& point,
                float max_bpm, float prior_ml_kg_min, Findings& found) {
  const vo2_workout_rules& rules = workout.rules;
  const float reserve_bpm = max_bpm - workout.rest_bpm;
  const float own_share = own_slope_share(rules.line, point);
  const float following =
      std::clamp(point.following, rules.line.following[0], rules.line.following[1]);
  const float per_bpm =
      rules.line.gain * point.cost / point.above_rest_bpm / blend(1, following, own_share);
  const float line =
      kRestMlKgMin + rules.line.gain * point.cost + per_bpm * (reserve_bpm - point.above_rest_bpm);

  // Modelled power and a guessed speed are too unsure to show what someone can hold.
  const bool has_power = workout.loads.has_power();
  const float of_speed = workout.loads.guessed_speed_error();
  const bool unsure = (sport == VO2_CYCLE && !has_power) || of_speed > 0;
  const HardestMinutes hardest(workout, sport);
  const float held = unsure ? 0 : rules.effort.gain * hardest.cost;
  const float effort = held > 0 ? kRestMlKgMin + held : 0;

  // Relative errors are of the true value, for which the middle of the two guesses stands.
  const float scale = (line + prior_ml_kg_min) / 2 - kRestMlKgMin;
  const float of_person = fits_prior(rules.prior, person) ? 0 : rules.errors.unlike_cost;
  const float of_cost =
      hypot2(cost_error(rules.errors, sport, has_power, point), hypot2(of_speed, of_person));
  const float passing = passing_error(rules.errors, point, found.total_weight());
  const float lasting = lasting_error(rules.errors, person, point, reserve_bpm);
  const Evidence seen{
      {line, scale * hypot2(hypot2(passing, of_cost), lasting)},
      {effort, scale * hypot2(of_cost, rules.errors.effort)},
      effort_share(rules.effort, effort, line, hardest.above_rest_bpm / reserve_bpm),
      per_bpm,
      of_cost,
      unsure ? 0 : floor_ml_kg_min(workout)};
  found.add("line_ml_kg_min", line);
  found.add("line_sd_ml_kg_min", seen.line.sd);
  found.add("repeat_sd_ml_kg_min", scale * passing);
  found.add("line_ml_kg_min_bpm", per_bpm);
  found.add("own_slope_share", own_share);
  found.add("effort_ml_kg_min", effort);
  found.add("effort_sd_ml_kg_min", seen.effort.sd);
  found.add("effort_hr_bpm", effort > 0 ? workout.rest_bpm + hardest.above_rest_bpm : 0);
  found.add("effort_share", seen.effort_share);
  found.add("floor_ml_kg_min", seen.floor);
  return seen;
}

// Weighs the recording with the prior.
void extrapolate(const Request& request, const Workout& workout, const Account& account, int sport,
                 const Centre& point, Findings& found) {
  const vo2_workout_rules& rules = workout.rules;
  const vo2_person& person = request.person;
  const float max_bpm = std::max(workout.max_bpm, account.peak_bpm);
  const float rating = activity_rating(rules.prior, person, sport);
  const Guess expected = prior(rules.prior, person, rating);
  const Evidence seen = gather(workout, person, sport, point, max_bpm, expected.value, found);
  const auto [recorded, share, weighed] =
      weigh(rules.errors, seen.line, seen.effort, seen.effort_share, expected);
  const bool floored = seen.floor > weighed.value;
  const float vo2max = floored ? seen.floor : weighed.value;
  if (!within(vo2max, vo2_rules_limits.vo2max_ml_kg_min)) {
    return found.refuse(VO2_IMPLAUSIBLE, {"implausible_workout", vo2max});
  }

  found.add("recording_ml_kg_min", recorded.value);
  found.add("recording_sd_ml_kg_min", recorded.sd);
  found.add("prior_ml_kg_min", expected.value);
  found.add("prior_sd_ml_kg_min", expected.sd);
  found.add("recording_share", share);
  found.add_exactly("prior_share", 1 - widened(share));
  found.add("hr_max_bpm", max_bpm);
  found.add("hr_max_expected_bpm", workout.max_bpm);
  found.add("hr_max_effect_ml_kg_min",
            floored ? 0 : 10 * share * (1 - seen.effort_share) * seen.per_bpm);
  found.add("hr_rest_bpm", workout.rest_bpm);
  found.add("hr_peak_bpm", account.peak_bpm);
  found.add("mean_hr_bpm", workout.rest_bpm + point.above_rest_bpm);
  found.add("mean_cost_ml_kg_min", kRestMlKgMin + point.cost);
  found.add("activity_rating", rating);
  add_time(account, sport, found);
  if (max_bpm > workout.max_bpm) found.trace.fact("maximum_raised");
  if (floored) found.trace.fact("floored");
  if (request.model != nullptr) return conclude(*request.model, person, found);

  set_vo2max(widened(vo2max), weighed.sd, person, found);
  // An economical mover spends less than the equations say, so the floor has an error too.
  Number& low = found.estimate.interval_ml_kg_min[0];
  low = std::max<Number>(low, seen.floor * (1 - vo2_rules_limits.z_95 * seen.cost_error));
  found.estimate.model = rules.name;
  doubt_result(rules, person, recorded, expected, share, found);
}

}  // namespace

void admit_to_workout(const Request& request, const vo2_workout_rules& rules, Findings& found) {
  const vo2_person& person = request.person;
  if (!is_complete(person)) found.refuse(VO2_MISSING_PERSON, "details_for_prior");
  if (person.beta_blocker != 0 && person.hr_max_bpm == 0) {
    found.refuse(VO2_MISSING_PERSON, "maximum_on_beta_blockers");
  }
  const float low_bpm = rest_bpm(rules.heart, person);
  const float high_bpm = expected_max_bpm(rules.heart, person);
  if (high_bpm - low_bpm < rules.doubts.least_reserve_bpm) {
    found.refuse(VO2_BAD_PERSON, {"no_reserve", low_bpm, high_bpm});
  }
}

void judge_workout(const Request& request, const vo2_workout_rules& rules, const Exercise& exercise,
                   Findings& found) {
  const vo2_person& person = request.person;
  admit_to_workout(request, rules, found);
  if (request.model != nullptr) choose(*request.model, person, found);
  const LoadEpochs loads(request, rules.activities, {rules.walk, rules.run, rules.cycle}, exercise,
                         found);
  if (found.refused()) return;

  const Workout workout{rules, loads, rest_bpm(rules.heart, person),
                        expected_max_bpm(rules.heart, person)};
  mark_heart_faults(workout);
  const Account account(workout, found.trace);
  const int sport = account.best_sport(rules.parts);
  if (sport == VO2_UNKNOWN) return found.refuse(VO2_NO_EFFORT, "no_effort");
  const Centre point(workout, sport, found.trace);
  doubt_heart(workout, person, account, point, found);
  extrapolate(request, workout, account, sport, point, found);
}

}  // namespace vo2kit::methods
