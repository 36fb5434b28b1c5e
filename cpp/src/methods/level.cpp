// The fitness level of any walk, run or ride (Smisek et al.). See docs/level.md.

#include "methods/load_epochs.hpp"
#include "methods/signal_checks.hpp"

namespace vo2kit::methods {
namespace {

constexpr int kGrades = 5;
constexpr int kLevels = 2 * kGrades - 1;

// From 0. The slack keeps a value that is on a threshold from falling just short of it.
int grade_of(float value, const float (&starts)[kGrades - 1]) {
  return int(std::upper_bound(starts, starts + (kGrades - 1), value * 1.000001F) - starts);
}

int level_of(const vo2_level_rules& rules, int exertion, int response) {
  return rules.normal_level + exertion - response;
}

// Of values from 0 up, given how often each occurs.
template <int kValues>
float median_of(const int (&counts)[kValues]) {
  int total = 0;
  for (const int count : counts) total += count;
  const auto nth = [&](int n) {
    int value = 0;
    for (; n >= counts[value]; ++value) n -= counts[value];
    return value;
  };
  return float(nth((total - 1) / 2) + nth(total / 2)) / 2;
}

float hr_max_bpm(const vo2_level_rules& rules, const vo2_person& person) {
  if (person.hr_max_bpm != 0) return person.hr_max_bpm;
  return person.age_years != 0 ? rules.hr_max_at_birth_bpm - person.age_years
                               : rules.hr_max_without_age_bpm;
}

// Gives each epoch's MET in turn. The last known one decays through a rest.
class Mets {
 public:
  explicit Mets(float decay_per_s) : decay_per_s_(decay_per_s) {}

  float of(int epoch, const Load& load) {
    if (!load.descent && !std::isnan(load.ml_kg_min)) {
      above_rest_ = load.ml_kg_min / kRestMlKgMin;
      last_ = epoch;
      return 1 + above_rest_;
    }
    const float rested_s = kEpochS * (float(epoch - last_) - 0.5F);
    return load.activity == VO2_REST ? 1 + above_rest_ * std::exp(-decay_per_s_ * rested_s) : kNan;
  }

 private:
  float decay_per_s_, above_rest_ = 0;
  int last_ = 0;
};

// The epochs that have a level, by their exertion, and where all the time went.
struct Tally {
  struct Exertion {
    int responses[kGrades];
    Mean met, hr_bpm;
  };

  Exertion exertions[kGrades] = {};
  int activities_s[VO2_CYCLE + 1] = {};
  int descent_s = 0, moving_s = 0;
  Mean without_heart;
};

Tally count_up(const Request& request, const vo2_level_rules& rules, const LoadEpochs& epochs,
               Trace& trace) {
  Tally tally;
  Mets mets(rules.rest_decay_per_s);
  const float max_bpm = hr_max_bpm(rules, request.person);
  for (int i = 0; i < epochs.count(); ++i) {
    const Load load = epochs.load(i);
    const float met = mets.of(i, load);
    const float hr_bpm = epochs.hr_bpm(i);
    const int exertion = grade_of(met, rules.exertion_from_met);
    const int response = grade_of(100 * hr_bpm / max_bpm, rules.response_from_pct);
    const auto if_known = [](float value, int grade) {
      return std::isnan(value) ? kNan : float(grade);
    };
    trace.row("epochs",
              {float(load.activity), epochs.log.speed_m_s(i), load.grade_pct, load.power_w, met,
               hr_bpm, if_known(met, exertion + 1), if_known(hr_bpm, response + 1),
               if_known(met + hr_bpm, level_of(rules, exertion, response))});
    tally.activities_s[load.activity] += kEpochS;
    tally.descent_s += load.descent ? kEpochS : 0;
    if (load.moving() && float(kEpochS * i) >= request.start_s) {
      tally.without_heart.add(std::isnan(hr_bpm) ? 1 : 0);
    }
    if (std::isnan(met + hr_bpm)) continue;
    tally.moving_s += load.moving() ? kEpochS : 0;
    ++tally.exertions[exertion].responses[response];
    tally.exertions[exertion].met.add(met);
    tally.exertions[exertion].hr_bpm.add(hr_bpm);
  }
  return tally;
}

// Sets the score, and returns the median exertion, from 0.
float score(const vo2_level_rules& rules, const Tally& tally, Findings& found) {
  int seen = 0;
  for (const Tally::Exertion& exertion : tally.exertions) seen += exertion.met.count > 0 ? 1 : 0;
  const int lightest = seen >= rules.exertions_that_drop_the_first ? 1 : 0;
  found.trace.fact({"least_exertion", lightest + 1});
  int levels[kLevels] = {};
  int exertions[kGrades] = {};
  Mean met;
  Mean hr_bpm;
  for (int e = lightest; e < kGrades; ++e) {
    const Tally::Exertion& exertion = tally.exertions[e];
    for (int r = 0; r < kGrades; ++r) levels[level_of(rules, e, r)] += exertion.responses[r];
    exertions[e] = exertion.met.count;
    met = {met.sum + exertion.met.sum, met.count + exertions[e]};
    hr_bpm = {hr_bpm.sum + exertion.hr_bpm.sum, met.count};
  }
  const float median = median_of(levels);
  found.estimate.model = rules.name;
  found.estimate.score = median / (kLevels - 1);
  found.estimate.label = rules.labels[int(median)];
  found.add("median_level", median);
  found.add("mean_met", met.value());
  found.add("mean_hr_bpm", hr_bpm.value());
  found.add("used_s", float(kEpochS * met.count));
  if (met.value() > rules.most_met) found.refuse(VO2_IMPLAUSIBLE, {"too_many_met", met.value()});
  return median_of(exertions);
}

void doubt_person(const vo2_level_rules& rules, const vo2_person& person, Findings& found) {
  if (person.age_years == 0 && person.hr_max_bpm == 0) {
    found.doubt(VO2_WARN_AGE_UNKNOWN, 1, "age_unknown");
  }
  if (person.age_years != 0 && person.age_years < rules.adult_years) {
    found.doubt(VO2_WARN_PERSON_OUTSIDE_RANGE, 1, "child");
  }
  if (person.beta_blocker != 0) found.doubt(VO2_WARN_BETA_BLOCKER, 1, "beta_blocker");
}

}  // namespace

// Sets each epoch's exertion against the heart's response, and takes the median.
void judge_level(const Request& request, const vo2_level_rules& rules, const Exercise& exercise,
                 Findings& found) {
  const bool printed = exercise.rider.printed_formula != 0;
  const Costs costs{rules.walk, rules.run, printed ? rules.cycle_as_printed : rules.cycle};
  const LoadEpochs epochs(request, rules.activities, costs, exercise, found);
  if (found.refused()) return;
  const Tally tally = count_up(request, rules, epochs, found.trace);
  if (tally.moving_s < rules.least_s) {
    return found.refuse(VO2_TOO_SHORT, {"too_little", tally.moving_s});
  }

  const float median_exertion = score(rules, tally, found);
  found.add("hr_max_bpm", hr_max_bpm(rules, request.person));
  found.add("descent_s", float(tally.descent_s));
  found.add("rest_s", float(tally.activities_s[VO2_REST]));
  found.add("walk_s", float(tally.activities_s[VO2_WALK]));
  found.add("run_s", float(tally.activities_s[VO2_RUN]));
  found.add("cycle_s", float(tally.activities_s[VO2_CYCLE]));

  check_corrections(exercise.heart, found);
  check_bare_ppg(exercise.heart, found);
  if (const float share = tally.without_heart.value(); share > rules.notable_missing) {
    found.doubt(VO2_WARN_MISSING_DATA, 1, {"missing", share});
  }
  if (tally.moving_s < rules.short_s) {
    found.doubt(VO2_WARN_SHORT_PHASE, 1, {"short", tally.moving_s});
  }
  if (median_exertion == 0) found.doubt(VO2_WARN_LOW_EFFORT, 1, "low_effort");
  doubt_person(rules, request.person, found);
}

}  // namespace vo2kit::methods
