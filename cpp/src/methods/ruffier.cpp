// The Ruffier-Dickson squat test, from the heart (Sartor et al. 2016). See docs/ruffier.md.

#include <iterator>

#include "methods/model.hpp"
#include "methods/ruffier_phases.hpp"
#include "methods/signal_checks.hpp"
#include "vo2kit/stream/moving_median.hpp"

namespace vo2kit::methods {
namespace {

// The paper's heart rate: a moving average of the seconds that are known, and NaN for the others.
class Smoothed {
 public:
  Smoothed(const HeartLog& heart, int window_s) : heart_(heart), reach_s_(window_s / 2) {}

  float operator()(int second) const {
    Mean mean;
    for (int i = second - reach_s_; i <= second + reach_s_; ++i) mean.add(heart_.at(i));
    return std::isnan(heart_.at(second)) ? kNan : mean.value();
  }

  // NaN if under half of the span is known.
  float mean(Span span) const {
    Mean mean;
    for (int i = span.first; i < span.end; ++i) mean.add((*this)(i));
    return 2 * mean.count >= span.length() ? mean.value() : kNan;
  }

  float highest(Span span) const {
    float most_bpm = 0;
    for (int i = span.first; i < span.end; ++i) most_bpm = std::max(most_bpm, (*this)(i));
    return most_bpm;
  }

  float mode(Span span) const {
    std::uint8_t counts[257] = {};
    for (int i = span.first; i < span.end; ++i) {
      if (const float bpm = (*this)(i); !std::isnan(bpm)) ++counts[nearest(bpm)];
    }
    const std::uint8_t* most = std::max_element(std::begin(counts), std::end(counts));
    return *most > 0 ? float(most - counts) : kNan;
  }

 private:
  const HeartLog& heart_;
  int reach_s_;
};

struct Test {
  Span rest, squats, recovery;
};

Test lay_out(const vo2_ruffier_rules& rules, const HeartLog& heart, Phases phases) {
  // A recording that starts about 5 minutes before the person stands starts with the rest.
  const int begins_s = heart.first_known();
  const bool longer = phases.stand_s - begins_s > rules.rest_s + rules.rest_tolerance_s;
  const int end_s = phases.squat_s + rules.squats_s;
  return {{longer ? phases.stand_s - rules.rest_s : begins_s, phases.stand_s},
          {phases.squat_s, end_s},
          {end_s, std::min(heart.size(), end_s + rules.recovery_s)}};
}

Span share_of_rest(const vo2_ruffier_rules& rules, Span rest, const float (&shares)[2]) {
  const auto length_s = float(std::min(rest.length(), rules.rest_s));
  return {rest.first + nearest(shares[0] * length_s), rest.first + nearest(shares[1] * length_s)};
}

// The rest without its first fifth, in which the heart settles, and the moment of standing up.
Span settled(Span rest) { return {(4 * rest.first + rest.end) / 5, rest.end - 10}; }

void check_lengths(const vo2_ruffier_rules& rules, const Test& test, const Model& model,
                   Findings& found) {
  const int rest_s = std::max(0, test.squats.first - test.rest.first);
  const int recovery_s = std::max(0, test.recovery.length());
  const int whole_s = rules.recovery_s - rules.recovery_tolerance_s;
  if (rest_s < rules.shortest_rest_s) found.refuse(VO2_TOO_SHORT, {"no_rest", rest_s});
  if (settled(test.rest).length() <= 0) {
    found.refuse(VO2_TOO_SHORT, {"no_rest", std::max(0, test.rest.length())});
  }
  if (recovery_s < (uses(model, "recovery_") ? whole_s : rules.p2_s[1])) {
    found.refuse(VO2_TOO_SHORT, {"no_recovery", recovery_s});
  }
  if (rest_s < rules.rest_s - rules.rest_tolerance_s) {
    found.doubt(VO2_WARN_SHORT_PHASE, graded(float(rules.rest_s - rest_s), float(2 * rules.rest_s)),
                {"short_rest", rest_s});
  }
  if (recovery_s < whole_s) found.doubt(VO2_WARN_SHORT_PHASE, 0, {"short_recovery", recovery_s});
}

// False if the heart rate is missing where the index is read.
bool add_index(const vo2_ruffier_rules& rules, const Smoothed& bpm, const Test& test,
               Findings& found) {
  const int end_s = test.squats.end;
  const Span first_seconds{end_s + rules.p1_s[0], end_s + rules.p1_s[1]};
  const float p0_bpm = bpm.mean(share_of_rest(rules, test.rest, rules.p0_shares));
  const float p1_bpm = bpm.highest(first_seconds);
  const float p2_bpm = bpm.mean({end_s + rules.p2_s[0], end_s + rules.p2_s[1]});
  if (std::isnan(p0_bpm + bpm.mean(first_seconds) + p2_bpm)) return false;
  const float index = (p1_bpm - 70 + 2 * (p2_bpm - p0_bpm)) / 10;
  found.add("rdi", index);
  found.add("p0_bpm", p0_bpm);
  found.add("p1_bpm", p1_bpm);
  found.add("p2_bpm", p2_bpm);
  found.estimate.label = ruffier_class(rules, index);
  return true;
}

struct Point {
  float y, weight;
};

struct Line {
  float intercept, slope;
};

// Weighted least squares through the known seconds. `point(t, bpm)` gives what is fitted.
template <class ToPoint>
Line fit_line(const Smoothed& bpm, Span span, const ToPoint& point) {
  const float middle = float(span.length()) / 2;
  float total = 0;
  float sum_x = 0;
  float sum_y = 0;
  float sum_xx = 0;
  float sum_xy = 0;
  for (int t = 0; t < span.length(); ++t) {
    const float value = bpm(span.first + t);
    if (std::isnan(value)) continue;
    const auto [y, weight] = point(float(t), value);
    const float x = float(t) - middle;
    total += weight;
    sum_x += weight * x;
    sum_y += weight * y;
    sum_xx += weight * x * x;
    sum_xy += weight * x * y;
  }
  const float slope = (total * sum_xy - sum_x * sum_y) / (total * sum_xx - square(sum_x));
  return {(sum_y - slope * sum_x) / total - slope * middle, slope};
}

void add_recovery(const Smoothed& bpm, Span recovery, Findings& found) {
  const Line line = fit_line(bpm, recovery, [](float, float value) { return Point{value, 1}; });
  found.add("recovery_intercept_bpm", line.intercept);
  found.add("recovery_slope_bpm_s", line.slope);
  // Least squares on the rates themselves, by Gauss-Newton steps from a level.
  float factor_bpm = bpm.mean(recovery);
  float rate = 0;
  for (int i = 0; i < 10; ++i) {
    const Line step = fit_line(bpm, recovery, [&](float t, float value) {
      const float curve = factor_bpm * std::exp(rate * t);
      return Point{value / curve - 1, square(curve)};
    });
    factor_bpm *= std::exp(step.intercept);
    rate += step.slope;
    if (std::abs(step.intercept) + std::abs(step.slope) * float(recovery.length()) < 1e-5F) break;
  }
  found.add("recovery_exponential_bpm", factor_bpm);
  found.add("recovery_exponential_rate_1_s", rate);
  int last = recovery.end - 1;
  while (last > recovery.first && std::isnan(bpm(last))) --last;
  found.add("recovery_end_bpm", bpm(last));
}

void add_corrections(const HeartLog& heart, Findings& found) {
  found.add("beats_corrected", float(heart.source.corrected));
  if (heart.source.kind == VO2_HR_BPM || heart.tracked()) return;
  found.add("beats_missed", float(heart.source.missed));
  found.add("beats_extra", float(heart.source.extra));
  found.add("beats_ectopic", float(heart.source.ectopic));
}

// Calls `see(bpm)` for each second of a span, with the median of the half minute around it.
template <class See>
void follow_trend(const HeartLog& heart, Span span, const See& see) {
  constexpr int kReach = 15;
  stream::MovingMedian<float>::Cell cells[2 * kReach + 1];
  stream::MovingMedian<float> median(cells, 2 * kReach + 1);
  for (int i = std::max(0, span.first - kReach); i < span.end + kReach; ++i) {
    const float bpm = i < heart.size() ? median.push(heart.bridged(i)) : median.shrink();
    if (i >= span.first + kReach) see(bpm);
  }
}

// Tells this test from one brief effort among others.
void check_lying_still(const vo2_ruffier_rules& rules, const HeartLog& heart, const Test& test,
                       Findings& found) {
  MedianCheck level;
  float lowest_bpm = INFINITY;
  float highest_bpm = 0;
  const Span rest = settled(test.rest);
  follow_trend(heart, rest, [&](float bpm) {
    level.add(bpm, 0, rules.highest_resting_bpm);
    lowest_bpm = std::min(lowest_bpm, bpm);
    highest_bpm = std::max(highest_bpm, bpm);
  });
  float swing_bpm = highest_bpm - lowest_bpm;
  lowest_bpm = INFINITY;
  follow_trend(heart, test.recovery, [&](float bpm) {
    lowest_bpm = std::min(lowest_bpm, bpm);
    swing_bpm = std::max(swing_bpm, bpm - lowest_bpm);
  });
  if (!level.passes() || swing_bpm > rules.no_rest_bpm) {
    found.refuse(VO2_NOT_THE_PROTOCOL,
                 {"not_lying", test.squats.first, heart.mean(rest.first, rest.end), swing_bpm});
  }
  if (swing_bpm > rules.restless_bpm) {
    found.doubt(VO2_WARN_PROTOCOL, graded(swing_bpm, rules.no_rest_bpm), {"restless", swing_bpm});
  }
  if (const float bpm = heart.mean(rest.first, rest.end); bpm > rules.usual_resting_bpm) {
    found.doubt(VO2_WARN_PROTOCOL, 0.5F, {"fast_at_rest", bpm});
  }
}

}  // namespace

const char* ruffier_class(const vo2_ruffier_rules& rules, float index) {
  return index < rules.class_from[0] ? "good" : index < rules.class_from[1] ? "fair" : "poor";
}

// Finds the three phases, computes the heart rate's features, and applies a model.
void judge_ruffier(const Request& request, const vo2_ruffier_rules& rules,
                   const RuffierModels& models, const HeartLog& heart, Findings& found) {
  require_heart(heart, found);
  if (found.refused()) return;
  check_corrections(heart, found);
  const Test test = lay_out(rules, heart, find_phases(request, rules, heart, found));
  const bool recovered = test.recovery.length() >= rules.recovery_s - rules.recovery_tolerance_s;
  const Model& usual = recovered ? models.with_recovery : models.with_index;
  const Model& model = request.model != nullptr ? *request.model : usual;
  choose(model, request.person, found);
  check_lengths(rules, test, model, found);
  if (found.refused()) return;
  check_heart_gaps(heart, test.rest, "the rest", found);
  check_heart_gaps(heart, {test.squats.first, test.squats.end + rules.p1_s[1]}, "the squats",
                   found);
  check_heart_gaps(heart, test.recovery, "the recovery", found);

  const Smoothed bpm(heart, rules.smoothing_s);
  const bool needs_index =
      uses(model, "rdi") || uses(model, "p0_") || uses(model, "p1_") || uses(model, "p2_");
  if (!add_index(rules, bpm, test, found) && needs_index) {
    found.refuse(VO2_MISSING_FEATURE, "no_index");
  }
  if (recovered) add_recovery(bpm, test.recovery, found);
  found.add("rest_mode_bpm", bpm.mode(share_of_rest(rules, test.rest, rules.mode_shares)));
  found.add("squat_peak_bpm", bpm.highest({test.squats.first, test.squats.end + 1}));
  add_corrections(heart, found);

  check_effort(request, rules, heart, test.squats.first, found);
  check_lying_still(rules, heart, test, found);
  if (!request.start_given() && heart.size() > rules.long_recording_s) {
    found.doubt(VO2_WARN_PROTOCOL, 1, {"long_recording", heart.size(), test.squats.first});
  }
  found.estimate.start_s = float(test.squats.first);
  found.estimate.end_s = float(test.squats.end);
  found.trace.segment("rest", float(test.rest.first), float(test.rest.end));
  found.trace.segment("squats", float(test.squats.first), float(test.squats.end));
  found.trace.segment("recovery", float(test.recovery.first), float(test.recovery.end));
  trace_heart(heart, {test.rest.first, test.recovery.end}, bpm, found);
  conclude(model, request.person, found);
}

}  // namespace vo2kit::methods
