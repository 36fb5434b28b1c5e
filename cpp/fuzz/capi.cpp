// The C interface. The first byte picks an object, the next ones its settings, and each step after
// those pushes a stretch of one signal or asks for an estimate. A step stands for many samples, so
// that short inputs reach whole tests.

#include <fuzzer/FuzzedDataProvider.h>

#include <cmath>
#include <cstdlib>
#include <vector>

#include "vo2kit/vo2kit.h"

namespace {

using Input = FuzzedDataProvider;
using Bytes = std::vector<std::uint8_t>;

// Bounds the time that one input takes.
constexpr std::size_t kMostSamples = 30000;

// Mostly between two values, and now and then any float at all.
float number(Input& input, float low, float high) {
  if (input.ConsumeIntegral<std::uint8_t>() < 250) {
    return low + (high - low) * float(input.ConsumeIntegral<std::uint8_t>()) / 255;
  }
  float any = 0;
  input.ConsumeData(&any, sizeof any);
  return any;
}

double rate_hz(Input& input) {
  const double rates_hz[] = {
      0, 10, 20, 25, 50, 100, 250, 2000, 12800, 20000, number(input, 9, 300)};
  return input.PickValueInArray(rates_hz);
}

// A level, a slope and a wave, with one odd value among them.
std::vector<float> stretch(Input& input, std::size_t count, float low, float high) {
  const float from = number(input, low, high);
  const float to = number(input, low, high);
  const float size = number(input, 0, (high - low) / 4);
  const float step = number(input, 0, 0.5F);
  std::vector<float> x(count);
  for (std::size_t i = 0; i < count; ++i) {
    x[i] = from + (to - from) * float(i) / float(count) + size * std::sin(step * float(i));
  }
  if (count > 0)
    x[input.ConsumeIntegralInRange<std::size_t>(0, count - 1)] = number(input, low, high);
  return x;
}

// Calls `push(n)` with the length of each stretch.
template <class Push>
void each_stretch(Input& input, const Push& push) {
  for (std::size_t total = 0; input.remaining_bytes() > 0 && total < kMostSamples;) {
    const auto n = input.ConsumeIntegralInRange<std::size_t>(0, 2047);
    push(n);
    total += n + 300;
  }
}

void check_estimate(vo2_method* method) {
  vo2_estimate e;
  const bool answers = vo2_get_estimate(method, &e) == VO2_OK;
  const bool possible = (e.score >= 0 && e.score <= 1) ||
                        (e.interval_ml_kg_min[0] >= 7 && e.interval_ml_kg_min[1] <= 97);
  if (answers != possible) std::abort();
}

void push_readings(Input& input, vo2_method* method, int signal, std::size_t n, double& clock_s) {
  const float ranges[][2] = {{50, 200}, {300, 1200}, {0, 8}, {0, 50}, {-5, 9}, {0, 400}, {0, 900}};
  const float* range = ranges[signal - VO2_HR_BPM];
  const std::vector<float> values = stretch(input, n, range[0], range[1]);
  const double steps_s[] = {1, 1, 0.25, 0, 7, 60};
  const double step_s = input.PickValueInArray(steps_s);
  std::vector<double> times_s(n);
  for (double& time_s : times_s) time_s = clock_s += step_s;
  if (n > 0) times_s[n / 2] += number(input, 0, 0);
  const bool untimed = signal == VO2_RR_MS && input.ConsumeBool();
  vo2_push_readings(method, signal, untimed ? nullptr : times_s.data(), values.data(), n);
}

// The signal 0 is acceleration.
void push_even(Input& input, vo2_method* method, const vo2_config& config, int signal,
               std::size_t n, double& clock_s) {
  const double rates_hz[] = {config.acc_fs_hz, config.ecg_fs_hz, config.ppg_fs_hz};
  const decltype(&vo2_push_acc_at) pushes[] = {vo2_push_acc_at, vo2_push_ecg_at, vo2_push_ppg_at};
  // Filling a gap takes half a minute of samples, which at the highest rates is too slow here.
  const bool timed = input.ConsumeBool() && rates_hz[signal] > 0 && rates_hz[signal] <= 300;
  const double leaps_s[] = {0, 0, 0.1, -0.1, 3, 200, 30000, 2e6, number(input, -1, 1)};
  if (timed) clock_s += input.PickValueInArray(leaps_s);
  const std::vector<float> x = stretch(input, signal == 0 ? 3 * n : n, -1, 2);
  pushes[signal](method, timed ? clock_s : NAN, x.data(), n);
  clock_s += double(n) / std::max(1.0, rates_hz[signal]);
}

Bytes saved(const vo2_method* method, std::size_t most_bytes) {
  Bytes state(most_bytes);
  if (vo2_save(method, state.data(), state.size(), &most_bytes) != VO2_OK) std::abort();
  state.resize(most_bytes);
  return state;
}

void check_restoring(Input& input, const Bytes& state, vo2_method* method, std::size_t most_bytes) {
  if (vo2_restore(method, state.data(), state.size()) != VO2_OK) std::abort();
  Bytes changed = state;
  const std::size_t at = input.ConsumeIntegral<std::uint16_t>() + state.size() / 3;
  changed[at % state.size()] ^= 0x55U;
  if (vo2_restore(method, changed.data(), changed.size()) != VO2_BAD_STATE) std::abort();
  if (saved(method, most_bytes) != state) std::abort();
}

template <auto kSize, auto kInit>
void fuzz_method(Input& input) {
  vo2_config config{};
  config.person.age_years = number(input, 15, 80);
  config.person.sex = input.ConsumeIntegralInRange(1, 2);
  config.person.mass_kg = number(input, 40, 120);
  config.person.height_m = number(input, 1.4F, 2);
  config.acc_fs_hz = rate_hz(input);
  config.ecg_fs_hz = input.ConsumeBool() ? 100 : 2000;
  config.ppg_fs_hz = input.ConsumeBool() ? 20 : 1000;
  config.acc_site = input.ConsumeIntegralInRange(0, int{VO2_FOOT});
  config.sport = input.ConsumeBool() ? 0 : input.ConsumeIntegralInRange<int>(VO2_WALK, VO2_CYCLE);
  config.counts_epoch_s = config.acc_fs_hz == 0 ? number(input, 1, 60) : 0;
  config.start_known = input.ConsumeBool() ? 1 : 0;
  config.start_s = config.start_known != 0 ? number(input, 0, 600) : 0;
  const std::uint32_t durations_s[] = {60, 84, 1500, 30000};
  config.duration_s = input.PickValueInArray(durations_s);
  std::vector<char> memory(kSize(&config));
  vo2_method* method = nullptr;
  if (kInit(memory.data(), memory.size(), &config, &method) != VO2_OK) return;

  const bool tracked = input.ConsumeIntegral<std::uint8_t>() > 200;
  std::vector<char> trackers[2];
  for (auto& tracker : trackers) tracker.resize(tracked ? VO2_PULSE_TRACKER_BYTES : 0);
  vo2_attach_pulse_tracker(method, trackers[0].data(), trackers[0].size());

  double clocks_s[VO2_COUNTS + 1] = {};
  each_stretch(input, [&](std::size_t n) {
    const int signal = input.ConsumeIntegralInRange(-2, VO2_COUNTS + 1);
    if (signal <= VO2_PPG) {
      push_even(input, method, config, std::max(0, signal), n, clocks_s[std::max(0, signal)]);
    } else if (signal <= VO2_COUNTS) {
      push_readings(input, method, signal, n / 4, clocks_s[signal]);
    } else {
      check_estimate(method);
    }
  });
  check_estimate(method);

  std::vector<char> other(memory.size());
  vo2_method* rebooted = nullptr;
  kInit(other.data(), other.size(), &config, &rebooted);
  vo2_attach_pulse_tracker(rebooted, trackers[1].data(), trackers[1].size());
  const std::size_t most_bytes = memory.size() + trackers[0].size();
  check_restoring(input, saved(method, most_bytes), rebooted, most_bytes);
}

void fuzz_activity(Input& input) {
  std::vector<char> memory(vo2_activity_size(VO2_LEG_SENSOR));
  vo2_activity* network = nullptr;
  vo2_activity_init(memory.data(), memory.size(), VO2_LEG_SENSOR, rate_hz(input), &network);
  each_stretch(input, [&](std::size_t n) {
    std::vector<vo2_label> labels(vo2_activity_capacity(network, n));
    std::size_t count = 0;
    vo2_activity_push(network, nullptr, nullptr, stretch(input, 3 * n, -1, 2).data(), n,
                      labels.data(), labels.size(), &count);
  });
}

void fuzz_counts(Input& input) {
  std::vector<char> memory(vo2_counts_size());
  vo2_counts* counts = nullptr;
  const int kind = input.ConsumeBool() ? VO2_ACTIGRAPH_COUNTS : VO2_INTEGRAL_COUNTS;
  const double fs_hz = rate_hz(input);
  vo2_counts_init(memory.data(), memory.size(), kind, fs_hz, number(input, 0, 255), &counts);
  each_stretch(input, [&](std::size_t n) {
    const std::size_t capacity = vo2_counts_capacity(counts, n);
    std::vector<float> out(capacity * (kind == VO2_ACTIGRAPH_COUNTS ? 3 : 1));
    std::size_t epochs = 0;
    vo2_counts_push(counts, stretch(input, 3 * n, -1, 2).data(), n, out.data(), capacity, &epochs);
  });
}

void fuzz_detector(Input& input) {
  std::vector<char> memory(vo2_detector_size());
  vo2_detector* detector = nullptr;
  const int signal = input.ConsumeBool() ? VO2_ECG : VO2_PPG;
  vo2_detector_init(memory.data(), memory.size(), signal, rate_hz(input), &detector);
  each_stretch(input, [&](std::size_t n) {
    std::vector<vo2_beat> beats(vo2_detector_capacity(detector, n));
    std::size_t count = 0;
    vo2_detector_push(detector, stretch(input, n, -1, 1).data(), n, beats.data(), beats.size(),
                      &count);
  });
}

void fuzz_pulse_tracker(Input& input) {
  std::vector<char> memory(vo2_pulse_tracker_size());
  vo2_pulse_tracker* tracker = nullptr;
  const double ppg_fs_hz = rate_hz(input);
  vo2_pulse_tracker_init(memory.data(), memory.size(), ppg_fs_hz, rate_hz(input), &tracker);
  each_stretch(input, [&](std::size_t n) {
    const std::size_t acc_n = input.ConsumeBool() ? n : n / 4;
    const std::vector<float> ppg = stretch(input, n, -1, 1);
    std::vector<vo2_pulse> pulses(vo2_pulse_tracker_capacity(tracker, n, acc_n));
    std::size_t count = 0;
    vo2_pulse_tracker_push(tracker, ppg.data(), n, stretch(input, 3 * acc_n, -2, 2).data(), acc_n,
                           pulses.data(), pulses.size(), &count);
  });
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  void (*const targets[])(Input&) = {fuzz_method<vo2_treadmill_size, vo2_treadmill_init>,
                                     fuzz_method<vo2_squat_size, vo2_squat_init>,
                                     fuzz_method<vo2_ruffier_size, vo2_ruffier_init>,
                                     fuzz_method<vo2_daily_size, vo2_daily_init>,
                                     fuzz_method<vo2_workout_size, vo2_workout_init>,
                                     fuzz_method<vo2_level_size, vo2_level_init>,
                                     fuzz_activity,
                                     fuzz_counts,
                                     fuzz_detector,
                                     fuzz_pulse_tracker};
  if (size == 0) return 0;
  Input input(data + 1, size - 1);
  targets[data[0] % std::size(targets)](input);
  return 0;
}
