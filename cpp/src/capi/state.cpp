// Saves and restores a method: its configuration, and then its state.

#include "capi/frame.hpp"
#include "causal/stream.hpp"

namespace {

using namespace vo2kit::capi;
using namespace vo2kit::causal;

// No virtual function does this, so that a program that never saves links none of it, and one that
// does links no judge of another method.
struct Keeper {
  const char* name;
  void (*keep)(vo2_method& method, Archive& a);
};
constexpr Keeper kKeepers[kMethodKinds] = {{"treadmill", keep_treadmill},
                                           {"squat", keep_squat},
                                           {"ruffier", [](vo2_method&, Archive&) {}},
                                           {"daily", keep_daily},
                                           {"workout", keep_exercise},
                                           {"level", keep_exercise}};

// The daily totals depend on the calibration, so another one cannot go on with them.
std::uint32_t checksum_of(const vo2_calibration* given) {
  if (given == nullptr) return 0;
  Archive a(Archive::kSave, nullptr, 0);
  vo2_calibration c = *given;
  a(c.pal_intercept, c.pal_per_g, c.thresholds_g);
  for (std::size_t i = 0; c.actigraph_counts_min != nullptr && c.actigraph_movement_g != nullptr &&
                          i < c.actigraph_points;
       ++i) {
    float point[] = {c.actigraph_counts_min[i], c.actigraph_movement_g[i]};
    a(point);
  }
  return a.checksum();
}

// All that must be the same for a state to go on.
struct Setup {
  Setup() = default;
  explicit Setup(const vo2_method& method) : config(method.config) {
    needs = (config.model != nullptr ? VO2_NEEDS_MODEL : 0) |
            (config.calibration != nullptr ? VO2_NEEDS_CALIBRATION : 0) |
            (config.rider != nullptr ? VO2_NEEDS_RIDER : 0) |
            (method.pulse != nullptr ? VO2_NEEDS_PULSE_TRACKER : 0);
    calibration = method.kind == kDailyKind ? checksum_of(config.calibration) : 0;
  }

  void keep(Archive& a) {
    vo2_person& p = config.person;
    vo2_config& c = config;
    a(p.age_years, p.sex, p.mass_kg, p.height_m, p.hr_max_bpm, p.hr_rest_bpm, p.beta_blocker);
    a(p.coronary_disease, p.activity_rating_known, p.activity_rating);
    a(c.acc_fs_hz, c.ecg_fs_hz, c.ppg_fs_hz, c.acc_site, c.sport, c.counts_epoch_s);
    a(c.start_known, c.start_s, c.duration_s, c.reserved[0], needs, calibration);
  }

  vo2_config config{};
  std::int32_t needs = 0;
  std::uint32_t calibration = 0;
};

void keep_state(vo2_method& method, Archive& a) {
  a(method.acc_clock, method.step, method.left_out);
  kKeepers[method.kind].keep(method, a);
  if (method.pulse != nullptr) method.pulse->keep(a);
  const HeartChannel heart = method.heart();
  if (heart.input == nullptr) return;
  HeartInput& input = *heart.input;
  a(*heart.log, input.gate, input.clock, input.wave_clock);
  const int kind = heart.log->source.kind;
  input.writer.keep(a, kind);
  const auto keep_finder = [&](auto& finder) {
    if (a.restoring()) new (&finder) std::decay_t<decltype(finder)>(method.fs_hz_of(kind));
    a(finder);
  };
  if (kind == VO2_ECG) keep_finder(input.finder.ecg);
  if (kind == VO2_PPG) keep_finder(input.finder.ppg);
}

vo2_status open(Frame& frame, const void* state, std::size_t n, Archive& a) {
  const vo2_status status = frame.open(state, n, a);
  if (status == VO2_OK && frame.kind >= kMethodKinds) return VO2_OTHER_SETUP;
  return status;
}

}  // namespace

vo2_status vo2_save(const vo2_method* method, void* state, size_t capacity, size_t* bytes) {
  if (method == nullptr) return VO2_BAD_ARGUMENT;
  Setup setup(*method);
  return Frame{method->kind}.save(state, capacity, bytes, [&](Archive& a) {
    a(setup);
    keep_state(const_cast<vo2_method&>(*method), a);
  });
}

vo2_status vo2_restore(vo2_method* method, const void* state, size_t bytes) {
  if (method == nullptr) return VO2_BAD_ARGUMENT;
  Frame frame;
  Archive a(Archive::kRestore, state, bytes);
  if (const vo2_status status = open(frame, state, bytes, a); status != VO2_OK) return status;
  Setup setup(*method);
  a.switch_to(Archive::kCompare);
  a(setup);
  if (!a.sound() || frame.kind != method->kind) return VO2_OTHER_SETUP;
  a.switch_to(Archive::kRestore);
  keep_state(*method, a);
  return frame.close(a);
}

vo2_status vo2_describe_state(const void* state, size_t bytes, vo2_saved* saved) {
  if (saved == nullptr) return VO2_BAD_ARGUMENT;
  *saved = {};
  Frame frame;
  Archive a(Archive::kRestore, state, bytes);
  if (const vo2_status status = open(frame, state, bytes, a); status != VO2_OK) return status;
  Setup setup;
  a(setup);
  if (!a.sound()) return VO2_BAD_STATE;
  *saved = {setup.config, kKeepers[frame.kind].name, frame.bytes, setup.needs};
  return VO2_OK;
}
