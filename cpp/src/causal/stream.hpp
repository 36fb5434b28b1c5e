#pragma once

// A method in firmware: causal front ends, and after them in the same memory the logs they fill.

#include <cstddef>

#include "causal/archive.hpp"
#include "causal/beat_finder.hpp"
#include "causal/clocks.hpp"
#include "logs/heart_writer.hpp"
#include "methods/findings.hpp"

namespace vo2kit::causal {

using namespace methods;

/// The front end of a heart signal, in whichever form it comes.
struct HeartInput {
  HeartWriter writer;
  TimeGate gate;
  AnyFinder finder;
  SampleClock clock;
  BlockClock wave_clock;
};

struct HeartChannel {
  HeartInput* input;  ///< Null for a method that takes no heart signal.
  HeartLog* log;
  bool takes_ppg;
};

/// An attached pulse tracker. Its functions are virtual, so that a program without one links none.
/// Pure ones would need the C++ runtime. The signal is `VO2_PPG`, or 0 for acceleration.
struct PulseLink {
  virtual vo2_status push(vo2_method& /*method*/, int /*signal*/, const float* /*x*/,
                          std::size_t /*n*/) {
    return VO2_OK;
  }
  virtual void skip(vo2_method& /*method*/, int /*signal*/, std::uint64_t /*samples*/) {}
  virtual void doubt(Findings& /*found*/) const {}
  virtual void keep(Archive& /*a*/) {}
};

/// These numbers are in saved states.
enum MethodKind : std::uint8_t {
  kTreadmillKind,
  kSquatKind,
  kRuffierKind,
  kDailyKind,
  kWorkoutKind,
  kLevelKind,
  kMethodKinds
};

/// The log that begins `offset` bytes after an object.
template <class Log, class Owner>
Log& log_after(Owner* owner, std::size_t offset = 0) {
  return *reinterpret_cast<Log*>(reinterpret_cast<char*>(owner + 1) + offset);
}

}  // namespace vo2kit::causal

// It is never destroyed, and a virtual destructor would call for `operator delete`.
struct vo2_method {
  explicit vo2_method(const vo2_config& its_config) : config(its_config) {}

  virtual vo2kit::causal::HeartChannel heart() { return {}; }
  /// It takes nothing from this time on.
  virtual std::uint32_t end_s() const { return config.duration_s; }
  /// Whether there is room for a value at this time. It may make some.
  virtual vo2_status admit(double time_s) { return time_s < config.duration_s ? VO2_OK : VO2_FULL; }
  virtual vo2_status push_acc(const float* /*acc_g*/, std::size_t /*n*/) {
    return VO2_UNEXPECTED_SIGNAL;
  }
  /// Jumps at most `most_s` of a gap in the acceleration, which has been missing for `missing_s`.
  /// Returns how far: 0 while missing samples still change something.
  virtual int skip_acc(int /*missing_s*/, int /*most_s*/) { return 0; }
  /// For signals other than the heart's. Null for one that the method does not take.
  virtual vo2kit::logs::TimeGate* gate_of(int /*signal*/) { return nullptr; }
  virtual void push_reading(int /*signal*/, double /*time_s*/, float /*value*/) {}
  /// Changes nothing that a later push or estimate depends on.
  virtual void estimate(vo2kit::methods::Findings& /*found*/) {}

  vo2kit::methods::Request request() const {
    return {config.person, config.model, config.start_known != 0 ? config.start_s : -1};
  }

  /// Of `VO2_ECG`, `VO2_PPG`, or with 0 the acceleration.
  double fs_hz_of(int signal) const {
    return signal == VO2_ECG   ? config.ecg_fs_hz
           : signal == VO2_PPG ? config.ppg_fs_hz
                               : config.acc_fs_hz;
  }

  vo2_status noted(vo2_status status) {
    left_out |= status == VO2_FULL || status == VO2_OUT_OF_STEP;
    return status;
  }

  /// With the method's default in place of a `duration_s` of 0.
  vo2_config config;
  vo2kit::causal::BlockClock acc_clock;
  vo2kit::causal::PulseLink* pulse = nullptr;
  vo2kit::causal::StepCheck step;
  vo2kit::causal::MethodKind kind{};
  bool left_out = false;
};

namespace vo2kit::causal {

/// How to make one method's stream.
struct StreamType {
  const char* name;
  MethodKind kind;
  int default_duration_s;
  /// Whether the method can work with a configuration that is otherwise sound.
  vo2_status (*check)(const vo2_config& config);
  std::size_t (*bytes)(int duration_s);
  vo2_method* (*make)(void* memory, const vo2_config& config);
};

/// `Stream` has `kDefaultDurationS`, `check(config)` and `log_bytes(duration_s)`. With that
/// duration it must fit in `kPromisedBytes` of any alignment.
template <class Stream, std::size_t kPromisedBytes>
constexpr StreamType type_of(const char* name, MethodKind kind) {
  static_assert(alignof(Stream) <= 8);
  static_assert(7 + sizeof(Stream) + Stream::log_bytes(Stream::kDefaultDurationS) <=
                kPromisedBytes);
  return {name,
          kind,
          Stream::kDefaultDurationS,
          Stream::check,
          [](int duration_s) { return sizeof(Stream) + Stream::log_bytes(duration_s); },
          [](void* memory, const vo2_config& config) -> vo2_method* {
            return new (memory) Stream(config);
          }};
}

// NOLINTNEXTLINE(bugprone-dynamic-static-initializers): each is a constant expression.
extern const StreamType kTreadmill, kSquat, kRuffier, kDaily, kWorkout, kLevel;

/// Each saves or restores all of its method but the heart's part.
void keep_treadmill(vo2_method& method, Archive& a);
void keep_squat(vo2_method& method, Archive& a);
void keep_daily(vo2_method& method, Archive& a);
void keep_exercise(vo2_method& method, Archive& a);

}  // namespace vo2kit::causal
