#pragma once

// The features of De Brabandere et al. 2018, by their names.

#include "methods/treadmill_stages.hpp"

namespace vo2kit::methods {

/// The sites of the paper's sensors.
constexpr int kPaperSites[] = {VO2_TIBIA, VO2_LOWER_BACK, VO2_UPPER_BACK};
constexpr int kPlaces = 3;

/// What a front end measures in a stage, without the seconds in which the belt changes speed.
struct StageMotion {
  enum Direction : std::uint8_t { kForward, kSideways, kUp, kTotal };

  Number mean_g[4], variance_g2[4];
  float contact_time_ms;  ///< NaN if it was not measured.
  float missing_share, clipped_share, cadence_steps_min;
  bool has_heading;
  bool upside_down;  ///< For a form of tilt correction that cannot take that.
};

struct Feature {
  enum Statistic : std::uint8_t {
    kMean,
    kSd,
    kVariance,
    kRms,
    kPower,
    kContactTime,
    kHeartRate,
    kOther
  };

  explicit Feature(const char* name);

  bool of_motion() const { return statistic < kHeartRate; }
  Number of(const StageMotion& motion) const;

  Statistic statistic = kOther;
  int stage, direction = StageMotion::kUp;
  int place = 0;  ///< Among `kPaperSites`.
  bool inverse;
};

/// What a model's features are measured from, with a bit for each stage.
struct Needs {
  explicit Needs(const Model& model);

  static bool has(unsigned stages, int stage) { return (stages >> stage & 1) != 0; }

  unsigned any = 1, heart = 0;
  unsigned motion[kPlaces] = {};
  unsigned heading[kPlaces] = {};  ///< Where forward must be told from sideways.
};

/// The mean over the minute before `end_s`, of 10 s means after a 7-point median, or NaN.
float stage_heart_rate_bpm(const HeartLog& heart, int end_s);

}  // namespace vo2kit::methods
