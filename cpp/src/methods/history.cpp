#include "methods/history.hpp"

namespace vo2kit::methods {

namespace {

int kind_of(const Estimate& e) {
  // A fitted model's error is its own, like a test's.
  if (!same(e.model, vo2_rules_workout.name) && !same(e.model, vo2_rules_workout_1.name))
    return kTest;
  if ((e.warnings & VO2_WARN_INDOOR_SPEED) != 0) return kIndoorRun;
  if (same(e.label, "run")) return kRun;
  if (same(e.label, "walk")) return kWalk;
  return (e.warnings & VO2_WARN_POWER_MODELLED) != 0 ? kModelledRide : kMeteredRide;
}

constexpr int kSports[kKinds] = {VO2_RUN, VO2_CYCLE, VO2_WALK, VO2_CYCLE, VO2_RUN, 0};

}  // namespace

bool observe(const Estimate& estimate, float day, Observation& seen) {
  constexpr float kLeastSd = 0.1F;
  const auto width = float(estimate.interval_ml_kg_min[1] - estimate.interval_ml_kg_min[0]);
  seen = {};
  seen.day = day;
  seen.kind = kind_of(estimate);
  seen.line = {float(estimate.vo2max_ml_kg_min),
               std::max(kLeastSd, width / (2 * vo2_rules_limits.z_95))};
  bool whole = std::isfinite(seen.line.value + width);
  if (seen.kind == kTest) return whole;

  const auto feature = [&](const char* name) {
    const auto value = float(feature_of(estimate, name));
    whole &= std::isfinite(value);
    return value;
  };
  seen.line = {feature("line_ml_kg_min"), feature("line_sd_ml_kg_min")};
  seen.repeat_sd = feature("repeat_sd_ml_kg_min");
  seen.per_bpm = feature("line_ml_kg_min_bpm");
  seen.rest_bpm = feature("hr_rest_bpm");
  seen.max_bpm = feature("hr_max_bpm");
  seen.expected_max_bpm = feature("hr_max_expected_bpm");
  seen.peak_bpm = (estimate.warnings & VO2_WARN_HEART_QUALITY) != 0 ? 0 : feature("hr_peak_bpm");
  seen.effort = {feature("effort_ml_kg_min"), feature("effort_sd_ml_kg_min")};
  seen.effort_bpm = feature("effort_hr_bpm");
  seen.floor = feature("floor_ml_kg_min");
  seen.prior = {feature("prior_ml_kg_min"), feature("prior_sd_ml_kg_min")};
  return whole;
}

void History::add(const vo2_workout_rules& rules, const Observation& seen, std::uint64_t warnings) {
  age(rules.history, seen.day);
  if (seen.kind != kTest) learn_maximum(seen.expected_max_bpm, seen.peak_bpm);

  // Another maximum heart rate is no change of fitness, so every line ends at the learned one.
  const float line = seen.line.value + seen.per_bpm * (max_bpm_ - seen.max_bpm);
  bool strays = false;
  const float gain = follow(rules.history, seen, line, strays);
  if (seen.kind != kTest && !strays) keep_effort(rules, seen, gain);

  Track& track = tracks_[seen.kind];
  track.warnings[track.count % kLatest] = warnings;
  track.usual = blend(track.usual, track.level, 1 / float(++track.count));
  track.prior = seen.prior;
  track.weight += square(seen.line.value / seen.line.sd);
  if (track.weight > rules.history.lead_by * tracks_[leading_].weight) leading_ = seen.kind;
}

Current History::current(const vo2_workout_rules& rules) const {
  const Track& track = tracks_[leading_];
  const float filter_sd = std::sqrt(covariance_[leading_][leading_]);
  const Guess line{track.level, hypot2(track.lasting_sd, filter_sd)};
  Weighed found{line, 1, line};
  if (leading_ != kTest) {
    // The prior speaks of the usual level, and so holds back no recent change.
    const Guess prior{track.prior.value + track.level - track.usual, track.prior.sd};
    const Guess effort{track.level + track.effort_gap, hypot2(track.effort_sd, filter_sd)};
    found = weigh(rules.errors, line, effort, track.effort_share, prior);
    found.result.value = std::max(found.result.value, std::min(track.floor, found.recorded.value));
  }
  const auto at = [&found](float sides) {
    const auto [least, most] = vo2_rules_limits.vo2max_ml_kg_min;
    return std::clamp(found.result.value + sides * vo2_rules_limits.z_95 * found.result.sd, least,
                      most);
  };
  const bool mostly_prior = found.recording_share < rules.doubts.little_share;
  const std::uint64_t warnings = (usual_warnings() & ~std::uint64_t{VO2_WARN_MOSTLY_PRIOR}) |
                                 (mostly_prior ? VO2_WARN_MOSTLY_PRIOR : 0);
  return {at(0),    found.result.sd, {at(-1), at(1)},   found.recording_share,
          max_bpm_, leading_,        kSports[leading_], warnings};
}

int History::count() const {
  int total = 0;
  for (const Track& track : tracks_) total += track.count;
  return total;
}

// Those that most of the leading kind's latest recordings have.
std::uint64_t History::usual_warnings() const {
  const Track& track = tracks_[leading_];
  std::uint64_t usual = 0;
  for (std::uint64_t bit = 1; bit != 0; bit <<= 1U) {
    int with_it = 0;
    for (const std::uint64_t warnings : track.warnings) with_it += (warnings & bit) != 0 ? 1 : 0;
    if (2 * with_it > std::min(track.count, kLatest)) usual |= bit;
  }
  return usual;
}

// Fitness drifts, mostly for all kinds together, and what was seen long ago fades.
void History::age(const vo2_history_rules& rules, float day) {
  const bool empty = tracks_[leading_].count == 0;
  const float days = empty ? 0 : std::max(0.0F, day - day_);
  day_ = empty ? day : day_ + days;
  const float drift = square(rules.drift_ml_kg_min) * days;
  const float kept = std::exp(-days / rules.memory_days);
  for (int i = 0; i < kKinds; ++i) {
    for (int j = 0; j < kKinds; ++j) covariance_[i][j] += drift * (i == j ? 1 : rules.common_drift);
    Track& track = tracks_[i];
    track.usual = blend(track.level, track.usual, std::exp(-days / rules.usual_days));
    track.effort_share *= kept;
    track.weight *= kept;
    track.floor -= rules.floor_per_day_ml_kg_min * days;
  }
  for (float& peak_bpm : peaks_bpm_) peak_bpm -= rules.peak_per_day_bpm * days;
}

// Moves the levels towards a line, and returns by what share its own kind's moved. A line that
// `strays` pulls no harder than one at the limit, and counts for as much less.
float History::follow(const vo2_history_rules& rules, const Observation& seen, float line,
                      bool& strays) {
  const int kind = seen.kind;
  // The wind differs from ride to ride, and no paper says how well its test repeats.
  const bool repeat_unknown = kind == kModelledRide || kind == kTest;
  const float repeat_sd =
      std::max(seen.repeat_sd, repeat_unknown ? rules.unknown_repeat * seen.line.sd : 0);
  const float noise = square(repeat_sd) + square(rules.conditions_ml_kg_min);

  Track& track = tracks_[kind];
  float gain = 1;
  if (track.count == 0) {
    track.level = line;
    for (int i = 0; i < kKinds; ++i) covariance_[i][kind] = covariance_[kind][i] = 0;
    covariance_[kind][kind] = noise;
  } else {
    const float surprise = line - track.level;
    const float variance = covariance_[kind][kind] + noise;
    const float limit = rules.most_surprise_sd * std::sqrt(variance);
    strays = std::abs(surprise) > limit;
    const float precision = (strays ? limit / std::abs(surprise) : 1) / variance;
    float with_kind[kKinds];
    std::copy_n(covariance_[kind], kKinds, with_kind);
    for (int i = 0; i < kKinds; ++i) {
      tracks_[i].level += with_kind[i] * precision * surprise;
      for (int j = 0; j < kKinds; ++j) covariance_[i][j] -= with_kind[i] * with_kind[j] * precision;
    }
    gain = with_kind[kind] * precision;
  }
  // The error that every such recording shares does not shrink with their number.
  const float lasting_sd = std::sqrt(std::max(0.0F, square(seen.line.sd) - square(repeat_sd)));
  track.lasting_sd = blend(track.lasting_sd, lasting_sd, gain);
  track.per_bpm = blend(track.per_bpm, seen.per_bpm, gain);
  return gain;
}

// The maximum is the second highest peak, so one fault of the sensor never sets it.
void History::learn_maximum(float expected_bpm, float peak_bpm) {
  peaks_bpm_[1] = std::max(peaks_bpm_[1], std::min(peak_bpm, peaks_bpm_[0]));
  peaks_bpm_[0] = std::max(peaks_bpm_[0], peak_bpm);
  const float max_bpm = std::max(expected_bpm, peaks_bpm_[1]);
  for (Track& track : tracks_) {
    const float rise = track.per_bpm * (max_bpm - max_bpm_);
    track.level += rise;
    track.usual += rise;
  }
  max_bpm_ = max_bpm;
}

void History::keep_effort(const vo2_workout_rules& rules, const Observation& seen, float gain) {
  Track& track = tracks_[seen.kind];
  track.floor = std::max(track.floor, seen.floor);
  if (seen.peak_bpm == 0) return;
  // A rate that the load explains is no fault, and needs no second recording.
  const float explained_bpm = max_bpm_ + (seen.effort.value - track.level) / track.per_bpm;
  if (seen.effort_bpm <= explained_bpm + rules.errors.day_bpm) {
    learn_maximum(seen.expected_max_bpm, seen.effort_bpm);
  }

  const float reserve = (seen.effort_bpm - seen.rest_bpm) / (max_bpm_ - seen.rest_bpm);
  const float share = effort_share(rules.effort, seen.effort.value, track.level, reserve);
  if (share <= track.effort_share) return;
  const float pull = std::max(gain, rules.history.effort_gain);
  track.effort_share = blend(track.effort_share, share, pull);
  const float of_this = pull * share / track.effort_share;
  track.effort_gap = blend(track.effort_gap, seen.effort.value - track.level, of_this);
  track.effort_sd = blend(track.effort_sd, seen.effort.sd, of_this);
}

}  // namespace vo2kit::methods
