// Hands a method its signals.

#include "capi/memory.hpp"
#include "causal/stream.hpp"

namespace {

using namespace vo2kit::capi;
using namespace vo2kit::causal;

// Compares the two signals' clocks whenever the caller turns from one to the other.
void watch_step(vo2_method& method, StepCheck::Side side) {
  if (!method.step.begins_turn(side)) return;
  const HeartChannel heart = method.heart();
  if (heart.input == nullptr || method.acc_clock.samples() == 0) return;
  const BlockClock& wave = heart.input->wave_clock;
  const bool by_wave = wave.samples() > 0;
  const bool both_timed = method.acc_clock.timed() && (!by_wave || wave.timed());
  const float acc_s = method.acc_clock.seconds(method.config.acc_fs_hz);
  const int wave_kind = heart.log->source.kind == VO2_ECG ? VO2_ECG : VO2_PPG;
  const float heart_s =
      by_wave ? wave.seconds(method.fs_hz_of(wave_kind)) : float(heart.input->gate.clock_s());
  constexpr vo2_heart_signal_rules kRules = vo2_rules_shared.heart;
  const float step_s =
      heart.log->cell_s() == 1 ? kRules.longest_step_s : kRules.longest_sparse_step_s;
  method.step.turn(side, acc_s, both_timed ? acc_s : heart_s, step_s);
}

// Empty unless the method takes this heart signal, and has no other.
HeartChannel heart_for(vo2_method& method, int signal) {
  const HeartChannel heart = method.heart();
  if (heart.input == nullptr) return {};
  if (signal == VO2_PPG && !heart.takes_ppg && method.pulse == nullptr) return {};
  // A tracked pulse is logged as a heart rate.
  const bool tracked = heart.input->wave_clock.samples() > 0 && heart.log->source.kind != VO2_ECG;
  const int kind = tracked ? VO2_PPG : heart.log->source.kind;
  return kind == 0 || kind == signal ? heart : HeartChannel{};
}

template <class Finder>
vo2_status push_wave(vo2_method* method, int signal, Finder AnyFinder::* member, const float* x,
                     std::size_t n) {
  if (method == nullptr || !is_block(x, n)) return VO2_BAD_ARGUMENT;
  const double fs_hz = method->fs_hz_of(signal);
  const HeartChannel heart = heart_for(*method, signal);
  if (heart.input == nullptr || fs_hz == 0) return VO2_UNEXPECTED_SIGNAL;
  if (n == 0) return VO2_OK;
  watch_step(*method, StepCheck::kHeart);
  PulseLink* const pulse = signal == VO2_PPG ? method->pulse : nullptr;
  vo2_status status = VO2_OK;
  if (pulse != nullptr) status = pulse->push(*method, signal, x, n);
  heart.input->wave_clock.count(double(n));
  if (pulse != nullptr && (!heart.takes_ppg || method->acc_clock.samples() > 0))
    return method->noted(status);
  Finder* finder = &(heart.input->finder.*member);
  if (heart.log->source.kind == 0) {
    new (finder) Finder(fs_hz);
    heart.input->writer.begin(*heart.log, signal);
  }
  for (std::size_t i = 0; i < n; ++i) {
    vo2_beat beat;
    if (!finder->push(x[i], beat)) continue;
    const double time_s = heart.input->clock.time_s(beat.index, float(fs_hz));
    const vo2_status room = method->admit(time_s);
    if (room == VO2_OK) {
      heart.input->writer.push(*heart.log, time_s, beat.rr_ms);
    } else {
      status = room;
    }
  }
  return method->noted(status);
}

struct Readings {
  // Intervals without times follow one another.
  double time_of(std::size_t i, const TimeGate& gate) const {
    if (time_s != nullptr) return time_s[i];
    const bool known = values[i] > 0 && std::isfinite(values[i]);
    return gate.latest_s() + (known ? double(values[i] / 1000) : 0);
  }

  // A time past the end is left out, and must not set the clock, unless later ones count from it.
  bool skips(double now_s, double end_s) const { return now_s >= end_s && time_s != nullptr; }

  // Whether the times rise, wild ones aside, and are not all on some other clock.
  bool in_order(TimeGate gate, double end_s) const {
    bool any_possible = n == 0;
    for (std::size_t i = 0; i < n; ++i) {
      const double now_s = time_of(i, gate);
      if (!(now_s >= gate.clock_s())) return false;
      any_possible |= now_s <= vo2_rules_shared.longest_s;
      if (!skips(now_s, end_s)) gate.push(now_s, 0, [](double, float) {});
    }
    return any_possible;
  }

  const double* time_s;
  const float* values;
  std::size_t n;
};

}  // namespace

vo2_status vo2_push_acc(vo2_method* method, const float* acc_g, size_t n) {
  if (method == nullptr || !is_block(acc_g, n)) return VO2_BAD_ARGUMENT;
  if (method->config.acc_fs_hz == 0) return VO2_UNEXPECTED_SIGNAL;
  if (n > 0) watch_step(*method, StepCheck::kAcceleration);
  vo2_status status = method->push_acc(acc_g, n);
  if (method->pulse != nullptr) {
    const vo2_status tracked = method->pulse->push(*method, 0, acc_g, n);
    if (status < VO2_FULL) status = tracked;
  }
  if (status != VO2_UNEXPECTED_SIGNAL) method->acc_clock.count(double(n));
  return method->noted(status);
}

vo2_status vo2_push_ecg(vo2_method* method, const float* x, size_t n) {
  return push_wave(method, VO2_ECG, &AnyFinder::ecg, x, n);
}

vo2_status vo2_push_ppg(vo2_method* method, const float* x, size_t n) {
  return push_wave(method, VO2_PPG, &AnyFinder::ppg, x, n);
}

vo2_status vo2_push_readings(vo2_method* method, int32_t signal, const double* time_s,
                             const float* values, size_t n) {
  const bool lacks_times = n > 0 && time_s == nullptr && signal != VO2_RR_MS;
  if (method == nullptr || !is_block(values, n) || lacks_times) return VO2_BAD_ARGUMENT;
  const bool of_heart = signal == VO2_HR_BPM || signal == VO2_RR_MS;
  const HeartChannel heart = of_heart ? heart_for(*method, signal) : HeartChannel{};
  TimeGate* gate = heart.input != nullptr ? &heart.input->gate : method->gate_of(signal);
  if (gate == nullptr) return VO2_UNEXPECTED_SIGNAL;
  const Readings readings{time_s, values, n};
  const double end_s = method->config.duration_s;
  if (!readings.in_order(*gate, end_s)) return VO2_BAD_TIME;
  if (of_heart && n > 0) watch_step(*method, StepCheck::kHeart);

  vo2_status status = VO2_OK;
  const auto take = [&](double sure_s, float value) {
    if (const vo2_status room = method->admit(sure_s); room != VO2_OK) {
      status = room;
    } else if (heart.input == nullptr) {
      method->push_reading(signal, sure_s, value);
    } else {
      if (heart.log->source.kind == 0) heart.input->writer.begin(*heart.log, signal);
      heart.input->writer.push(*heart.log, sure_s, value);
    }
  };
  for (std::size_t i = 0; i < n; ++i) {
    const double now_s = readings.time_of(i, *gate);
    if (readings.skips(now_s, end_s)) {
      status = VO2_FULL;
    } else if (!gate->push(now_s, values[i], take)) {
      method->left_out = true;
    }
  }
  return method->noted(status);
}
