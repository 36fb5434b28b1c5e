// The C interface's contract: memory, statuses and blocks. tests/stream holds it to the batch path.

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "check.hpp"
#include "heart.hpp"
#include "vo2kit/models.h"
#include "vo2kit/stream/butterworth.hpp"
#include "vo2kit/stream/fixed_designs.hpp"
#include "vo2kit/vo2kit.h"

namespace vo2kit::test {
namespace {

constexpr double kPi = 3.141592653589793;
constexpr int kRateHz = 128;

struct Kind {
  const char* name;
  std::size_t (*size)(const vo2_config*);
  vo2_status (*init)(void*, std::size_t, const vo2_config*, vo2_method**);
  std::size_t most_bytes;
};
constexpr Kind kTreadmill{"treadmill", vo2_treadmill_size, vo2_treadmill_init, VO2_TREADMILL_BYTES};
constexpr Kind kSquat{"squat", vo2_squat_size, vo2_squat_init, VO2_SQUAT_BYTES};
constexpr Kind kRuffier{"ruffier", vo2_ruffier_size, vo2_ruffier_init, VO2_RUFFIER_BYTES};
constexpr Kind kDaily{"daily", vo2_daily_size, vo2_daily_init, VO2_DAILY_BYTES};
constexpr Kind kWorkout{"workout", vo2_workout_size, vo2_workout_init, VO2_WORKOUT_BYTES};
constexpr Kind kLevel{"level", vo2_level_size, vo2_level_init, VO2_LEVEL_BYTES};
constexpr Kind kKinds[] = {kTreadmill, kSquat, kRuffier, kDaily, kWorkout, kLevel};

vo2_config config_at(int site, double acc_fs_hz = kRateHz) {
  vo2_config config{};
  config.person.age_years = 24;
  config.person.sex = VO2_FEMALE;
  config.person.mass_kg = 60;
  config.person.height_m = 1.68F;
  config.acc_fs_hz = acc_fs_hz;
  config.acc_site = site;
  return config;
}

// In dirty memory of just the size asked for, at an odd address, where a sanitizer sees any excess.
struct Method {
  Method(const Kind& kind, const vo2_config& config, std::size_t offset = 1)
      : memory(offset + kind.size(&config), '\xA5'),
        status(kind.init(memory.data() + offset, memory.size() - offset, &config, &handle)) {}

  vo2_status push(int signal, double time_s, float value) const {
    return vo2_push_readings(handle, signal, &time_s, &value, 1);
  }

  vo2_status push_acc(const std::vector<float>& acc_g, std::size_t block) const {
    vo2_status pushed = VO2_OK;
    for (std::size_t i = 0, n = acc_g.size() / 3; i < n && pushed == VO2_OK; i += block) {
      pushed = vo2_push_acc(handle, &acc_g[3 * i], std::min(block, n - i));
    }
    return pushed;
  }

  vo2_status ask() { return vo2_get_estimate(handle, &estimate); }
  float feature(const char* name) const { return vo2_estimate_feature(&estimate, name); }

  std::vector<char> memory;
  vo2_method* handle = nullptr;
  vo2_status status;
  vo2_estimate estimate{};
};

// A tilted sensor that stands for 10 s, goes up and down by a sine, and stands for 10 s.
std::vector<float> bouncing(double size_g, double period_s, int seconds) {
  std::vector<float> acc_g;
  for (int i = -10 * kRateHz; i < (seconds + 10) * kRateHz; ++i) {
    const bool moves = i >= 0 && i < seconds * kRateHz;
    const double up_g = 1 + (moves ? size_g * std::sin(2 * kPi * i / kRateHz / period_s) : 0);
    acc_g.insert(acc_g.end(), {float(0.6 * up_g), 0, float(0.8 * up_g)});
  }
  return acc_g;
}

TEST(the_fixed_designs_filter_as_the_general_one_does) {
  using Section = stream::Section<double>;
  const auto same = [](Index order, stream::Band band, double low, double high,
                       const Section* fixed) {
    Section general[2] = {};
    stream::butterworth(order, band, low, high, 1, general);
    stream::SectionState<double> states[2][2];
    const Index count = stream::butterworth_sections(order, band);
    stream::Cascade<double> a(general, states[0], count);
    stream::Cascade<double> b(fixed, states[1], count);
    Noise noise;
    double most = 0;
    for (int i = 0; i < 1000; ++i) {
      const double x = noise();
      most = std::max(most, std::abs(a.push(x) - b.push(x)));
    }
    return most < 1e-9;
  };
  for (const double edge : {0.0025, 0.05, 0.2, 0.489}) {
    Section fixed[2] = {stream::highpass_of_order_1(edge), stream::lowpass_of_order_2(edge)};
    CHECK(same(1, stream::Band::kHighpass, edge, 0, fixed));
    CHECK(same(2, stream::Band::kLowpass, edge, 0, fixed + 1));
    stream::lowpass_of_order_4(edge, fixed);
    CHECK(same(4, stream::Band::kLowpass, edge, 0, fixed));
    stream::bandpass_of_order_2(edge / 3, edge, fixed);
    CHECK(same(2, stream::Band::kBandpass, edge / 3, edge, fixed));
  }
}

TEST(a_designed_filter_halves_the_power_at_its_cutoff) {
  float sos[2 * 6];
  std::size_t sections = 0;
  CHECK(vo2_butter(4, VO2_LOWPASS, 10, 0, 100, sos, 1, &sections) == VO2_SMALL_OUTPUT);
  CHECK(vo2_butter(4, VO2_LOWPASS, 50, 0, 100, sos, 2, &sections) == VO2_BAD_RATE);
  CHECK(vo2_butter(4, VO2_LOWPASS, 10, 0, 100, sos, 2, &sections) == VO2_OK && sections == 2);
  char memory[VO2_FILTER_BYTES(2, 1)];
  vo2_filter* filter = nullptr;
  CHECK(vo2_filter_init(memory, sizeof memory, sos, sections, 1, &filter) == VO2_OK);
  float x[200];
  for (int i = 0; i < 200; ++i) x[i] = float(std::sin(2 * kPi * i / 10));
  CHECK(vo2_filter_process(filter, x, x, 200) == VO2_OK);
  float mean = 0;
  float variance = 0;
  CHECK(vo2_variance(x + 100, 100, &mean, &variance) == VO2_OK);
  CHECK(near(mean, 0, 1e-5) && near(variance, 0.25, 1e-5));
}

TEST(correlation_has_numpys_order) {
  const float a[] = {1, 2, 3};
  const float b[] = {0, 1, 0.5F};
  const float expected[] = {0.5F, 2, 3.5F, 3, 0};
  float out[5];
  CHECK(vo2_correlate(a, 3, b, 3, out) == VO2_OK && std::equal(out, out + 5, expected));
}

TEST(both_detectors_time_a_steady_heart) {
  for (const int signal : {VO2_ECG, VO2_PPG}) {
    char memory[VO2_DETECTOR_BYTES];
    vo2_detector* detector = nullptr;
    CHECK(vo2_detector_init(memory, sizeof memory, signal, 250, &detector) == VO2_OK);
    std::vector<float> x(5000);
    for (std::size_t i = 0; i < x.size(); ++i) {
      x[i] = float((signal == VO2_ECG ? ecg_at : ppg_at)(double(i) / 250));
    }
    std::vector<vo2_beat> beats(vo2_detector_capacity(detector, x.size()));
    std::size_t count = 0;
    CHECK(vo2_detector_push(detector, x.data(), x.size(), beats.data(), 3, &count) ==
          VO2_SMALL_OUTPUT);
    CHECK(vo2_detector_push(detector, x.data(), x.size(), beats.data(), beats.size(), &count) ==
          VO2_OK);
    CHECK(count >= 21 && count <= 23 && std::isnan(beats[0].rr_ms));
    for (std::size_t i = 1; i < count; ++i) CHECK(near(beats[i].rr_ms, 800, 4.1));
  }
}

TEST(a_published_model_gives_what_its_equation_does) {
  const vo2_person person = config_at(0).person;
  const vo2_feature features[] = {{"hr_warmup_bpm", 179}, {"tibia_variance_g2", 1.45F}};
  vo2_estimate estimate;
  CHECK(vo2_predict(&vo2_model_debrabandere2018_f4, &person, features, 2, &estimate) == VO2_OK);
  const double expected = 25.78 - 8.861 - 0.2538 * 60 + 5546.0 / 179 + 4.879 / 1.45;
  CHECK(near(estimate.vo2max_ml_kg_min, expected, 1e-4) && estimate.warnings == 0);
  CHECK(near(estimate.interval_ml_kg_min[1], expected + 1.96 * 3.05, 1e-4));
  CHECK(vo2_predict(&vo2_model_debrabandere2018_f4, &person, features, 1, &estimate) ==
        VO2_MISSING_FEATURE);
  CHECK(std::isnan(estimate.vo2max_ml_kg_min));
}

TEST(the_tibias_variance_has_its_closed_form_in_blocks_of_any_size) {
  const std::vector<float> acc_g = bouncing(3, 0.71, 240);
  float first = 0;
  for (const std::size_t block : {1U, 7U, 32U, 1000000U}) {
    Method test(kTreadmill, config_at(VO2_TIBIA), block % 8);
    for (int second = 0; second < 260; ++second) test.push(VO2_HR_BPM, second, 150);
    CHECK(test.push_acc(acc_g, block) == VO2_OK && test.ask() == VO2_OK);
    // That of a rectified sine.
    CHECK(near(test.feature("tibia_variance_g2"), 9 * (0.5 - 4 / (kPi * kPi)), 0.005));
    CHECK(near(test.estimate.start_s, 10, 1) && near(test.feature("hr_warmup_bpm"), 150, 0));
    if (block == 1) first = test.estimate.vo2max_ml_kg_min;
    CHECK(test.estimate.vo2max_ml_kg_min == first);
  }
}

TEST(the_squats_r_has_its_closed_form) {
  Method test(kSquat, config_at(VO2_WRIST));
  CHECK(test.push_acc(bouncing(0.5, 1.5, 45), 25) == VO2_OK && test.ask() == VO2_OK);
  CHECK(near(test.feature("r_fs_max_g2"), 150 * 0.25 / 2, 0.1) && test.estimate.warnings == 0);
  CHECK(test.feature("squat_count") == 30 && near(test.estimate.start_s, 10, 0.2));
}

TEST(each_method_asks_for_its_memory_and_refuses_less) {
  const vo2_config config = config_at(VO2_WRIST);
  for (const Kind& kind : kKinds) {
    set_context(kind.name);
    Method test(kind, config);
    CHECK(test.status == VO2_OK && kind.size(&config) <= kind.most_bytes);
    CHECK(test.ask() != VO2_OK && std::isnan(test.estimate.vo2max_ml_kg_min));
    CHECK(kind.init(test.memory.data(), kind.size(&config) - 1, &config, &test.handle) ==
          VO2_SMALL_MEMORY);
    CHECK(test.handle == nullptr && test.ask() == VO2_BAD_ARGUMENT);
    CHECK(kind.size(nullptr) == 0);
  }
}

TEST(a_wrong_configuration_is_named_even_without_memory) {
  const auto status = [](const Kind& kind, auto spoil) {
    vo2_config config = config_at(VO2_WRIST);
    spoil(config);
    vo2_method* method = nullptr;
    return kind.init(nullptr, kind.size(&config), &config, &method);
  };
  for (const Kind& kind : kKinds) {
    set_context(kind.name);
    CHECK(status(kind, [](vo2_config& c) { c.person.height_m = 168; }) == VO2_BAD_PERSON);
    CHECK(status(kind, [](vo2_config& c) { c.person.mass_kg = NAN; }) == VO2_BAD_PERSON);
    CHECK(status(kind, [](vo2_config& c) { c.acc_fs_hz = 0.02; }) == VO2_BAD_RATE);
    CHECK(status(kind, [](vo2_config& c) { c.start_s = 30; }) == VO2_BAD_ARGUMENT);
    CHECK(status(kind, [](vo2_config& c) { c.acc_site = VO2_LEG_SENSOR; }) == VO2_BAD_ARGUMENT);
    CHECK(status(kind, [](vo2_config& c) { c.reserved[7] = 1; }) == VO2_BAD_ARGUMENT);
  }
  CHECK(status(kSquat, [](vo2_config& c) { c.person.age_years = 0; }) == VO2_MISSING_PERSON);
  CHECK(status(kSquat, [](vo2_config& c) { c.model = &vo2_model_plasqui; }) == VO2_BAD_MODEL);
  CHECK(status(kTreadmill, [](vo2_config& c) { c.model = &vo2_model_debrabandere2018_f4; }) ==
        VO2_BAD_SITE);
}

TEST(a_wrong_push_is_refused_whole) {
  const Method test(kRuffier, config_at(0, 0));
  const double times_s[] = {5, 6, 4};
  const float values[] = {60, 60, 60};
  CHECK(vo2_push_readings(test.handle, VO2_HR_BPM, times_s, values, 3) == VO2_BAD_TIME);
  CHECK(test.push(VO2_HR_BPM, 1.7e9, 60) == VO2_BAD_TIME &&
        test.push(VO2_HR_BPM, NAN, 60) == VO2_BAD_TIME);
  CHECK(test.push(VO2_HR_BPM, 1, 60) == VO2_OK);
  CHECK(test.push(VO2_RR_MS, 2, 1000) == VO2_UNEXPECTED_SIGNAL);
  CHECK(test.push(VO2_POWER_W, 2, 100) == VO2_UNEXPECTED_SIGNAL);
  CHECK(vo2_push_acc(test.handle, values, 1) == VO2_UNEXPECTED_SIGNAL);
  CHECK(test.push(VO2_HR_BPM, 1200, 60) == VO2_FULL);
  CHECK(test.push(VO2_HR_BPM, 2, 60) == VO2_OK);
  CHECK(vo2_push_readings(test.handle, VO2_HR_BPM, times_s, values, SIZE_MAX) == VO2_BAD_ARGUMENT);
}

TEST(a_filter_that_float_would_ruin_is_refused) {
  float sos[6 * VO2_MAX_ORDER];
  std::size_t count = 0;
  CHECK(vo2_butter(2, VO2_LOWPASS, 0.1, 0, 1024, sos, VO2_MAX_ORDER, &count) == VO2_BAD_RATE);
  CHECK(vo2_butter(16, VO2_LOWPASS, 1, 0, 1024, sos, VO2_MAX_ORDER, &count) == VO2_BAD_RATE);
  CHECK(vo2_butter(2, VO2_LOWPASS, 0.6, 0, 1024, sos, VO2_MAX_ORDER, &count) == VO2_OK);
  CHECK(std::abs((double{sos[0]} + sos[1] + sos[2]) / (1.0 + sos[4] + sos[5]) - 1) < 0.01);
}

TEST(a_signal_that_comes_hours_late_is_said_to_be_left_out) {
  const Method test(kDaily, config_at(VO2_WRIST));
  CHECK(test.push(VO2_HR_BPM, 86400, 60) == VO2_OK && test.push(VO2_HR_BPM, 86401, 60) == VO2_OK);
  CHECK(test.push_acc(bouncing(0.5, 1, 10), 100) == VO2_OUT_OF_STEP);
}

TEST(each_status_and_warning_has_its_words) {
  CHECK(std::strcmp(vo2_warning_code(VO2_WARN_CLIPPING), "clipping") == 0);
  CHECK(std::strstr(vo2_warning_message(VO2_WARN_CLIPPING), "clips") != nullptr);
  CHECK(std::strcmp(vo2_warning_code(VO2_WARN_UNLIKE_PRIOR), "unlike_prior") == 0);
  CHECK(std::strstr(vo2_warning_message(VO2_WARN_UNLIKE_PRIOR), "typical") != nullptr);
  CHECK(vo2_warning_code(std::uint64_t{VO2_WARN_OUT_OF_STEP} * 2) == nullptr &&
        vo2_warning_code(3) == nullptr);
  CHECK(vo2_status_message(-1) != nullptr &&
        vo2_status_message(-1) != vo2_status_message(VO2_WRONG_SPORT));
}

// A value near `usual`, or now and then one that a failing sensor might give.
float erratic(Noise& noise, double usual, double faulty_share) {
  const float faults[] = {NAN, INFINITY, -INFINITY, 0, -1, 3e38F, 1e-30F, 255, 9e5F};
  if (noise() < 2 * faulty_share - 1) return faults[int(4.5 * (noise() + 1))];
  return float(usual * (1 + 0.05 * noise()));
}

// Failing sensors, with long gaps, until after the memory is full.
void push_erratically(const Method& test, Noise& noise, int heart, double fs_hz,
                      double faulty_share) {
  double time_s = 0;
  for (int step = 0; step < 400; ++step) {
    time_s += noise() > 0.99 ? 9000 * faulty_share * (noise() + 1) : 1 + noise();
    const double effort = 1 + 0.5 * std::min(1.0, step / 60.0);
    test.push(heart, time_s,
              erratic(noise, heart == VO2_RR_MS ? 600 / effort : 100 * effort, faulty_share));
    for (int signal = VO2_SPEED_M_S; signal <= VO2_COUNTS; ++signal) {
      test.push(signal, time_s, erratic(noise, signal == VO2_POWER_W ? 200 : 3, faulty_share));
    }
    for (int i = 0; i < int(fs_hz) / 2; ++i) {
      const double at_s = step / 2.0 + i / fs_hz;
      const double up_g = 1 + 2 * std::sin(2 * kPi * at_s / (heart == VO2_RR_MS ? 0.7 : 1.5));
      const float acc_g[] = {erratic(noise, 0.1, faulty_share), 0,
                             erratic(noise, up_g, faulty_share)};
      vo2_push_acc(test.handle, acc_g, 1);
    }
  }
}

TEST(failing_sensors_give_a_refusal_or_a_possible_number) {
  Noise noise;
  int answers = 0;
  for (const Kind& kind : kKinds) {
    set_context(kind.name);
    for (int round = 0; round < 12; ++round) {
      const double rates_hz[] = {0, 10, 26, 110};
      vo2_config config = config_at(round % 9, rates_hz[round % 4]);
      config.counts_epoch_s = round % 4 == 0 ? 60 : 0;
      config.duration_s = round % 5 == 0 ? 61 : 0;
      config.start_known = round > 8 ? 1 : 0;
      config.start_s = float(round % 3 * 150);
      Method test(kind, config);
      if (test.status != VO2_OK) continue;
      const double shares[] = {0.001, 0.05, 0.9};
      push_erratically(test, noise, round / 2 % 2 == 0 ? VO2_HR_BPM : VO2_RR_MS, config.acc_fs_hz,
                       shares[round % 3]);
      if (test.ask() != VO2_OK) continue;
      ++answers;
      const vo2_estimate& e = test.estimate;
      CHECK((e.score >= 0 && e.score <= 1) ||
            (e.interval_ml_kg_min[0] >= 7 && e.interval_ml_kg_min[1] <= 97));
    }
  }
  CHECK(answers > 0);
}

}  // namespace
}  // namespace vo2kit::test
