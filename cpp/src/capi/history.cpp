#include "methods/history.hpp"

#include "capi/frame.hpp"
#include "capi/memory.hpp"

namespace capi = vo2kit::capi;
namespace methods = vo2kit::methods;

struct vo2_history {
  template <class Archive>
  void keep(Archive& a) {
    a(first_day, on_workout_1, history);
  }

  const vo2_workout_rules& rules() const {
    return on_workout_1 ? vo2_rules_workout_1 : vo2_rules_workout;
  }

  double first_day = 0;  // Days count from here, so that a float holds their hours.
  methods::History history;
  bool on_workout_1 = false;
};

static_assert(capi::bytes_for<vo2_history>() <= VO2_HISTORY_BYTES);

namespace {

// After those of the methods, with room for more of them.
constexpr std::uint8_t kHistoryKind = 64;
// Rules out seconds since 1970.
constexpr double kLatestDay = 1e7;

}  // namespace

size_t vo2_history_size() { return capi::bytes_for<vo2_history>(); }

vo2_status vo2_history_init(void* memory, size_t bytes, vo2_history** history) {
  return capi::create<vo2_history>(VO2_OK, memory, bytes, vo2_history_size(), history);
}

vo2_status vo2_history_add(vo2_history* history, double day, const vo2_estimate* estimate) {
  if (history == nullptr || estimate == nullptr || estimate->model == nullptr ||
      estimate->label == nullptr || estimate->feature_count > VO2_MAX_FEATURES) {
    return VO2_BAD_ARGUMENT;
  }
  if (!(std::abs(day) <= kLatestDay)) return VO2_BAD_ARGUMENT;
  const double first_day = history->history.count() == 0 ? day : history->first_day;
  methods::Observation seen;
  if (!methods::observe(*estimate, float(day - first_day), seen)) return VO2_BAD_ARGUMENT;
  history->first_day = first_day;
  history->on_workout_1 = methods::same(estimate->model, vo2_rules_workout_1.name);
  history->history.add(history->rules(), seen, estimate->warnings);
  return VO2_OK;
}

vo2_status vo2_history_current(const vo2_history* history, vo2_current* current) {
  using vo2kit::logs::kNan;
  if (current == nullptr) return VO2_BAD_ARGUMENT;
  *current = {0, kNan, {kNan, kNan}, kNan, 0, 0, {}};
  if (history == nullptr) return VO2_BAD_ARGUMENT;
  if (history->history.count() == 0) return VO2_NO_RECORDINGS;
  const methods::Current now = history->history.current(history->rules());
  *current = {now.warnings,
              now.value,
              {now.interval[0], now.interval[1]},
              now.max_bpm > 0 ? now.max_bpm : kNan,
              history->history.count(),
              now.sport,
              {}};
  return VO2_OK;
}

vo2_status vo2_history_save(const vo2_history* history, void* state, size_t capacity,
                            size_t* bytes) {
  if (history == nullptr) return VO2_BAD_ARGUMENT;
  return capi::Frame{kHistoryKind}.save(
      state, capacity, bytes, [&](capi::Archive& a) { a(const_cast<vo2_history&>(*history)); });
}

vo2_status vo2_history_restore(vo2_history* history, const void* state, size_t bytes) {
  if (history == nullptr) return VO2_BAD_ARGUMENT;
  capi::Frame frame;
  capi::Archive a(capi::Archive::kRestore, state, bytes);
  if (const vo2_status status = frame.open(state, bytes, a); status != VO2_OK) return status;
  if (frame.kind != kHistoryKind) return VO2_OTHER_SETUP;
  a(*history);
  return frame.close(a);
}
