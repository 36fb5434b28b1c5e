// Saved states. Each input is offered as it is, and then with a length and a checksum that fit, so
// that what lies behind those is reached too.

#include <algorithm>
#include <cstdlib>
#include <string_view>
#include <vector>

#include "vo2kit/vo2kit.h"

namespace {

using Bytes = std::vector<std::uint8_t>;

Bytes sealed(Bytes state) {
  const auto put = [&state](std::size_t at, std::uint32_t word) {
    for (std::size_t i = 0; i < 4; ++i) state[at + i] = std::uint8_t(word >> 8 * i);
  };
  put(6, std::uint32_t(state.size()));
  std::uint32_t remainder = ~0U;
  for (std::size_t i = 0; i < state.size() - 4; ++i) {
    remainder ^= state[i];
    for (int bit = 0; bit < 8; ++bit) remainder = remainder >> 1U ^ (remainder & 1U) * 0xEDB88320U;
  }
  put(state.size() - 4, ~remainder);
  return state;
}

bool restores(const Bytes& state) {
  char history_memory[VO2_HISTORY_BYTES];
  vo2_history* history = nullptr;
  vo2_history_init(history_memory, sizeof history_memory, &history);
  if (vo2_history_restore(history, state.data(), state.size()) == VO2_OK) return true;

  vo2_saved saved;
  if (vo2_describe_state(state.data(), state.size(), &saved) != VO2_OK) return false;
  const struct {
    std::string_view name;
    decltype(&vo2_daily_size) size;
    decltype(&vo2_daily_init) init;
  } kinds[] = {{"treadmill", vo2_treadmill_size, vo2_treadmill_init},
               {"squat", vo2_squat_size, vo2_squat_init},
               {"ruffier", vo2_ruffier_size, vo2_ruffier_init},
               {"daily", vo2_daily_size, vo2_daily_init},
               {"workout", vo2_workout_size, vo2_workout_init},
               {"level", vo2_level_size, vo2_level_init}};
  for (const auto& [name, size, init] : kinds) {
    if (name != saved.method || size(&saved.config) > 100000) continue;
    std::vector<char> memory(size(&saved.config));
    vo2_method* method = nullptr;
    init(memory.data(), memory.size(), &saved.config, &method);
    std::vector<char> tracker((saved.needs & VO2_NEEDS_PULSE_TRACKER) != 0 ? VO2_PULSE_TRACKER_BYTES
                                                                           : 0);
    vo2_attach_pulse_tracker(method, tracker.data(), tracker.size());
    return vo2_restore(method, state.data(), state.size()) == VO2_OK;
  }
  return false;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  constexpr std::size_t kShortest = 14;
  Bytes state(data, data + size);
  if (restores(state)) {
    // Bytes after the state's end do no harm.
    state.resize(state[6] | state[7] << 8U | state[8] << 16U);
    if (state != sealed(state)) std::abort();
  } else if (size >= kShortest) {
    restores(sealed(state));
  }
  return 0;
}
