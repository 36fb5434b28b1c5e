#pragma once

// One current VO2max from a person's dated recordings. See docs/trends.md.

#include "methods/findings.hpp"
#include "methods/weighing.hpp"

namespace vo2kit::methods {

/// Each kind of recording has an error of its own that repeats, so each has its own level.
enum Kind : std::uint8_t { kRun, kMeteredRide, kWalk, kModelledRide, kIndoorRun, kTest, kKinds };

/// What one recording says. A test of another method has only `day`, `kind` and `line`.
struct Observation {
  float day;  ///< From any origin. One before the last observation's counts as that day.
  int kind;
  Guess line;
  float repeat_sd;
  /// What one bpm more of maximum heart rate would add to the line.
  float per_bpm;
  float rest_bpm;
  /// The maximum that the line ends at, and the one that was given or assumed.
  float max_bpm, expected_max_bpm;
  /// The highest rate that was held, or 0 if the heart rate was in doubt.
  float peak_bpm;
  Guess effort;
  float effort_bpm, floor;
  Guess prior;
};

/// False if the estimate has no VO2max, or lacks a workout's features.
bool observe(const Estimate& estimate, float day, Observation& seen);

struct Current {
  float value, sd, interval[2];
  float recording_share;
  float max_bpm;  ///< 0 without any workout.
  int kind;       ///< That of the recordings whose level this is.
  int sport;
  std::uint64_t warnings;
};

/// A Kalman filter over the kinds' levels. It is plain data, and empty when it is all zeros.
class History {
 public:
  void add(const vo2_workout_rules& rules, const Observation& seen, std::uint64_t warnings);
  int count() const;
  /// At the last observation, of which there must be one.
  Current current(const vo2_workout_rules& rules) const;

  template <class Archive>
  void keep(Archive& a) {
    a(day_, max_bpm_, peaks_bpm_, covariance_);
    a.count(leading_, kKinds - 1);
    for (Track& t : tracks_) {
      a.count(t.count, INT32_MAX);
      a(t.level, t.usual, t.per_bpm, t.lasting_sd, t.effort_gap, t.effort_sd, t.effort_share);
      a(t.floor, t.prior.value, t.prior.sd, t.weight, t.warnings);
    }
  }

 private:
  static constexpr int kLatest = 10;

  struct Track {
    int count;
    /// The line at the learned maximum, and its mean over the last months.
    float level, usual;
    float per_bpm, lasting_sd;
    /// What the hardest recent efforts add to the level, and how far they count.
    float effort_gap, effort_sd, effort_share;
    float floor;
    Guess prior;
    float weight;                     ///< How much its recent recordings say.
    std::uint64_t warnings[kLatest];  ///< A ring.
  };

  std::uint64_t usual_warnings() const;
  void age(const vo2_history_rules& rules, float day);
  float follow(const vo2_history_rules& rules, const Observation& seen, float line, bool& strays);
  void learn_maximum(float expected_bpm, float peak_bpm);
  void keep_effort(const vo2_workout_rules& rules, const Observation& seen, float gain);

  float day_ = 0, max_bpm_ = 0;
  float peaks_bpm_[2] = {};  // The highest first.
  int leading_ = 0;
  Track tracks_[kKinds] = {};
  float covariance_[kKinds][kKinds] = {};
};

}  // namespace vo2kit::methods
