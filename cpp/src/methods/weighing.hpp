#pragma once

// How a workout's line, its hardest effort and the prior become one VO2max. A single recording and
// a history of them are weighed alike.

#include "logs/numbers.hpp"

namespace vo2kit::methods {

/// A VO2max and its standard error, in ml/kg/min.
struct Guess {
  float value, sd;
};

/// Goes from `from` at a share of 0 to `to` at 1.
inline float blend(float from, float to, float share) { return from + share * (to - from); }

/// 0 up to the start of a range, and 1 from its end on.
inline float progress(float x, const float (&range)[2]) {
  return std::clamp((x - range[0]) / (range[1] - range[0]), 0.0F, 1.0F);
}

/// How far an effort takes the line's place. `reserve` is the share of heart-rate reserve that it
/// reached. An effort far under the line had its heart rate raised by something else than the load.
inline float effort_share(const vo2_effort_rules& rules, float effort, float line, float reserve) {
  return progress(reserve, rules.reserve) * progress(effort / line, rules.of_line);
}

struct Weighed {
  Guess recorded;  ///< Without the prior.
  float recording_share;
  Guess result;
};

/// Returns the mean of the recording and the prior by their inverse variances.
inline Weighed weigh(const vo2_errors_rules& errors, Guess line, Guess effort, float of_effort,
                     Guess prior) {
  using logs::square;
  const Guess recorded{blend(line.value, effort.value, of_effort),
                       blend(line.sd, effort.sd, of_effort)};
  const float share = square(prior.sd) / (square(prior.sd) + square(recorded.sd));
  // The two err together, so their mean is not as sure as that of independent guesses.
  const float covariance = errors.shared * prior.sd * std::min(recorded.sd, prior.sd);
  const float unseen = blend(errors.unseen_ml_kg_min, errors.unseen_hard_ml_kg_min, of_effort);
  const float variance =
      share * square(recorded.sd) + 2 * share * (1 - share) * covariance + square(unseen);
  return {recorded, share, {blend(prior.value, recorded.value, share), std::sqrt(variance)}};
}

}  // namespace vo2kit::methods
