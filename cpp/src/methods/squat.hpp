#pragma once

// 45 seconds of squats, from an accelerometer alone (Papini et al. 2017). See docs/squat.md.

#include "methods/findings.hpp"
#include "methods/squat_sets.hpp"

namespace vo2kit::methods {

/// The published models that the judge picks from.
struct SquatModels {
  const Model &healthy, &patients;
};

struct SquatSensor {
  int site;
  float fs_hz;
  float start_s;  ///< Of its first sample.
};

const Model& squat_model(const Request& request, const SquatModels& models, int site);

/// Judges each set before it leaves the log, so that firmware can wait for the squats for as long
/// as it takes. It is plain data.
class SquatJudge {
 public:
  SquatJudge(const Request& request, const SquatSensor& sensor);

  /// Logs the next sample at 20 Hz. Returns true if it ends a second: call `end_second` then.
  bool push(const vo2_squat_rules& rules, SquatLog& log, const Vector& acc_g);
  void end_second(const vo2_squat_rules& rules, SquatLog& log, float missing_share);

  void conclude(const vo2_person& person, const vo2_squat_rules& rules, const Model& model,
                const SquatLog& log, Findings& found) const;

  template <class Archive>
  void keep(Archive& a) {
    Outcome& o = outcome_;
    Measurement& m = o.measured;
    a(scale_, waiting_, in_stretch_, o.last, o.whole_sets, o.endless);
    a(m.r_g2, m.missing_shares, m.pauses, m.moves);
    for (Candidate& c : candidates_)
      a(c.window.first, c.window.period, c.window.quality, c.keep_from);
    for (SquatSet* set : {&o.chosen, &o.given}) a(set->span, set->period, set->like_steps);
  }

 private:
  static constexpr int kMostWaiting = 6;

  /// The strongest window of a stretch that looks like squats.
  struct Candidate {
    SquatWindow window;
    int keep_from;  ///< It must be judged before this sample is dropped.
  };

  /// What the two windows of a set hold.
  struct Measurement {
    float r_g2 = kNan, missing_shares[2] = {};
    bool pauses[2] = {}, moves = false;
  };

  /// What the sets that were judged come to.
  struct Outcome {
    SquatSet chosen{};  ///< The first whole one, or the one at the given start, or the longest.
    Span last{};
    int whole_sets = 0;
    Measurement measured;
    /// The 45 s from a given start, whatever they hold. Their period may be NaN.
    SquatSet given{};
    bool endless = false;
  };

  static Measurement measure(const vo2_squat_rules& rules, const SquatLog& log,
                             const SquatSet& set);
  void measure_given(const vo2_squat_rules& rules, const SquatLog& log, Outcome& outcome) const;
  void make_room(const vo2_squat_rules& rules, SquatLog& log);
  void forget(int candidate);
  int judge_set(const vo2_squat_rules& rules, const SquatLog& log, const SquatWindow& window,
                bool more_comes, Outcome& outcome) const;
  SquatSet pick_set(const vo2_squat_rules& rules, const Outcome& outcome, Findings& found) const;
  void check_windows(const vo2_squat_rules& rules, Span set, const Measurement& measured,
                     Findings& found) const;
  float time_s(int sample) const { return sensor_.start_s + ratio(sample, SquatLog::kRateHz); }

  SquatSensor sensor_;
  MedianCheck scale_;
  Candidate candidates_[kMostWaiting] = {};
  Outcome outcome_;
  int given_first_, waiting_ = 0;
  bool start_given_, in_stretch_ = false;
};

}  // namespace vo2kit::methods
