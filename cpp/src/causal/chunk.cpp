#include "causal/chunk.hpp"

#include "vo2kit/stream/activity_weights.hpp"

namespace vo2kit::causal {
namespace {

namespace activity = stream::activity;

struct Math {
  static float sqrt(float x) { return std::sqrt(x); }
  static float log(float x) { return std::log(x); }
};

}  // namespace

void Vote::add(int sensor, Chunk& chunk) {
  float features[activity::kFeatures];
  float encoding[activity::kWidth];
  auto* xyz_g = reinterpret_cast<float*>(&chunk.xyz_g);
  activity::describe<Math>(xyz_g, features);
  activity::encode(activity::kTrained, sensor, xyz_g, features, encoding);
  for (int i = 0; i < activity::kWidth; ++i) total_[i] += encoding[i];
  ++sensors_;
}

vo2_label Vote::label() const {
  vo2_label label{VO2_UNKNOWN, {kNan, kNan, kNan, kNan}};
  if (sensors_ == 0) return label;
  float mean[activity::kWidth];
  for (int i = 0; i < activity::kWidth; ++i) mean[i] = total_[i] / float(sensors_);
  float* found = label.probabilities;
  activity::classify(activity::kTrained, mean, found);
  label.activity =
      VO2_REST + std::int32_t(std::max_element(found, found + activity::kClasses) - found);
  return label;
}

}  // namespace vo2kit::causal
