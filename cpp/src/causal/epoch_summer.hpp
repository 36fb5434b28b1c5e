#pragma once

#include <cstdint>
#include <new>

#include "logs/numbers.hpp"
#include "vo2kit/stream/counts_design.hpp"

namespace vo2kit::causal {

using namespace logs;

/// Tells where epochs end that need not hold a whole number of samples.
class EpochClock {
 public:
  explicit EpochClock(double epoch_samples) : samples_(epoch_samples) { start_epoch(); }

  /// Counts a sample. Returns true if it is its epoch's last.
  bool tick() {
    if (--left_ > 0) return false;
    start_epoch();
    return true;
  }

  double epoch_samples() const { return samples_; }

  template <class Archive>
  void keep(Archive& a) {
    a(epochs_, left_);
  }

 private:
  void start_epoch() {
    const auto edge = [this] { return std::ceil(double(epochs_) * samples_ - 1e-6); };
    const double first = edge();
    ++epochs_;
    left_ = std::max<std::int32_t>(1, std::int32_t(edge() - first));
  }

  double samples_;
  std::int64_t epochs_ = 0;
  std::int32_t left_ = 0;
};

/// The sums of the integral counts. Its filter is in float at rates at which float holds it.
class EpochSummer {
 public:
  using Sums = stream::EpochSums<double>;

  explicit EpochSummer(double fs_hz) : narrow_(fs_hz <= kHighestFloatHz) {
    if (narrow_) {
      stream::integral_band(fs_hz, (new (&in_float) Counter<float>{})->band);
    } else {
      stream::integral_band(fs_hz, (new (&in_double) Counter<double>{})->band);
    }
  }

  void push(const float* acc_g) {
    if (!narrow_) {
      const double wide_g[] = {double(acc_g[0]), double(acc_g[1]), double(acc_g[2])};
      return in_double.counter.push(in_double.band, wide_g, sums_);
    }
    in_float.counter.push(in_float.band, acc_g, recent_);
    if (++pushed_ % kCarryEvery == 0) carry();
  }

  /// Of the samples since the last `take`.
  Sums peek() const {
    Sums all = sums_;
    for (int i = 0; i < Sums::kPeak; ++i) all.sum[i] += double(recent_.sum[i]);
    all.sum[Sums::kPeak] = std::max(all.sum[Sums::kPeak], double(recent_.sum[Sums::kPeak]));
    return all;
  }

  Sums take() {
    const Sums all = peek();
    sums_ = {};
    recent_ = {};
    return all;
  }

  template <class Archive>
  void keep(Archive& a) {
    const auto keep_counter = [&a](auto& c) { a(c.states, c.last_g, c.patience); };
    narrow_ ? keep_counter(in_float.counter) : keep_counter(in_double.counter);
    a(sums_.sum, recent_.sum, pushed_);
  }

 private:
  static constexpr double kHighestFloatHz = 105;
  // Stillness is a variance of 2e-4 beside squares of 1, which long float sums would drown.
  static constexpr unsigned kCarryEvery = 32;

  template <class T>
  struct Counter {
    stream::IntegralBand<T> band;
    stream::IntegralCounter<T> counter;
  };

  void carry() { sums_ = take(); }

  union {
    Counter<float> in_float;
    Counter<double> in_double;
  };
  Sums sums_{};
  stream::EpochSums<float> recent_{};
  std::uint8_t pushed_ = 0;
  bool narrow_;
};

}  // namespace vo2kit::causal
