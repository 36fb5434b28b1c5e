#include "methods/workout_line.hpp"

namespace vo2kit::methods {
namespace {

bool is_used(const WorkoutEpoch& epoch, int sport) {
  return epoch.verdict == WorkoutEpoch::kUsed && epoch.load.activity == sport;
}

// Calls `visit(epoch, weight)`. Harder epochs weigh more, since less of the line is left to guess.
// So do those at a settled load, in which it does not matter how slow the person's heart is.
template <class Visit>
void each_used(const Workout& workout, int sport, const Visit& visit) {
  const vo2_parts_rules& rules = workout.rules.parts;
  for (WorkoutEpochs epoch(workout); epoch.next();) {
    if (!is_used(*epoch, sport)) continue;
    const float reserve = epoch->above_rest_bpm / workout.reserve_bpm();
    const float weight = square(std::min(reserve / rules.full_weight_reserve, 1.0F)) /
                         (1 + square(rules.per_change * epoch->change));
    visit(*epoch, weight * epoch->freshness * (reserve > rules.top_reserve ? rules.top_weight : 1));
  }
}

}  // namespace

Account::Account(const Workout& workout, Trace& trace) {
  const int peak_epochs = int(workout.rules.parts.peak_s) / kEpochS;
  int in_a_row = 0;
  int first_sound = 0;
  int missing = 0;
  for (WorkoutEpochs epoch(workout); epoch.next();) {
    const int i = epoch->index;
    trace.row("epochs",
              {float(epoch->verdict), epoch->hr_bpm, workout.rest_bpm + epoch->above_rest_bpm,
               kRestMlKgMin + epoch->lagged_cost});
    ++verdicts[epoch->verdict];
    if (epoch->verdict == WorkoutEpoch::kUsed) used_s[epoch->load.activity] += kEpochS;
    if (epoch->verdict == WorkoutEpoch::kMissing && sound > 0) ++missing;
    in_a_row = epoch->sound ? in_a_row + 1 : 0;
    if (!epoch->sound) continue;
    if (sound == 0) first_sound = i;
    ++sound;
    missing_share = ratio(missing, std::max(1, i - first_sound));
    float held_bpm = in_a_row >= peak_epochs ? epoch->hr_bpm : 0;
    for (int j = 1; j < peak_epochs; ++j)
      held_bpm = std::min(held_bpm, workout.loads.hr_bpm(i - j));
    peak_bpm = std::max(peak_bpm, held_bpm);
  }
}

int Account::best_sport(const vo2_parts_rules& rules) const {
  if (float(kEpochS * sound) < rules.least_effort_s) return VO2_UNKNOWN;
  const int most = used_s[VO2_CYCLE] > used_s[VO2_RUN] ? VO2_CYCLE : VO2_RUN;
  if (used_s[most] >= rules.least_used_s) return most;
  return used_s[VO2_WALK] >= rules.least_effort_s ? VO2_WALK : VO2_UNKNOWN;
}

Centre::Centre(const Workout& workout, int sport, Trace& trace) {
  float total = 0;
  Mean ungraded;
  Mean hr_bpm;
  each_used(workout, sport, [&](const WorkoutEpoch& epoch, float weight) {
    total += weight;
    cost += weight / total * (epoch.lagged_cost - cost);
    above_rest_bpm += weight / total * (epoch.above_rest_bpm - above_rest_bpm);
    change += weight / total * (epoch.change - change);
    minutes += epoch.freshness * kEpochS / 60;
    ungraded.add(std::isnan(epoch.load.grade_pct) ? 1 : 0);
    hr_bpm.add(epoch.hr_bpm);
  });
  ungraded_share = ungraded.value();
  float hr_variance = 0;
  each_used(workout, sport, [&](const WorkoutEpoch& epoch, float weight) {
    const float share = weight / total;
    const float x = epoch.lagged_cost / cost - 1;
    const float y = epoch.above_rest_bpm / above_rest_bpm - 1;
    trace.row("used", {float(epoch.index), share});
    scatter += share * square(y - x);
    load_spread += share * square(x);
    following += share * x * y;
    hr_variance += share * square(y);
    hr_spread += square(epoch.hr_bpm / hr_bpm.value() - 1) / float(hr_bpm.count);
  });
  correlation = following / std::sqrt(std::max(load_spread * hr_variance, 1e-12F));
  following /= std::max(load_spread, 1e-12F);
  for (float* variance : {&scatter, &load_spread, &hr_spread}) *variance = std::sqrt(*variance);
}

HardestMinutes::HardestMinutes(const Workout& workout, int sport) {
  const int length = int(workout.rules.effort.length_s) / kEpochS;
  int in_a_row = 0;
  float sum = 0;
  float earlier_bpm[2] = {};
  for (WorkoutEpochs epoch(workout), leaving(workout); epoch.next();) {
    sum += epoch->lagged_cost;
    if (epoch->index >= length && leaving.next()) sum -= leaving->lagged_cost;
    in_a_row = is_used(*epoch, sport) ? in_a_row + 1 : 0;
    if (in_a_row >= length && sum / float(length) > cost) {
      cost = sum / float(length);
      above_rest_bpm = (earlier_bpm[0] + earlier_bpm[1] + epoch->above_rest_bpm) / 3;
    }
    earlier_bpm[0] = earlier_bpm[1];
    earlier_bpm[1] = epoch->above_rest_bpm;
  }
}

float floor_ml_kg_min(const Workout& workout) {
  const vo2_parts_rules& rules = workout.rules.parts;
  // The lesser of the two, so that neither a burst nor its echo counts in full.
  const auto held = [](const WorkoutEpoch& epoch) {
    return epoch.sound ? std::min(epoch.lagged_cost, epoch.load.ml_kg_min) : 0;
  };
  float most = 0;
  for (const auto& [length_s, share] : rules.floors) {
    const int length = int(length_s) / kEpochS;
    int in_a_row = 0;
    float sum = 0;
    for (WorkoutEpochs epoch(workout), leaving(workout); epoch.next();) {
      sum += held(*epoch);
      if (epoch->index >= length && leaving.next()) sum -= held(*leaving);
      const bool hard = epoch->above_rest_bpm >= rules.floor_reserve * workout.reserve_bpm();
      in_a_row = epoch->sound && hard ? in_a_row + 1 : 0;
      if (in_a_row >= length) most = std::max(most, sum / float(length) / share);
    }
  }
  return most > 0 ? kRestMlKgMin + most : 0;
}

}  // namespace vo2kit::methods
