#include "capi/memory.hpp"
#include "causal/pulse_tracker.hpp"

namespace capi = vo2kit::capi;
using vo2kit::causal::PulseTracker;

static_assert(capi::bytes_for<vo2_pulse_tracker>() <= VO2_PULSE_TRACKER_BYTES);

size_t vo2_pulse_tracker_size() { return capi::bytes_for<vo2_pulse_tracker>(); }

vo2_status vo2_pulse_tracker_init(void* memory, size_t bytes, double ppg_fs_hz, double acc_fs_hz,
                                  vo2_pulse_tracker** tracker) {
  const vo2_status checked = PulseTracker::takes(ppg_fs_hz, acc_fs_hz) ? VO2_OK : VO2_BAD_RATE;
  return capi::create<vo2_pulse_tracker>(checked, memory, bytes, vo2_pulse_tracker_size(), tracker,
                                         ppg_fs_hz, acc_fs_hz);
}

size_t vo2_pulse_tracker_capacity(const vo2_pulse_tracker* tracker, size_t ppg_n, size_t acc_n) {
  if (tracker == nullptr) return 0;
  const auto windows = [](std::size_t n, double fs_hz) {
    return n / std::uint32_t(PulseTracker::kStepS * fs_hz) + 2;
  };
  return std::max(windows(ppg_n, tracker->ppg_fs_hz()), windows(acc_n, tracker->acc_fs_hz()));
}

vo2_status vo2_pulse_tracker_push(vo2_pulse_tracker* tracker, const float* ppg, size_t ppg_n,
                                  const float* acc_g, size_t acc_n, vo2_pulse* pulses,
                                  size_t capacity, size_t* count) {
  if (tracker == nullptr || !capi::is_block(ppg, ppg_n) || !capi::is_block(acc_g, acc_n) ||
      pulses == nullptr || count == nullptr) {
    return VO2_BAD_ARGUMENT;
  }
  *count = 0;
  if (capacity < vo2_pulse_tracker_capacity(tracker, ppg_n, acc_n)) return VO2_SMALL_OUTPUT;
  // Feeding the signal that is behind lets two blocks be of any length.
  for (std::size_t i = 0, j = 0; i < ppg_n || j < acc_n;) {
    if (j == acc_n || (i < ppg_n && tracker->ppg_is_behind())) {
      tracker->push_ppg(ppg[i++]);
    } else {
      tracker->push_acc(acc_g + 3 * j++);
    }
    for (; *count < capacity && tracker->next(pulses[*count]); ++*count) {
      if (!tracker->is_in_g()) pulses[*count].bpm = vo2kit::logs::kNan;
    }
  }
  return tracker->is_in_g() ? VO2_OK : VO2_ACCELERATION_UNIT;
}
