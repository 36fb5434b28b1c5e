#include "capi/checks.hpp"

#include "causal/beat_finder.hpp"
#include "methods/model.hpp"

namespace vo2kit::capi {
namespace {

using namespace methods;

constexpr const vo2_limits_rules& kLimits = vo2_rules_limits;

bool is_unknown_or_within(float value, const float (&range)[2]) {
  return value == 0 || within(value, range);
}

bool is_rider(const vo2_rider& rider) {
  return within(rider.crr, kLimits.crr) && within(rider.cda_m2, kLimits.cda_m2) &&
         within(rider.air_density_kg_m3, kLimits.air_density_kg_m3) &&
         within(rider.bike_mass_kg, kLimits.bike_mass_kg);
}

bool has_rates(const vo2_config& c) {
  constexpr vo2_accelerometer_rules kAcc = vo2_rules_shared.acc;
  constexpr float kLowestHz = kAcc.rate_slack * kAcc.rates_hz[0];
  return (c.acc_fs_hz == 0 || within(float(c.acc_fs_hz), {kLowestHz, kAcc.rates_hz[1]})) &&
         (c.ecg_fs_hz == 0 || stream::EcgDetector<float>::takes(c.ecg_fs_hz)) &&
         (c.ppg_fs_hz == 0 || stream::PpgDetector<float>::takes(c.ppg_fs_hz));
}

}  // namespace

vo2_status check_person(const vo2_person& p) {
  const bool unflagged = p.activity_rating_known == 0 && p.activity_rating != 0;
  if (unflagged || (p.reserved[0] | p.reserved[1]) != 0) return VO2_BAD_ARGUMENT;
  const bool possible = is_unknown_or_within(p.age_years, kLimits.age_years) &&
                        is_unknown_or_within(p.mass_kg, kLimits.mass_kg) &&
                        is_unknown_or_within(p.height_m, kLimits.height_m) &&
                        is_unknown_or_within(p.hr_max_bpm, kLimits.hr_max_bpm) &&
                        is_unknown_or_within(p.hr_rest_bpm, kLimits.hr_rest_bpm) &&
                        (p.hr_max_bpm == 0 || p.hr_rest_bpm < p.hr_max_bpm) && p.sex >= 0 &&
                        p.sex <= VO2_MALE && within(p.activity_rating, kLimits.activity_rating);
  return possible ? VO2_OK : VO2_BAD_PERSON;
}

vo2_status check_model(const vo2_model& model, const char* method) {
  constexpr int kHighestPower = 4;
  bool whole = model.name != nullptr && model.terms != nullptr && model.term_count > 0 &&
               (model.ranges != nullptr || model.range_count == 0) && model.rmse > 0 &&
               model.flags >= 0 && model.flags < 2 * VO2_MODEL_ON_WORKOUT_2 &&
               (method == nullptr || model.method == nullptr || same(model.method, method));
  for (std::size_t i = 0; whole && i < model.range_count; ++i) {
    whole = model.ranges[i].name != nullptr;
  }
  if (!whole) return VO2_BAD_MODEL;
  each_input(model, [&](const char*, int power) {
    whole &= power >= -kHighestPower && power <= kHighestPower;
  });
  return whole ? VO2_OK : VO2_BAD_MODEL;
}

vo2_status check_config(const vo2_config& c, const char* method) {
  constexpr std::uint32_t kShortestS = 60;
  constexpr int kLongestS = vo2_rules_shared.longest_s;
  bool valid = c.acc_site >= 0 && c.acc_site <= VO2_FOOT &&
               (c.sport == 0 || (c.sport >= VO2_WALK && c.sport <= VO2_CYCLE)) &&
               (c.duration_s == 0 || (c.duration_s >= kShortestS && c.duration_s <= kLongestS)) &&
               (c.rider == nullptr || is_rider(*c.rider)) && (c.start_known != 0 || c.start_s == 0);
  valid &= c.reserved[0] <= VO2_OPTION_WORKOUT_1;
  for (std::size_t i = 1; i < std::size(c.reserved); ++i) valid &= c.reserved[i] == 0;
  if (!valid) return VO2_BAD_ARGUMENT;
  if (!within(c.start_s, {0, kLongestS})) return VO2_BAD_TIME;
  if (!has_rates(c)) return VO2_BAD_RATE;
  const vo2_status status = check_person(c.person);
  return status == VO2_OK && c.model != nullptr ? check_model(*c.model, method) : status;
}

bool is_whole(const vo2_calibration& c) {
  bool whole = c.actigraph_counts_min != nullptr && c.actigraph_movement_g != nullptr &&
               c.actigraph_points >= 2 && c.pal_intercept > 0 && c.pal_per_g >= 0 &&
               c.plasqui_counts_per_g > 0 && c.thresholds_g[0] < c.thresholds_g[1];
  for (std::size_t i = 1; whole && i < c.actigraph_points; ++i) {
    whole = c.actigraph_counts_min[i - 1] < c.actigraph_counts_min[i];
  }
  return whole;
}

}  // namespace vo2kit::capi
