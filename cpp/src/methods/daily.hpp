#pragma once

// Days of wrist movement and heart rate (Bonomi et al. 2020). See docs/daily.md.

#include "logs/heart_log.hpp"
#include "logs/wear_log.hpp"
#include "methods/findings.hpp"

namespace vo2kit::methods {

/// What the epochs that were added up come to. The logs need not outlast them.
struct DailyTotals {
  static constexpr int kClasses = 3;

  int count() const { return windows[0] + windows[1] + windows[2]; }
  float mean(double sum) const { return float(sum / count()); }
  void add(const DailyTotals& other);

  template <class Archive>
  void keep(Archive& a) {
    a(valid, non_wear, asleep, without_heart, clipped, windows);
    a(tee_pulse_cal_beat, movement_g, hr_bpm, hr_squares);
  }

  /// Of epochs.
  int valid = 0, non_wear = 0, asleep = 0, without_heart = 0, clipped = 0;
  /// Of windows, the first two by class.
  int windows[kClasses] = {};
  double tee_pulse_cal_beat[kClasses] = {};
  double movement_g = 0, hr_bpm = 0, hr_squares = 0;
};

/// How far to either side the epochs lie that can change the verdict on one.
constexpr int reach_epochs(const vo2_daily_rules& rules) {
  return (rules.non_wear_s + rules.sleep_window_s * 3 / 2 + rules.sleep_margin_s) / kEpochS;
}

/// The judge takes two steps before it concludes, so that firmware can take them as the days pass.
struct DailyJudge {
  /// Marks non-wear and sleep in the log, as if the recording ended before the epoch `end`.
  void mark_wear(int end) const;
  /// Adds some epochs before `end`, and the windows whose middle is among them.
  void add_up(Span epochs, int end, DailyTotals& totals, Trace& trace) const;
  /// Adds the features of the windows, as `model` takes them, and refuses too few.
  void add_features(const DailyTotals& totals, const Model& model, Findings& found) const;
  void conclude(const DailyTotals& totals, const Model& model, float duration_s,
                Findings& found) const;

  const vo2_daily_rules& rules;
  const vo2_calibration& calibration;
  const vo2_person& person;
  const HeartLog& heart;  ///< Its cells are epochs.
  WearLog& wear;
  int step_s;  ///< From one window to the next.
};

}  // namespace vo2kit::methods
