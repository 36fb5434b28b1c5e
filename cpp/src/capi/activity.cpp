#include "capi/memory.hpp"
#include "causal/chunk.hpp"

namespace capi = vo2kit::capi;
namespace causal = vo2kit::causal;
namespace activity = vo2kit::stream::activity;

namespace vo2kit::capi {
namespace {

constexpr int kAllSensors = VO2_WRIST_SENSOR | VO2_TRUNK_SENSOR | VO2_LEG_SENSOR;

bool has(int sensors, int place) { return (sensors & VO2_WRIST_SENSOR << place) != 0; }

int count_of(int sensors) {
  return int{has(sensors, 0)} + int{has(sensors, 1)} + int{has(sensors, 2)};
}

}  // namespace
}  // namespace vo2kit::capi

struct vo2_activity {
  vo2_activity(int its_sensors, double fs_hz)
      : sensors(its_sensors), shortest(int(10 * fs_hz) - 1) {
    int count = 0;
    for (int i = 0; i < activity::kSensors; ++i) {
      if (capi::has(sensors, i))
        new (capi::after<causal::ChunkSensor>(this) + count++) causal::ChunkSensor(i, fs_hz);
    }
  }

  int sensors;
  int shortest;  // No 10 s have fewer samples.
};

static_assert(capi::bytes_for<vo2_activity>() <= VO2_ACTIVITY_BYTES(0));
static_assert(sizeof(causal::ChunkSensor) <= VO2_ACTIVITY_BYTES(1) - VO2_ACTIVITY_BYTES(0));

size_t vo2_activity_size(int32_t sensors) {
  if (sensors == 0 || (sensors & ~capi::kAllSensors) != 0) return 0;
  return capi::bytes_for<vo2_activity>(std::size_t(capi::count_of(sensors)) *
                                       sizeof(causal::ChunkSensor));
}

vo2_status vo2_activity_init(void* memory, size_t bytes, int32_t sensors, double fs_hz,
                             vo2_activity** activity) {
  const std::size_t needed = vo2_activity_size(sensors);
  const bool takes = fs_hz >= activity::kLowestRateHz && fs_hz <= activity::kHighestRateHz;
  const vo2_status checked = needed == 0 ? VO2_BAD_ARGUMENT : takes ? VO2_OK : VO2_BAD_RATE;
  return capi::create<vo2_activity>(checked, memory, bytes, needed, activity, sensors, fs_hz);
}

size_t vo2_activity_capacity(const vo2_activity* activity, size_t n) {
  return activity == nullptr ? 0 : n / std::size_t(activity->shortest) + 1;
}

vo2_status vo2_activity_push(vo2_activity* activity, const float* wrist_g, const float* trunk_g,
                             const float* leg_g, size_t n, vo2_label* labels, size_t capacity,
                             size_t* count) {
  if (activity == nullptr || labels == nullptr || count == nullptr) return VO2_BAD_ARGUMENT;
  *count = 0;
  const float* const inputs[] = {wrist_g, trunk_g, leg_g};
  for (int i = 0; n > 0 && i < activity::kSensors; ++i) {
    if (capi::is_block(inputs[i], n) != capi::has(activity->sensors, i)) return VO2_BAD_ARGUMENT;
  }
  if (capacity < vo2_activity_capacity(activity, n)) return VO2_SMALL_OUTPUT;
  auto* const first = capi::after<causal::ChunkSensor>(activity);
  const auto* const end = first + capi::count_of(activity->sensors);
  causal::Vote vote;
  for (std::size_t i = 0; i < n; ++i) {
    bool ended = false;
    for (auto* sensor = first; sensor != end; ++sensor) {
      ended = sensor->push(inputs[sensor->place] + 3 * i, vote);
    }
    if (!ended) continue;
    labels[(*count)++] = vote.label();
    vote = {};
  }
  return VO2_OK;
}
