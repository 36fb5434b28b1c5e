// Makes the methods, and asks for their estimates.

#include "capi/checks.hpp"
#include "capi/memory.hpp"
#include "causal/stream.hpp"
#include "methods/model.hpp"

namespace {

using namespace vo2kit::capi;
using namespace vo2kit::causal;

// Sets `whole` to the configuration with its defaults.
vo2_status check(const StreamType& type, const vo2_config* config, vo2_config& whole) {
  if (config == nullptr) return VO2_BAD_ARGUMENT;
  whole = *config;
  if (whole.duration_s == 0) whole.duration_s = std::uint32_t(type.default_duration_s);
  const vo2_status status = check_config(*config, type.name);
  return status == VO2_OK ? type.check(whole) : status;
}

size_t size(const StreamType& type, const vo2_config* config) {
  vo2_config whole;
  if (check(type, config, whole) != VO2_OK) return 0;
  return kAlignment - 1 + type.bytes(int(whole.duration_s));
}

vo2_status init(const StreamType& type, void* memory, size_t bytes, const vo2_config* config,
                vo2_method** method) {
  vo2_config whole;
  const vo2_status status =
      check_room(check(type, config, whole), memory, bytes, size(type, config), method);
  if (status != VO2_OK) return status;
  *method = type.make(aligned(memory), whole);
  (*method)->kind = type.kind;
  return VO2_OK;
}

bool has_broken_calibration(const vo2_config* config) {
  return config != nullptr && config->calibration != nullptr && !is_whole(*config->calibration);
}

}  // namespace

size_t vo2_treadmill_size(const vo2_config* config) { return size(kTreadmill, config); }

vo2_status vo2_treadmill_init(void* memory, size_t bytes, const vo2_config* config,
                              vo2_method** method) {
  return init(kTreadmill, memory, bytes, config, method);
}

size_t vo2_squat_size(const vo2_config* config) { return size(kSquat, config); }

vo2_status vo2_squat_init(void* memory, size_t bytes, const vo2_config* config,
                          vo2_method** method) {
  return init(kSquat, memory, bytes, config, method);
}

size_t vo2_ruffier_size(const vo2_config* config) { return size(kRuffier, config); }

vo2_status vo2_ruffier_init(void* memory, size_t bytes, const vo2_config* config,
                            vo2_method** method) {
  return init(kRuffier, memory, bytes, config, method);
}

size_t vo2_workout_size(const vo2_config* config) { return size(kWorkout, config); }

vo2_status vo2_workout_init(void* memory, size_t bytes, const vo2_config* config,
                            vo2_method** method) {
  return init(kWorkout, memory, bytes, config, method);
}

size_t vo2_level_size(const vo2_config* config) { return size(kLevel, config); }

vo2_status vo2_level_init(void* memory, size_t bytes, const vo2_config* config,
                          vo2_method** method) {
  return init(kLevel, memory, bytes, config, method);
}

size_t vo2_daily_size(const vo2_config* config) {
  return has_broken_calibration(config) ? 0 : size(kDaily, config);
}

vo2_status vo2_daily_init(void* memory, size_t bytes, const vo2_config* config,
                          vo2_method** method) {
  if (has_broken_calibration(config)) return check_room(VO2_BAD_MODEL, memory, bytes, 0, method);
  return init(kDaily, memory, bytes, config, method);
}

vo2_status vo2_get_estimate(vo2_method* method, vo2_estimate* estimate) {
  if (estimate == nullptr) return VO2_BAD_ARGUMENT;
  Findings found(*estimate);
  if (method == nullptr) return VO2_BAD_ARGUMENT;
  const HeartInput* heart = method->heart().input;
  const bool losing =
      method->acc_clock.losing() || (heart != nullptr && heart->wave_clock.losing());
  if (losing || method->step.out_of_step()) found.doubt(VO2_WARN_OUT_OF_STEP, 1, "out_of_step");
  if (method->pulse != nullptr) method->pulse->doubt(found);
  method->estimate(found);
  if (method->left_out) estimate->warnings |= VO2_WARN_SIGNAL_NOT_USED;
  return found.finish();
}

float vo2_estimate_feature(const vo2_estimate* estimate, const char* name) {
  return estimate != nullptr && name != nullptr ? feature_of(*estimate, name) : kNan;
}

vo2_status vo2_predict(const vo2_model* model, const vo2_person* person,
                       const vo2_feature* features, size_t count, vo2_estimate* estimate) {
  if (estimate == nullptr) return VO2_BAD_ARGUMENT;
  Findings found(*estimate);
  bool named = (features != nullptr || count == 0) && count <= VO2_MAX_FEATURES;
  for (std::size_t i = 0; named && i < count; ++i) named = features[i].name != nullptr;
  if (model == nullptr || person == nullptr || !named) return VO2_BAD_ARGUMENT;
  if (const vo2_status status = check_person(*person); status != VO2_OK) return status;
  if (const vo2_status status = check_model(*model, nullptr); status != VO2_OK) return status;
  for (std::size_t i = 0; i < count; ++i) found.add(features[i].name, features[i].value);
  choose(*model, *person, found);
  conclude(*model, *person, found, model->method == nullptr || !same(model->method, "squat"));
  return found.finish();
}
