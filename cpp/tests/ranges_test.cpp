// Each streaming object at both ends of each range that vo2kit.h states. Every block of memory has
// just the size that the interface asks for, so that a sanitizer sees any excess.

#include <algorithm>
#include <cmath>
#include <vector>

#include "check.hpp"
#include "vo2kit/vo2kit.h"

namespace vo2kit::test {
namespace {

// Three axes that bounce by 0.5 g about gravity.
std::vector<float> bouncing(double fs_hz, double seconds) {
  std::vector<float> acc_g;
  for (int i = 0; i < int(fs_hz * seconds); ++i) {
    acc_g.insert(acc_g.end(), {0.1F, 0, float(1 + 0.5 * std::sin(9 * i / fs_hz))});
  }
  return acc_g;
}

TEST(the_network_gives_one_label_in_ten_seconds_at_any_rate) {
  for (const double fs_hz : {19.0, 20.0, 10737.0, 10738.0, 12800.0, 20000.0}) {
    std::vector<char> memory(vo2_activity_size(VO2_WRIST_SENSOR));
    vo2_activity* network = nullptr;
    CHECK(vo2_activity_init(memory.data(), memory.size(), VO2_WRIST_SENSOR, fs_hz, &network) ==
          VO2_OK);
    const std::vector<float> acc_g = bouncing(fs_hz, 10.5);
    std::vector<vo2_label> labels(vo2_activity_capacity(network, acc_g.size() / 3));
    std::size_t count = 0;
    CHECK(vo2_activity_push(network, acc_g.data(), nullptr, nullptr, acc_g.size() / 3,
                            labels.data(), labels.size(), &count) == VO2_OK);
    CHECK(count == 1 && labels[0].activity != VO2_UNKNOWN);
  }
}

TEST(counts_give_each_whole_epoch_at_any_rate) {
  const struct {
    int kind;
    double fs_hz, epoch_s;
  } cases[] = {{VO2_INTEGRAL_COUNTS, 10, 0.1},    {VO2_INTEGRAL_COUNTS, 10, 3},
               {VO2_INTEGRAL_COUNTS, 20000, 0.1}, {VO2_INTEGRAL_COUNTS, 20000, 3},
               {VO2_ACTIGRAPH_COUNTS, 30, 1},     {VO2_ACTIGRAPH_COUNTS, 100, 3}};
  for (const auto& [kind, fs_hz, epoch_s] : cases) {
    std::vector<char> memory(vo2_counts_size());
    vo2_counts* counts = nullptr;
    CHECK(vo2_counts_init(memory.data(), memory.size(), kind, fs_hz, epoch_s, &counts) == VO2_OK);
    const std::vector<float> acc_g = bouncing(fs_hz, 3);
    const std::size_t capacity = vo2_counts_capacity(counts, acc_g.size() / 3);
    std::vector<float> out(capacity * (kind == VO2_ACTIGRAPH_COUNTS ? 3 : 1));
    std::size_t epochs = 0;
    CHECK(vo2_counts_push(counts, acc_g.data(), acc_g.size() / 3, out.data(), capacity, &epochs) ==
          VO2_OK);
    CHECK(long(epochs) == std::lround(3 / epoch_s));
  }
}

TEST(the_detectors_find_a_pulse_at_any_rate) {
  const struct {
    int signal;
    double fs_hz, width_s;
  } cases[] = {
      {VO2_ECG, 100, 0.015}, {VO2_ECG, 2000, 0.015}, {VO2_PPG, 20, 0.1}, {VO2_PPG, 1000, 0.1}};
  for (const auto& [signal, fs_hz, width_s] : cases) {
    std::vector<char> memory(vo2_detector_size());
    vo2_detector* detector = nullptr;
    CHECK(vo2_detector_init(memory.data(), memory.size(), signal, fs_hz, &detector) == VO2_OK);
    std::vector<float> x(std::size_t(20 * fs_hz));
    for (std::size_t i = 0; i < x.size(); ++i) {
      x[i] = float(std::exp(-std::pow((std::fmod(double(i) / fs_hz, 1) - 0.5) / width_s, 2)));
    }
    std::vector<vo2_beat> beats(vo2_detector_capacity(detector, x.size()));
    std::size_t count = 0;
    CHECK(vo2_detector_push(detector, x.data(), x.size(), beats.data(), beats.size(), &count) ==
          VO2_OK);
    CHECK(count >= 16 && count <= 20 && near(beats[count - 1].rr_ms, 1000, 1));
  }
}

TEST(the_pulse_tracker_tells_a_pulse_from_a_stride_at_any_rates) {
  for (const double ppg_fs_hz : {20.0, 20000.0}) {
    for (const double acc_fs_hz : {10.0, 20000.0}) {
      std::vector<char> memory(vo2_pulse_tracker_size());
      vo2_pulse_tracker* tracker = nullptr;
      CHECK(vo2_pulse_tracker_init(memory.data(), memory.size(), ppg_fs_hz, acc_fs_hz, &tracker) ==
            VO2_OK);
      const std::vector<float> acc_g = bouncing(acc_fs_hz, 14);
      std::vector<float> ppg(std::size_t(14 * ppg_fs_hz));
      for (std::size_t i = 0; i < ppg.size(); ++i) {
        const double time_s = double(i) / ppg_fs_hz;
        ppg[i] = float(std::sin(4 * std::acos(-1.0) * time_s) + 3 * std::sin(9 * time_s));
      }
      const std::size_t acc_n = acc_g.size() / 3;
      std::vector<vo2_pulse> pulses(vo2_pulse_tracker_capacity(tracker, ppg.size(), acc_n));
      std::size_t count = 0;
      CHECK(vo2_pulse_tracker_push(tracker, ppg.data(), ppg.size(), acc_g.data(), acc_n,
                                   pulses.data(), pulses.size(), &count) == VO2_OK);
      CHECK(count == 4 && pulses[3].time_s == 10 && near(pulses[3].bpm, 120, 0.5));
    }
  }
}

TEST(filters_of_the_lowest_and_the_highest_order_pass_a_level) {
  for (const int order : {1, int{VO2_MAX_ORDER}}) {
    std::vector<float> sos(6 * std::size_t(order));
    std::size_t sections = 0;
    CHECK(vo2_butter(order, VO2_LOWPASS, 20, 0, 100, sos.data(), std::size_t(order), &sections) ==
          VO2_OK);
    std::vector<char> memory(vo2_filter_size(sections, 1));
    vo2_filter* filter = nullptr;
    CHECK(vo2_filter_init(memory.data(), memory.size(), sos.data(), sections, 1, &filter) ==
          VO2_OK);
    std::vector<float> x(300, 1);
    CHECK(vo2_filter_process(filter, x.data(), x.data(), x.size()) == VO2_OK);
    CHECK(near(x.back(), 1, 1e-4));
  }
}

TEST(averages_of_one_sample_and_of_many_pass_a_level) {
  for (const std::size_t window : {1U, 100000U}) {
    std::vector<char> memory(vo2_average_size(window));
    vo2_average* average = nullptr;
    CHECK(vo2_average_init(memory.data(), memory.size(), window, &average) == VO2_OK);
    std::vector<float> x(window + 3, 2);
    CHECK(vo2_average_process(average, x.data(), x.data(), x.size()) == VO2_OK && x.back() == 2);
  }
}

struct Kind {
  const char* name;
  std::size_t (*size)(const vo2_config*);
  vo2_status (*init)(void*, std::size_t, const vo2_config*, vo2_method**);
};

// Pushes 13 s of each even signal, and readings up to the last moment. Returns the estimate's
// status.
vo2_status run(const Kind& kind, const vo2_config& config, int duration_s) {
  std::vector<char> memory(kind.size(&config));
  vo2_method* method = nullptr;
  const vo2_status made = kind.init(memory.data(), memory.size(), &config, &method);
  if (made != VO2_OK) return made;
  const std::vector<float> acc_g = bouncing(config.acc_fs_hz, 13);
  vo2_push_acc(method, acc_g.data(), acc_g.size() / 3);
  const double end_s = duration_s;
  const double times_s[] = {0, 1, 2, end_s - 2, end_s - 1, end_s - 1e-6, end_s};
  const float values[] = {30, 30, 30, 30, 30, 30, 30};
  for (int signal = VO2_HR_BPM; signal <= VO2_COUNTS; ++signal) {
    vo2_push_readings(method, signal, times_s, values, std::size(values));
  }
  vo2_estimate estimate;
  return vo2_get_estimate(method, &estimate);
}

TEST(each_method_takes_both_ends_of_its_rates_and_durations) {
  const Kind kinds[] = {{"treadmill", vo2_treadmill_size, vo2_treadmill_init},
                        {"squat", vo2_squat_size, vo2_squat_init},
                        {"ruffier", vo2_ruffier_size, vo2_ruffier_init},
                        {"workout", vo2_workout_size, vo2_workout_init},
                        {"level", vo2_level_size, vo2_level_init},
                        {"daily", vo2_daily_size, vo2_daily_init}};
  constexpr int kLongestS = 60 * 86400;
  for (const Kind& kind : kinds) {
    set_context(kind.name);
    vo2_config config{};
    config.person.age_years = 30;
    config.person.sex = VO2_MALE;
    config.person.mass_kg = 70;
    config.person.height_m = 1.8F;
    // A start spares the tests a search through 60 days.
    config.start_known = 1;
    const struct {
      double fs_hz;
      int duration_s, start_s;
    } cases[] = {{10, 60, kLongestS}, {20000, 60, 0}, {20000, kLongestS, kLongestS - 1}};
    for (const auto& [fs_hz, duration_s, start_s] : cases) {
      config.acc_fs_hz = fs_hz;
      config.duration_s = std::uint32_t(duration_s);
      config.start_s = float(start_s);
      CHECK(run(kind, config, duration_s) >= VO2_NO_ACCELERATION);
    }
    config.acc_fs_hz = 0;
    config.duration_s = 60;
    for (const float epoch_s : {1.0F, 60.0F}) {
      config.counts_epoch_s = epoch_s;
      const vo2_status status = run(kind, config, 60);
      CHECK(kind.init == vo2_squat_init ? status == VO2_BAD_RATE : status >= VO2_NO_ACCELERATION);
    }
  }
}

}  // namespace
}  // namespace vo2kit::test
