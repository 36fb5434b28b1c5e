#pragma once

// Finds sets of squats. Places and lengths are in samples of the log.

#include "logs/squat_log.hpp"
#include "methods/periodicity.hpp"

namespace vo2kit::methods {

/// A window of the log.
struct SquatWindow {
  int first;
  float period;
  float quality;  ///< 0 unless it holds squats.
};

struct SquatSet {
  int count() const { return nearest(float(span.length()) / period); }

  Span span;
  float period;
  bool like_steps = false;  ///< It may as well be a slow walk.
};

/// Judges the latest window, and logs the summary of its axes if one is due.
SquatWindow judge_window(const vo2_sets_rules& rules, SquatLog& log);

/// The cycles that run through a window.
SquatSet follow_cycles(const vo2_sets_rules& rules, const SquatLog& log, const SquatWindow& window);

/// The period of whatever repeats in a span, or NaN.
float period_in(const vo2_sets_rules& rules, const SquatLog& log, Span span);

/// Sets the period to that of the whole set, and tells squats from a walk or a climb. A set is
/// `endless` if it outlasts the log.
bool confirm_squats(const vo2_sets_rules& rules, const SquatLog& log, bool endless, SquatSet& set);

}  // namespace vo2kit::methods
