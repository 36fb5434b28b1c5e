#include "methods/squat.hpp"

#include "methods/model.hpp"
#include "methods/signal_checks.hpp"
#include "methods/squat_feature.hpp"

namespace vo2kit::methods {
namespace {

constexpr int kRateHz = SquatLog::kRateHz;
// How much before its first good window a set may begin.
constexpr int kLeadIn = 8 * kRateHz;

bool is_whole(const vo2_squat_rules& rules, Span set) {
  return measured_window(rules, set.first, 1).end - nearest(rules.edge_error_s * kRateHz) <=
         set.end;
}

// Whether the sensor rests for most of a squat's time.
bool pauses(const vo2_squat_rules& rules, const SquatLog& log, Span window, float period) {
  const int length = nearest(0.8F * period);
  float least_g = INFINITY;
  float most_g = 0;
  for (int at = window.first; at + length <= window.end; ++at) {
    const float sd_g = log.sd_g({at, at + length});
    least_g = std::min(least_g, sd_g);
    most_g = std::max(most_g, sd_g);
  }
  return least_g < rules.least_size_share * most_g;
}

void add_pace(const vo2_squat_rules& rules, const Model& model, const SquatSet& set,
              Findings& found) {
  const int count = set.count();
  const float tempo_bpm = 120 * kRateHz / set.period;
  found.add("squat_count", float(count));
  found.add("tempo_bpm", tempo_bpm);
  const float error = tempo_bpm / rules.tempo_bpm - 1;
  if (std::abs(error) > rules.tempo_tolerance) {
    found.doubt(VO2_WARN_TEMPO, graded(std::abs(error), 0.25F), {"tempo", tempo_bpm, error});
  }
  if (ratio(std::abs(count - rules.squats), rules.squats) > rules.tempo_tolerance) {
    // Only the first 40 s are measured, so a wrong count at the right tempo does little harm.
    found.doubt(VO2_WARN_COUNT, uses(model, "squat_count") ? 1 : 0, {"count", count});
  }
}

void check_site(const Model& model, int site, Findings& found) {
  if (!is_published(model) && !uses(model, "r_fs_max_g2")) return;
  if (model.site == 0) {
    found.doubt(VO2_WARN_SITE, 0, "model_without_site");
  } else if (site == 0) {
    found.doubt(VO2_WARN_SITE, 0.5F, "site_assumed");
  } else if (site != model.site) {
    found.doubt(VO2_WARN_SITE, 1, {"other_site", site});
  }
}

}  // namespace

const Model& squat_model(const Request& request, const SquatModels& models, int site) {
  if (request.model != nullptr) return *request.model;
  const bool patient = request.person.coronary_disease != 0 || request.person.beta_blocker != 0;
  // R is four times larger at the wrist, which the patients' model would turn into 1.7 L/min more.
  return patient && site != VO2_WRIST ? models.patients : models.healthy;
}

SquatJudge::SquatJudge(const Request& request, const SquatSensor& sensor)
    : sensor_(sensor),
      given_first_(nearest((request.start_s - sensor.start_s) * kRateHz)),
      start_given_(request.start_given()) {}

bool SquatJudge::push(const vo2_squat_rules& rules, SquatLog& log, const Vector& acc_g) {
  const auto clip = [&](float g) { return std::min(rules.clip_g, std::max(-rules.clip_g, g)); };
  const Vector clipped_g{clip(acc_g.x), clip(acc_g.y), clip(acc_g.z)};
  scale_.add(stream::magnitude(clipped_g), rules.usual_g[0], rules.usual_g[1]);
  if (log.full()) make_room(rules, log);
  log.push(clipped_g);
  return log.end() % kRateHz == 0;
}

// The strongest window of each stretch shows what one squat looks like.
void SquatJudge::end_second(const vo2_squat_rules& rules, SquatLog& log, float missing_share) {
  log.set_missing_share(missing_share);
  if (log.end() < SquatLog::kWindow) return;
  const SquatWindow window = judge_window(rules.sets, log);
  const bool goes_on = in_stretch_ && waiting_ > 0;
  in_stretch_ = window.quality > 0;
  if (!in_stretch_) return;
  if (!goes_on && waiting_ == kMostWaiting) {
    // If the oldest one's set goes on, the next lies within that set.
    const bool waits = judge_set(rules, log, candidates_[0].window, true, outcome_) > 0;
    forget(waits ? 1 : 0);
  }
  // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): there is room by now.
  if (!goes_on) candidates_[waiting_++] = {window, window.first - kLeadIn};
  SquatWindow& best = candidates_[waiting_ - 1].window;
  if (window.quality > best.quality) best = window;
}

void SquatJudge::make_room(const vo2_squat_rules& rules, SquatLog& log) {
  while (waiting_ > 0 && candidates_[0].keep_from <= log.first()) {
    candidates_[0].keep_from = judge_set(rules, log, candidates_[0].window, true, outcome_);
    if (candidates_[0].keep_from == 0) forget(0);
  }
  if (log.first() + kRateHz > given_first_) measure_given(rules, log, outcome_);
  log.drop_second();
}

void SquatJudge::forget(int candidate) {
  std::copy(candidates_ + (candidate + 1), candidates_ + waiting_, candidates_ + candidate);
  --waiting_;
}

// Adds the set that runs through a window to the outcome, and returns 0. But if the set may go on
// and the log can hold more of it, this returns the sample from which to keep it for later.
int SquatJudge::judge_set(const vo2_squat_rules& rules, const SquatLog& log,
                          const SquatWindow& window, bool more_comes, Outcome& outcome) const {
  if (window.first < log.first() || window.first + SquatLog::kWindow / 2 < outcome.last.end)
    return 0;
  SquatSet set = follow_cycles(rules.sets, log, window);
  const bool goes_on =
      more_comes && float(log.end() - set.span.end) < rules.sets.longest_pause_cycles * set.period;
  const int standing = (2 + rules.sets.standing_s) * kRateHz;
  const int keep_from = std::min(window.first, set.span.first - standing);
  if (goes_on && (keep_from > log.first() || !log.full())) return std::max(1, keep_from);
  const bool beheaded = log.first() > 0 && float(set.span.first - log.first()) < set.period;
  if (!confirm_squats(rules.sets, log, goes_on || beheaded, set)) return 0;
  outcome.last = set.span;

  if (start_given_) {
    const int measured_from = measured_window(rules, given_first_, 0).first;
    if (measured_from < set.span.first || measured_from >= set.span.end) return 0;
  } else {
    const bool better = outcome.whole_sets == 0 && set.span.length() > outcome.chosen.span.length();
    const bool whole = is_whole(rules, set.span);
    outcome.whole_sets += whole ? 1 : 0;
    if (!better) return 0;
    if (whole) outcome.measured = measure(rules, log, set);
  }
  outcome.chosen = set;
  outcome.endless = goes_on || beheaded;
  return 0;
}

SquatJudge::Measurement SquatJudge::measure(const vo2_squat_rules& rules, const SquatLog& log,
                                            const SquatSet& set) {
  Trace none;
  Measurement measured{r_g2(rules, log, set.span.first, none), {}, {}, true};
  for (int i = 0; i < 2; ++i) {
    const Span window = measured_window(rules, set.span.first, i);
    measured.missing_shares[i] = log.missing_share(window);
    measured.pauses[i] = !std::isnan(set.period) && pauses(rules, log, window, set.period);
    measured.moves = measured.moves && log.sd_g(window) >= rules.still_g;
  }
  return measured;
}

// Once, while the log still holds them.
void SquatJudge::measure_given(const vo2_squat_rules& rules, const SquatLog& log,
                               Outcome& outcome) const {
  if (!start_given_ || outcome.given.span.end != 0) return;
  const int length = nearest(float(rules.squats * 120 * kRateHz) / rules.tempo_bpm);
  const Span span{given_first_, std::min(log.end(), given_first_ + length)};
  outcome.given.span = span;
  if (!is_whole(rules, span) || measured_window(rules, span.first, 0).first < log.first()) return;
  outcome.given.period = period_in(rules.sets, log, {std::max(log.first(), span.first), span.end});
  outcome.measured = measure(rules, log, outcome.given);
}

// A given start is believed wherever the sensor moves, and doubted if no squats were found there.
SquatSet SquatJudge::pick_set(const vo2_squat_rules& rules, const Outcome& outcome,
                              Findings& found) const {
  SquatSet set = outcome.chosen;
  if (start_given_) set.span.first = given_first_;
  const float length_s = ratio(set.span.length(), kRateHz);
  const bool too_long = outcome.endless || length_s > rules.longest_set_s;
  const bool seen = set.span.end != 0 && is_whole(rules, set.span) && !too_long;
  if (start_given_ && !is_whole(rules, outcome.given.span)) {
    found.refuse(VO2_TOO_SHORT, {"ends_early", ratio(outcome.given.span.length(), kRateHz)});
  }
  if (start_given_ && !seen && outcome.measured.moves) {
    found.doubt(VO2_WARN_PROTOCOL, 1, "not_seen");
    return outcome.given;
  }

  if (outcome.last.end == 0) found.refuse(VO2_NO_EFFORT, {"no_squats", sensor_.site});
  if (set.span.end == 0 || (seen && std::isnan(outcome.measured.r_g2))) {
    found.refuse(VO2_NO_EFFORT,
                 {"elsewhere", time_s(outcome.last.first), time_s(outcome.last.end)});
  }
  if (too_long) found.refuse(VO2_NOT_THE_PROTOCOL, {"too_long", length_s});
  if (!seen) found.refuse(VO2_TOO_SHORT, {"too_short", length_s, time_s(set.span.first)});
  if (outcome.whole_sets > 1) {
    found.doubt(VO2_WARN_SIGNAL_NOT_USED, 0, {"several_sets", outcome.whole_sets});
  }
  const int found_first = outcome.chosen.span.first;
  if (ratio(std::abs(found_first - set.span.first), kRateHz) > rules.start_tolerance_s) {
    found.doubt(VO2_WARN_PROTOCOL, 0.5F, {"other_start", time_s(found_first)});
  }
  if (set.like_steps) found.doubt(VO2_WARN_PROTOCOL, 0.5F, "like_steps");
  return set;
}

void SquatJudge::check_windows(const vo2_squat_rules& rules, Span set, const Measurement& measured,
                               Findings& found) const {
  found.trace.segment("squats", time_s(set.first), time_s(set.end));
  for (int i = 0; i < 2; ++i) {
    const Span window = measured_window(rules, set.first, i);
    const float start_s = time_s(window.first);
    const float end_s = time_s(window.end);
    found.trace.segment(i == 0 ? "first_window" : "second_window", start_s, end_s);
    check_sensor_gaps(sensor_.site, measured.missing_shares[i], start_s, end_s, found);
    if (measured.pauses[i]) found.doubt(VO2_WARN_PROTOCOL, 1, {"pause", start_s, end_s});
  }
}

// Finds the squats, correlates an early window with a late one, and applies the model.
void SquatJudge::conclude(const vo2_person& person, const vo2_squat_rules& rules,
                          const Model& model, const SquatLog& log, Findings& found) const {
  choose(model, person, found);
  if (!scale_.passes()) found.refuse(VO2_ACCELERATION_UNIT, "other_scale");
  Outcome outcome = outcome_;
  for (int i = 0; i < waiting_; ++i) judge_set(rules, log, candidates_[i].window, false, outcome);
  measure_given(rules, log, outcome);
  const SquatSet set = pick_set(rules, outcome, found);
  check_windows(rules, set.span, outcome.measured, found);
  if (found.refused()) return;

  found.estimate.start_s = time_s(set.span.first);
  found.estimate.end_s = time_s(set.span.end);
  found.add("r_fs_max_g2", outcome.measured.r_g2);
  if constexpr (kHosted) r_g2(rules, log, set.span.first, found.trace);

  if (!std::isnan(set.period)) add_pace(rules, model, set, found);
  check_site(model, sensor_.site, found);
  check_rate(sensor_.site, sensor_.fs_hz, rules.lowest_rate_hz, found);
  methods::conclude(model, person, found, false);
}

}  // namespace vo2kit::methods
