// A reboot and a charger in days of wear, and states that are the same on every platform.

#include <algorithm>
#include <cstring>
#include <vector>

#include "check.hpp"
#include "vo2kit/vo2kit.h"

namespace vo2kit::test {
namespace {

using Bytes = std::vector<unsigned char>;

constexpr int kHourS = 3600;

vo2_config someone() {
  vo2_config config{};
  config.person = {30, VO2_FEMALE, 60, 1.7F, 0, 0, 0, 0, 0, 0, {}};
  return config;
}

struct Watch {
  // What was in the memory before must not matter.
  explicit Watch(unsigned char dirt) : memory(VO2_DAILY_BYTES, dirt) {
    vo2_config config = someone();
    config.acc_fs_hz = 10;
    config.acc_site = VO2_WRIST;
    vo2_daily_init(memory.data(), memory.size(), &config, &method);
  }

  // Active in every other hour, with a sensor that runs 1 % fast.
  bool wear(int from_hour, int to_hour) const {
    bool taken = true;
    for (int at_s = from_hour * kHourS; at_s < to_hour * kHourS; at_s += 10) {
      const int active = at_s / kHourS % 2;
      std::int16_t fifo[101][3];
      for (int i = 0; i < 101; ++i) {
        const auto swing = std::int16_t((std::abs(i % 10 - 5) - 2) * (15 + 150 * active));
        fifo[i][0] = fifo[i][1] = swing;
        fifo[i][2] = 1024;
      }
      const double time_s = at_s;
      const auto bpm = float(68 + 35 * active + at_s / 10 % 3);
      taken &= vo2_push_readings(method, VO2_HR_BPM, &time_s, &bpm, 1) == VO2_OK;
      taken &= vo2_push_acc_i16(method, time_s, fifo[0], 101, 1.0F / 1024) == VO2_OK;
    }
    return taken;
  }

  Bytes save() const {
    Bytes state(VO2_DAILY_BYTES);
    std::size_t bytes = 0;
    const vo2_status status = vo2_save(method, state.data(), state.size(), &bytes);
    state.resize(status == VO2_OK ? bytes : 0);
    return state;
  }

  Bytes memory;
  vo2_method* method = nullptr;
};

TEST(a_reboot_changes_no_bit_of_days_with_a_gap) {
  const Watch unbroken(0);
  CHECK(unbroken.wear(0, 7));
  Bytes state = unbroken.save();
  const Watch rebooted(0xA5);
  state.resize(state.size() + 100, 0xFF);
  CHECK(vo2_restore(rebooted.method, state.data(), state.size()) == VO2_OK);
  CHECK(unbroken.wear(100, 106) && rebooted.wear(100, 106));
  CHECK(!unbroken.save().empty() && rebooted.save() == unbroken.save());

  vo2_estimate estimate;
  CHECK(vo2_get_estimate(rebooted.method, &estimate) == VO2_OK);
  CHECK(near(vo2_estimate_feature(&estimate, "valid_hours"), 13, 0.03));
  CHECK(near(vo2_estimate_feature(&estimate, "missing_hours"), 93, 0.03));
  CHECK((estimate.warnings & (VO2_WARN_OUT_OF_STEP | VO2_WARN_SIGNAL_NOT_USED)) == 0);
}

TEST(a_refused_state_changes_nothing) {
  const Watch watch(0);
  const Bytes empty = watch.save();
  CHECK(watch.wear(0, 1));
  const Bytes before = watch.save();
  for (std::size_t i = 0; i < empty.size(); ++i) {
    Bytes damaged = empty;
    damaged[i] ^= 1U;
    CHECK(vo2_restore(watch.method, damaged.data(), damaged.size()) == VO2_BAD_STATE);
    damaged.resize(i + 1);
    CHECK(vo2_restore(watch.method, damaged.data(), i) == VO2_BAD_STATE);
  }
  CHECK(vo2_restore(watch.method, nullptr, 0) == VO2_BAD_ARGUMENT);
  CHECK(watch.save() == before);

  vo2_saved saved;
  CHECK(vo2_describe_state(before.data(), before.size(), &saved) == VO2_OK);
  CHECK(std::strcmp(saved.method, "daily") == 0 && saved.bytes == before.size());
  saved.config.person.mass_kg += 1;
  Watch other(0);
  CHECK(vo2_daily_init(other.memory.data(), VO2_DAILY_BYTES, &saved.config, &other.method) ==
        VO2_OK);
  CHECK(vo2_restore(other.method, before.data(), before.size()) == VO2_OTHER_SETUP);

  std::size_t bytes = 0;
  Bytes small(before.size() - 1, 7);
  CHECK(vo2_save(watch.method, small.data(), small.size(), &bytes) == VO2_SMALL_OUTPUT);
  CHECK(bytes == before.size() && small == Bytes(small.size(), 7));
}

// A steady rate is exact in any arithmetic, so every platform must write the same bytes.
TEST(a_state_is_the_same_on_every_platform) {
  Bytes memory(VO2_RUFFIER_BYTES);
  const vo2_config config = someone();
  vo2_method* method = nullptr;
  CHECK(vo2_ruffier_init(memory.data(), memory.size(), &config, &method) == VO2_OK);
  const Bytes expected = {
#include "ruffier_state.inc"
  };
  const float rr_ms = 1000;
  for (int i = 0; i < 40; ++i)
    CHECK(vo2_push_readings(method, VO2_RR_MS, nullptr, &rr_ms, 1) == VO2_OK);
  Bytes state(expected.size());
  std::size_t bytes = 0;
  CHECK(vo2_save(method, state.data(), state.size(), &bytes) == VO2_OK && state == expected);
  CHECK(vo2_restore(method, expected.data(), expected.size()) == VO2_OK);
}

TEST(a_history_is_saved_and_restored) {
  Bytes memory[2] = {Bytes(VO2_HISTORY_BYTES, 0), Bytes(VO2_HISTORY_BYTES, 0xA5)};
  vo2_history* histories[2] = {};  // NOLINT(misc-const-correctness): they are added to.
  for (const int i : {0, 1}) {
    CHECK(vo2_history_init(memory[i].data(), VO2_HISTORY_BYTES, &histories[i]) == VO2_OK);
  }
  vo2_current now;
  CHECK(vo2_history_current(histories[0], &now) == VO2_NO_RECORDINGS);
  vo2_estimate test{};
  CHECK(vo2_get_estimate(Watch(0).method, &test) != VO2_OK);
  CHECK(vo2_history_add(histories[0], 20000, &test) == VO2_BAD_ARGUMENT);
  for (const int i : {0, 1}) {
    test.vo2max_ml_kg_min = float(40 + 4 * i);
    test.interval_ml_kg_min[0] = test.vo2max_ml_kg_min - 10;
    test.interval_ml_kg_min[1] = test.vo2max_ml_kg_min + 10;
    CHECK(vo2_history_add(histories[0], 20000, &test) == VO2_OK);
  }
  unsigned char state[VO2_HISTORY_BYTES];
  std::size_t bytes = 0;
  CHECK(vo2_history_save(histories[0], state, sizeof state, &bytes) == VO2_OK);
  CHECK(vo2_history_restore(histories[1], state, bytes) == VO2_OK);
  CHECK(vo2_history_current(histories[1], &now) == VO2_OK);
  CHECK(now.recordings == 2 && near(now.vo2max_ml_kg_min, 42, 1e-3));
}

}  // namespace
}  // namespace vo2kit::test
