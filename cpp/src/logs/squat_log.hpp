#pragma once

#include "logs/numbers.hpp"

namespace vo2kit::logs {

/// An accelerometer's recent past at 20 Hz. Samples keep their numbers as older ones are dropped.
/// There is room for the magnitude, but for the three axes only in the latest window.
class SquatLog {
 public:
  static constexpr int kRateHz = 20;
  static constexpr int kWindow = 12 * kRateHz;
  /// Enough for a squat of 4 s.
  static constexpr int kLags = 4 * kRateHz + 2;

  /// All that outlasts a window of the axes.
  struct AxesSummary {
    static constexpr float kSteps = 100;

    float variance_g2, vertical_g2;
    std::int8_t autocorrelation[kLags];  ///< In steps of the variance.
  };

  static constexpr std::size_t bytes(int seconds) {
    return bytes_with<SquatLog>(std::size_t(summaries_for(seconds)) * sizeof(AxesSummary) +
                                std::size_t(seconds) * (2 * kRateHz + 1));
  }

  explicit SquatLog(int seconds) : seconds_(seconds), summaries_(summaries_for(seconds)) {}

  int first() const { return first_; }
  int end() const { return end_; }
  bool full() const { return end_ - first_ == seconds_ * kRateHz; }
  /// The magnitude, with the end values held.
  float raw_g(int i) const {
    return float(samples()[std::max(first_, std::min(i, end_ - 1)) - first_]) / kStepsPerG;
  }
  /// The same, smoothed to about 4 Hz without a delay.
  float smooth_g(int i) const {
    const std::int16_t* x = samples() + (std::max(first_ + 1, std::min(i, end_ - 2)) - first_);
    return float(x[-1] + 2 * x[0] + x[1]) / (4 * kStepsPerG);
  }
  float mean_g(Span span) const;
  float sd_g(Span span) const;
  float missing_share(Span span) const;
  /// Copies one axis of the latest window, smoothed like the magnitude.
  void copy_axis(int axis, float* acc_g) const;
  /// The variance of the latest window along its mean.
  float vertical_g2() const;
  /// Of the window that begins at `kWindow * number`.
  AxesSummary& summary(int number) {
    return const_cast<AxesSummary&>(summaries()[number % summaries_]);
  }
  const AxesSummary& summary(int number) const { return summaries()[number % summaries_]; }

  /// The log must not be `full`, and each axis must be within 2 g.
  void push(const Vector& acc_g);
  /// Of the latest second.
  void set_missing_share(float share);
  void drop_second();
  /// Lets what it holds stand for a time that many windows later.
  void skip(int windows) {
    first_ += windows * kWindow;
    end_ += windows * kWindow;
  }

  template <class Archive>
  void keep(Archive& a) {
    int held = end_ - first_;
    a(first_, axes_);
    a.count(held, seconds_ * kRateHz);
    if (a.restoring()) end_ = int(std::int64_t{first_} + held);
    a.cells(held, const_cast<std::int16_t*>(samples()));
    a.cells(held / kRateHz, const_cast<std::uint8_t*>(missing()));
    for (int i = 0; i < std::min(summaries_, end_ / kWindow); ++i) {
      a(summary(i).variance_g2, summary(i).vertical_g2, summary(i).autocorrelation);
    }
  }

 private:
  static constexpr float kStepsPerG = 8192;
  static constexpr float kAxisStepsPerG = 63;
  static constexpr float kStepsPerShare = 255;

  static constexpr int summaries_for(int seconds) {
    return (seconds * kRateHz + kWindow - 1) / kWindow;
  }

  const std::int16_t* samples() const { return cells_after<const std::int16_t>(this); }
  const AxesSummary* summaries() const {
    return reinterpret_cast<const AxesSummary*>(samples() + std::ptrdiff_t{kRateHz} * seconds_);
  }
  const std::uint8_t* missing() const {
    return reinterpret_cast<const std::uint8_t*>(summaries() + summaries_);
  }

  int seconds_, summaries_, first_ = 0, end_ = 0;
  std::int8_t axes_[kWindow][3] = {};  // A ring.
};

}  // namespace vo2kit::logs
