#include "logs/exercise_log.hpp"

#include "vo2kit/stream/small_median.hpp"

namespace vo2kit::logs {

ExerciseLog::ExerciseLog(int capacity) : capacity_(capacity) {
  std::fill_n(&epoch(0), capacity, Epoch{{kMissing, kMissing, kMissing, kMissing}, 0, 0});
}

void ExerciseLog::set(int i, Series series, float value) {
  if (i >= capacity_) return;
  std::int16_t& steps = epoch(i).values[series];
  if (std::isnan(value)) {
    steps = kMissing;
  } else {
    const auto wrapped = std::int16_t(std::uint16_t(nearest(value * kSteps[series])));
    steps = std::max<std::int16_t>(wrapped, kMissing + 1);
  }
}

void ExerciseLog::set_motion(int i, int sensed, float cadence_steps_min) {
  const float halves = 2 * (cadence_steps_min - kLeastCadence);
  epoch(i).flags = sensed & kLabel;
  epoch(i).cadence = halves > 0 ? saturated<std::uint8_t>(halves) : 0;
}

void SeriesWriter::push(ExerciseLog& log, double time_s, float value) {
  if (value > 0) log.note_positive(series_);
  if (!within(value, kPossible[series_])) return;
  const bool joined = second_ >= 0 && spacing_.bridges(float(time_s - last_s_));
  if (second_ < 0) second_ = int(time_s);
  for (double from_s = last_s_;; from_s = second_) {
    const auto step_s = float(std::min<double>(time_s, second_ + 1) - from_s);
    if (joined) {
      area_ += step_s * (value + last_) / 2;
      covered_s_ += step_s;
    }
    if (time_s < second_ + 1) break;
    close_second(log);
  }
  last_s_ = time_s;
  last_ = value;
}

void SeriesWriter::close_second(ExerciseLog& log) {
  if (covered_s_ >= 0.5F) seconds_[known_++] = area_ / covered_s_;
  area_ = covered_s_ = 0;
  if (++second_ % kEpochS == 0) close_epoch(log);
}

void SeriesWriter::close_epoch(ExerciseLog& log) {
  Mean mean;
  for (int i = 0; i < known_; ++i) mean.add(seconds_[i]);
  const float value =
      series_ == ExerciseLog::kAltitude ? stream::small_median(seconds_, known_) : mean.value();
  log.set((second_ - 1) / kEpochS, series_, 2 * known_ >= kEpochS ? value : kNan);
  known_ = 0;
}

void SeriesWriter::finish(ExerciseLog& log) {
  if (second_ < 0) return;
  close_second(log);
  if (second_ % kEpochS != 0) close_epoch(log);
}

}  // namespace vo2kit::logs
