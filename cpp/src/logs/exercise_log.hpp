#pragma once

#include "logs/numbers.hpp"
#include "logs/readings.hpp"

namespace vo2kit::logs {

/// A walk, run or ride in epochs, but for its heart rate. NaN is unknown.
class ExerciseLog {
 public:
  enum Series : std::uint8_t { kSpeed, kAltitude, kGrade, kPower, kSeries };
  /// What a judge notes about an epoch's heart rate, anew for each estimate.
  enum Mark : std::uint8_t { kOnCadence = 8, kStrays = 16 };

  static constexpr std::size_t bytes(int capacity) {
    return bytes_with<ExerciseLog>(std::size_t(capacity) * sizeof(Epoch));
  }

  explicit ExerciseLog(int capacity);

  int capacity() const { return capacity_; }
  /// A speed or a power counts once it has been above 0: devices without the sensor write zeros.
  bool has(Series series) const { return (positive_ >> series & 1) != 0; }
  float speed_m_s(int i) const { return has(kSpeed) ? get(i, kSpeed) : kNan; }
  float power_w(int i) const { return has(kPower) ? get(i, kPower) : kNan; }
  float grade_pct(int i) const { return get(i, kGrade); }
  bool has_altitude(int i) const { return epoch(i).values[kAltitude] != kMissing; }
  float climb_m(int from, int to) const {
    const auto steps = std::int16_t(epoch(to).values[kAltitude] - epoch(from).values[kAltitude]);
    return float(steps) / kSteps[kAltitude];
  }
  /// The activity network's label.
  int sensed(int i) const { return has_sensor ? epoch(i).flags & kLabel : int{VO2_UNKNOWN}; }
  float cadence_steps_min(int i) const {
    return epoch(i).cadence == 0 ? kNan : kLeastCadence + float(epoch(i).cadence) / 2;
  }
  bool marked(int i, Mark mark) const { return (epoch(i).flags & mark) != 0; }

  /// An altitude comes back less a multiple of 4096 m, because only its changes matter.
  float get(int i, Series series) const {
    const std::int16_t steps = epoch(i).values[series];
    return steps == kMissing ? kNan : float(steps) / kSteps[series];
  }
  void set(int i, Series series, float value);
  void note_positive(Series series) { positive_ |= std::uint8_t(1U << series); }
  void set_motion(int i, int sensed, float cadence_steps_min);
  void mark(int i, Mark mark) { epoch(i).flags |= mark; }
  void clear_marks(int i) { epoch(i).flags &= kLabel; }

  template <class Archive>
  void keep(Archive& a) {
    a(positive_);
    for (const Series series : {kSpeed, kAltitude, kGrade, kPower}) {
      a.cells(capacity_, [this, series](int i) -> auto& { return epoch(i).values[series]; });
    }
    a.cells(capacity_, [this](int i) -> auto& { return epoch(i).cadence; });
    a.cells(capacity_, [this](int i) -> auto& { return epoch(i).flags; });
  }

  /// Whether the network had a sensor, whether one was of no use to it, and whether one's site was
  /// not named.
  bool has_sensor = false, sensor_unused = false, site_assumed = false;

 private:
  struct Epoch {
    std::int16_t values[kSeries];
    std::uint8_t cadence;
    std::uint8_t flags;  // The label in the low bits, and then the marks.
  };

  static constexpr std::uint8_t kLabel = 7;
  static constexpr std::int16_t kMissing = INT16_MIN;
  static constexpr float kSteps[kSeries] = {800, 16, 500, 10};
  static constexpr float kLeastCadence = 110;

  Epoch& epoch(int i) { return cells_after<Epoch>(this)[i]; }
  const Epoch& epoch(int i) const { return cells_after<const Epoch>(this)[i]; }

  std::uint8_t positive_ = 0;
  int capacity_;
};

/// Of each series. Values outside these are what devices write for "missing".
constexpr float kPossible[ExerciseLog::kSeries][2] = {{0, 40}, {-500, 9000}, {-45, 45}, {0, 2500}};

/// The series of `VO2_SPEED_M_S`, `VO2_ALTITUDE_M`, `VO2_GRADE_PCT` or `VO2_POWER_W`.
constexpr ExerciseLog::Series series_of(int signal) {
  return ExerciseLog::Series(signal - VO2_SPEED_M_S);
}
static_assert(series_of(VO2_ALTITUDE_M) == ExerciseLog::kAltitude &&
              series_of(VO2_POWER_W) == ExerciseLog::kPower);

/// Logs each epoch's mean, or for the altitude its median, with straight lines across short gaps
/// only. A copy may `finish` at any time: it writes only what the original will write again.
class SeriesWriter {
 public:
  explicit SeriesWriter(ExerciseLog::Series series) : series_(series) {}

  void push(ExerciseLog& log, double time_s, float value);
  void finish(ExerciseLog& log);

  template <class Archive>
  void keep(Archive& a) {
    a(last_s_, last_, area_, covered_s_, seconds_, spacing_, second_, known_);
  }

 private:
  void close_second(ExerciseLog& log);
  void close_epoch(ExerciseLog& log);

  double last_s_ = 0;
  float last_ = 0, area_ = 0, covered_s_ = 0;
  float seconds_[kEpochS] = {};
  Spacing spacing_;
  int second_ = -1;
  std::uint8_t known_ = 0;
  ExerciseLog::Series series_;
};

}  // namespace vo2kit::logs
