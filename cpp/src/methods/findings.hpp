#pragma once

// What a judge is asked, and what it answers.

#include "methods/hosted.hpp"

namespace vo2kit::methods {

/// What follows `prefix` in `text`, or null if it does not begin so.
const char* after_prefix(const char* text, const char* prefix);
bool same(const char* a, const char* b);

struct Request {
  bool start_given() const { return start_s >= 0; }

  const vo2_person& person;
  const Model* model;  ///< Null for the best that the signals allow.
  float start_s;       ///< Of the effort. Under 0 if it is to be found.
};

/// A weight that grows with `excess`, from slight to 1.
float graded(float excess, float full_at);

/// NaN if there is none of that name.
Number feature_of(const Estimate& estimate, const char* name);

/// Fills in an estimate. Only the first refusal counts, so a judge may go on after one.
class Findings {
 public:
  explicit Findings(Estimate& its_estimate);

  bool refused() const { return status_ != VO2_OK; }
  /// `VO2_OK` changes nothing.
  VO2_INLINE void refuse(vo2_status status, const Note& note) {
    if (refused() || status == VO2_OK) return;
    status_ = status;
    trace.refusal(note);
  }
  /// `weight` is how much the warning widens the interval, from 0 to 1.
  VO2_INLINE void doubt(int warning, float weight, const Note& note) {
    weigh(warning, weight);
    trace.warning(warning, note);
  }
  /// Of all doubts so far.
  float total_weight() const { return total_weight_; }
  /// How many times a model's error the doubts make it.
  Number widening() const;

  /// NaN adds nothing, and neither does a name that is there already.
  void add_exactly(const char* name, Number value);
  VO2_INLINE void add(const char* name, float value) { add_exactly(name, widened(value)); }

  /// Takes the numbers back after a refusal.
  vo2_status finish();

  Estimate& estimate;
  Trace trace;

 private:
  void weigh(int warning, float weight);

  vo2_status status_ = VO2_OK;
  float about_person_ = 0, about_protocol_ = 0, about_signal_ = 0;  // The worst of each kind.
  float total_weight_ = 0;
};

}  // namespace vo2kit::methods
