#pragma once

// Which epochs of a workout show the heart rate that a load calls for.

#include "methods/load_epochs.hpp"

namespace vo2kit::methods {

/// A workout, with what the heart rate is taken to span.
struct Workout {
  float reserve_bpm() const { return max_bpm - rest_bpm; }

  const vo2_workout_rules& rules;
  const LoadEpochs& loads;
  float rest_bpm, max_bpm;
};

/// Costs are in ml/kg/min above rest.
struct WorkoutEpoch {
  /// Whether it is used, or why it is left out.
  enum Verdict : std::uint8_t {
    kUsed,
    kMissing,
    kStop,
    kDescent,
    kHeartFault,
    kUnsteady,
    kEasy,
    kVerdicts
  };

  int index = -1;
  Load load;
  Verdict verdict;
  float hr_bpm;
  float lagged_cost;     ///< The cost as the heart follows it.
  float change;          ///< By what share the cost is ahead of the lagged one.
  float above_rest_bpm;  ///< Without the heart rate's drift.
  float freshness;       ///< From 1, falling as the drift grows less certain.
  bool telling;          ///< The load is steady and hard enough.
  bool impossible;       ///< The heart rate is the step rate, or far above the maximum.
  bool sound;  ///< The person moves at a known cost, with a heart rate that can be believed.
};

/// Goes through the epochs, and judges each by what came before it. Going through them again takes
/// less memory than keeping them.
class WorkoutEpochs {
 public:
  explicit WorkoutEpochs(const Workout& workout);

  /// False after the last epoch.
  bool next();
  const WorkoutEpoch* operator->() const { return &epoch_; }
  const WorkoutEpoch& operator*() const { return epoch_; }

 private:
  /// A first-order response that starts from rest.
  class Follower {
   public:
    explicit Follower(float lag_s) : gain_(1 - std::exp(-kEpochS / lag_s)) {}

    /// Returns it at the middle of the epoch.
    float push(float value) {
      const float before = now_;
      now_ += gain_ * (value - now_);
      return (before + now_) / 2;
    }

   private:
    float gain_, now_ = 0;
  };

  bool follow_load(bool working);
  void follow_heart(bool steady);

  const Workout& workout_;
  WorkoutEpoch epoch_{};
  Follower quick_, lagged_, slow_;
  int worked_s_ = 0, costly_s_ = 0;
};

/// Marks in the log where the heart rate is the step rate, or has jumped off its line. It must come
/// before any other use of `WorkoutEpochs`.
void mark_heart_faults(const Workout& workout);

}  // namespace vo2kit::methods
