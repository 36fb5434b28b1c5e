#include "methods/treadmill_features.hpp"

#include "methods/model.hpp"
#include "vo2kit/stream/small_median.hpp"

namespace vo2kit::methods {
namespace {

// Steps over whichever of the words `name` begins with, and returns its number, or -1. Each word
// ends with a zero.
int take(const char*& name, const char* words) {
  for (int i = 0; *words != '\0'; ++i) {
    if (const char* rest = after_prefix(name, words)) {
      name = rest;
      return i;
    }
    while (*words != '\0') ++words;
    ++words;
  }
  return -1;
}

}  // namespace

Feature::Feature(const char* name) {
  // The published models have short names for their three.
  if (same(name, "hr_warmup_bpm")) name = "stage0_hr_bpm";
  if (same(name, "tibia_variance_g2")) name = "stage0_tibia_total_variance_g2";
  if (same(name, "back_ml_rms_g")) name = "stage1_lower_back_y_rms_g";
  inverse = take(name, "inverse_\0") == 0;
  stage = take(name, "stage0_\0stage1_\0stage2_\0stage3_\0");
  if (stage < 0) return;
  if (same(name, "hr_bpm")) {
    statistic = kHeartRate;
  } else if (kHosted && same(name, "contact_time_ms")) {
    static_assert(kPaperSites[1] == VO2_LOWER_BACK);
    statistic = kContactTime;
    place = 1;
  } else {
    place = take(name, "tibia_\0lower_back_\0upper_back_\0");
    direction = take(name, "x_\0y_\0z_\0total_\0");
    const int moment = take(name, "mean_g\0sd_g\0variance_g2\0rms_g\0power_g2\0");
    if (place >= 0 && direction >= 0 && moment >= 0 && *name == '\0') statistic = Statistic(moment);
  }
}

Number Feature::of(const StageMotion& motion) const {
  if (statistic == kContactTime) return widened(motion.contact_time_ms);
  const Number mean_g = motion.mean_g[direction];
  if (statistic == kMean) return mean_g;
  const bool about_zero = statistic == kRms || statistic == kPower;
  const Number square_g2 = motion.variance_g2[direction] + (about_zero ? mean_g * mean_g : 0);
  return statistic == kSd || statistic == kRms ? std::sqrt(square_g2) : square_g2;
}

Needs::Needs(const Model& model) {
  each_input(model, [this](const char* name, int) {
    const Feature feature(name);
    if (feature.statistic == Feature::kOther) return;
    const unsigned bit = 1U << feature.stage;
    any |= bit;
    (feature.of_motion() ? motion[feature.place] : heart) |= bit;
    if (feature.direction < StageMotion::kUp) heading[feature.place] |= bit;
  });
  if (kHosted && uses(model, "weyand_index")) {
    constexpr unsigned kStagesOneToThree = 0xE;
    for (unsigned* stages : {&any, &heart, &motion[1]}) *stages |= kStagesOneToThree;
  }
}

float stage_heart_rate_bpm(const HeartLog& heart, int end_s) {
  constexpr int kBinS = 10;
  constexpr int kReach = 3;
  constexpr int kInMinute = 60 / kBinS;
  float means_bpm[kInMinute + 2 * kReach];
  int count = 0;
  Span minute{};
  for (int bin = -kReach; bin < kInMinute + kReach; ++bin) {
    Mean mean;
    for (int i = 0; i < kBinS; ++i) mean.add(heart.at(end_s - 60 + bin * kBinS + i));
    if (mean.count > 0) means_bpm[count++] = mean.value();
    if (bin < 0) minute.first = count;
    if (bin < kInMinute) minute.end = count;
  }
  if (2 * minute.length() <= kInMinute) return kNan;
  Mean mean;
  for (int i = minute.first; i < minute.end; ++i) {
    float near_bpm[2 * kReach + 1];
    int n = 0;
    for (int j = std::max(0, i - kReach); j < std::min(count, i + kReach + 1); ++j) {
      near_bpm[n++] = means_bpm[j];
    }
    mean.add(stream::small_median(near_bpm, n));
  }
  return mean.value();
}

}  // namespace vo2kit::methods
