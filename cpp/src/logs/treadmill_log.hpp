#pragma once

#include "logs/numbers.hpp"

namespace vo2kit::logs {

/// Whether a sensor moves as in a run, judged in windows that begin a second apart.
class RunningLog {
 public:
  static constexpr int kWindowS = 4;

  static constexpr std::size_t bytes(int seconds) {
    return bytes_with<RunningLog>(std::size_t(seconds) / 8 + 1);
  }

  /// The sensor begins at `first_s`.
  RunningLog(int first_s, int seconds) : first_s_(first_s) {
    std::fill_n(cells_after<char>(this), bytes(seconds) - sizeof(RunningLog), 0);
  }

  int end_s() const { return first_s_ + seconds_; }

  /// By the window around that second, or at either end by the nearest.
  bool runs_at(int second) const {
    if (seconds_ < kWindowS || second < first_s_ || second >= end_s()) return false;
    const int last =
        std::min(std::max(second - first_s_ + kWindowS / 2, int{kWindowS}), seconds_) - 1;
    return (cells_after<const std::uint8_t>(this)[last >> 3] >> (last & 7) & 1) != 0;
  }

  float running_share(Span span) const {
    int running_s = 0;
    for (int i = span.first; i < span.end; ++i) running_s += runs_at(i) ? 1 : 0;
    return ratio(running_s, span.length());
  }

  /// Adds a second, with the verdict on the window that it ends.
  void push(bool runs) {
    cells_after<std::uint8_t>(this)[seconds_ / 8] |= std::uint8_t(int{runs} << seconds_ % 8);
    ++seconds_;
  }

  /// Adds seconds without running.
  void skip(int seconds) { seconds_ += seconds; }

  template <class Archive>
  void keep(Archive& a, int most_s) {
    a.count(seconds_, most_s);
    a.cells(most_s / 8 + 1, cells_after<std::uint8_t>(this));
  }

 private:
  int first_s_, seconds_ = 0;
};

/// A belt's speed or grade. A reading holds until the next, since belts may report changes alone.
class BeltLog {
 public:
  static constexpr std::size_t bytes(int seconds) {
    return bytes_with<BeltLog>(2 * std::size_t(seconds / kCellS + 1));
  }

  void push(double time_s, float value) {
    if (!std::isfinite(value)) return;
    auto* const cells = cells_after<std::int16_t>(this);
    const int cell = int(time_s) / kCellS;
    if (cell >= size_) mean_ = {};
    while (size_ <= cell) cells[size_++] = last_;
    mean_.add(value);
    cells[cell] = saturated<std::int16_t>(mean_.value() * kSteps);
    last_ = saturated<std::int16_t>(value * kSteps);
  }

  /// Lets a reading that is not yet sure hold from its time on. NaN takes that back.
  void expect(double time_s, float value) {
    expected_from_ = std::isfinite(value) ? int(time_s) / kCellS : INT32_MAX;
    expected_ = saturated<std::int16_t>(value * kSteps);
  }

  /// Of the cells that lie wholly in the span. NaN if there was no reading by then.
  float mean(Span span) const {
    Mean mean;
    for (int i = (span.first + kCellS - 1) / kCellS; i < span.end / kCellS; ++i) {
      const std::int16_t held = i < expected_from_ ? last_ : expected_;
      const std::int16_t steps = i < size_ ? cells_after<const std::int16_t>(this)[i] : held;
      if (steps != kUnknown) mean.add(float(steps) / kSteps);
    }
    return mean.value();
  }

  template <class Archive>
  void keep(Archive& a, int most_s) {
    a(mean_, last_);
    a.count(size_, most_s / kCellS + 1);
    a.cells(size_, cells_after<std::int16_t>(this));
  }

 private:
  static constexpr int kCellS = 20;
  static constexpr float kSteps = 500;
  static constexpr std::int16_t kUnknown = INT16_MIN;

  Mean mean_;
  int size_ = 0, expected_from_ = INT32_MAX;
  std::int16_t last_ = kUnknown, expected_ = 0;
};

}  // namespace vo2kit::logs
