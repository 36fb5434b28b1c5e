#pragma once

// What the activity network sees of 10 s of one sensor. `V` is float, or a SIMD vector of
// independent chunks. `Math` has static `sqrt(V)` and `log(V)`.

#include <cstddef>
#include <cstdint>

#include "vo2kit/stream/lanewise.hpp"
#include "vo2kit/stream/tilt.hpp"

namespace vo2kit::stream::activity {

constexpr int kRateHz = 20;
constexpr int kSamples = 200;
constexpr int kAxisFeatures = 20;
constexpr int kFeatures = 3 * kAxisFeatures;
/// Devices that are sold as 20 Hz run a little under it.
constexpr double kLowestRateHz = 19;
constexpr double kHighestRateHz = 20000;

/// Brings a rate to 20 Hz, as the mean of each 50 ms. Time counts in whole ticks, so nothing
/// drifts.
class Decimator {
 public:
  static constexpr std::int32_t kTicksPerHz = 100000;
  static constexpr std::int32_t kSampleTicks = kRateHz * kTicksPerHz;
  static_assert(kHighestRateHz * kTicksPerHz < INT32_MAX);

  /// The length of 50 ms, at up to `kHighestRateHz`.
  static VO2_INLINE std::int32_t step_ticks(double fs_hz) {
    // Multiplying doubles would cost a microcontroller 1 kB of flash.
    const auto whole_hz = std::int32_t(fs_hz);
    return whole_hz * kTicksPerHz + std::int32_t(float(fs_hz - whole_hz) * kTicksPerHz * 2 + 1) / 2;
  }

  /// The first mean begins `late_ticks` into the first sample.
  VO2_INLINE explicit Decimator(std::int32_t step_ticks, std::int32_t late_ticks = 0)
      : step_(step_ticks), wanted_(step_ticks), offered_(kSampleTicks - late_ticks) {}

  /// Calls `emit(mean_g, whole)` for each mean that this sample completes. `whole` is false if a
  /// sample in it was missing.
  template <class Emit>
  VO2_INLINE void push(Vector3<float> acc_g, const Emit& emit) {
    push_taken(acc_g, size_if_taken(acc_g.x, acc_g.y, acc_g.z) > 0, emit);
  }

  /// The same, for a caller that knows whether the sample was taken.
  template <class Emit>
  VO2_INLINE void push_taken(Vector3<float> acc_g, bool taken, const Emit& emit) {
    std::int32_t left = offered_;
    offered_ = kSampleTicks;
    while (left > 0) {
      const std::int32_t used = smaller(left, wanted_);
      const auto ticks = float(used);
      sum_ = {sum_.x + ticks * acc_g.x, sum_.y + ticks * acc_g.y, sum_.z + ticks * acc_g.z};
      whole_ = whole_ && taken;
      left -= used;
      wanted_ -= used;
      if (wanted_ > 0) return;
      const float share = 1 / float(step_);
      emit(Vector3<float>{sum_.x * share, sum_.y * share, sum_.z * share}, whole_);
      *this = Decimator(step_);
    }
  }

  template <class Archive>
  void keep(Archive& a) {
    a(wanted_, offered_, sum_, whole_);
  }

 private:
  std::int32_t step_, wanted_, offered_;
  Vector3<float> sum_{0, 0, 0};
  bool whole_ = true;
};

namespace detail {

// Keeps a still sensor's noise from being scaled up into a signal.
constexpr float kNoiseG = 0.004F;
constexpr std::ptrdiff_t kAxes = 3;
constexpr float kPerSample = 1.0F / kSamples;

// cos(2 pi n / 200).
struct Cosines {
  float of[kSamples] = {};

  constexpr Cosines() {
    constexpr double kFirst = 0.9995065603657316;
    double before = kFirst;
    double now = 1;
    for (float& value : of) {
      value = float(now);
      const double next = 2 * kFirst * now - before;
      before = now;
      now = next;
    }
  }
};
constexpr Cosines kCosines;

template <class Math, class V>
VO2_INLINE V scaled(V size_g) {
  return Math::log(1 + size_g * (1 / kNoiseG)) * (1.0F / 3);
}

// Turns to the level axis that moves most, the other level one, and up, and removes the means. Each
// level axis points where its skew does. So neither turning nor mirroring the sensor matters.
template <class Math, class V>
VO2_INLINE void turn_upright(V* xyz) {
  Vector3<V> mean{};
  for (int i = 0; i < 3 * kSamples; i += 3) {
    mean = {mean.x + (xyz[i] - xyz[0]), mean.y + (xyz[i + 1] - xyz[1]),
            mean.z + (xyz[i + 2] - xyz[2])};
  }
  mean = {xyz[0] + mean.x * kPerSample, xyz[1] + mean.y * kPerSample, xyz[2] + mean.z * kPerSample};
  Vector3<V> up{mean.x, mean.y, mean.z + 1e-9F};
  const V inverse = 1 / Math::sqrt(dot(up, up));
  up = {up.x * inverse, up.y * inverse, up.z * inverse};
  // Any two level axes will do to begin with (Duff et al., J Comput Graph Tech 6(1), 2017).
  const V sign = up.z < 0 ? V{} - 1 : V{} + 1;
  const V k = -1 / (sign + up.z);
  const Vector3<V> one{1 + sign * up.x * up.x * k, sign * up.x * up.y * k, -sign * up.x};
  const Vector3<V> other{up.x * up.y * k, sign + up.y * up.y * k, -up.y};
  V excess{};
  V shared{};
  for (V* row = xyz; row < xyz + 3 * kSamples; row += 3) {
    const Vector3<V> d{row[0] - mean.x, row[1] - mean.y, row[2] - mean.z};
    row[0] = dot(one, d);
    row[1] = dot(other, d);
    row[2] = dot(up, d);
    excess += row[0] * row[0] - row[1] * row[1];
    shared += 2 * row[0] * row[1];
  }
  const V reach = absolute(excess) + Math::sqrt(excess * excess + shared * shared) + 1e-15F;
  const V norm = 1 / Math::sqrt(reach * reach + shared * shared);
  const V c = (excess < 0 ? shared : reach) * norm;
  const V s = (excess < 0 ? reach : shared) * norm;
  V skew[2] = {};
  for (V* row = xyz; row < xyz + 3 * kSamples; row += 3) {
    const V most = c * row[0] + s * row[1];
    row[1] = c * row[1] - s * row[0];
    row[0] = most;
    for (int i = 0; i < 2; ++i) skew[i] += row[i] * row[i] * row[i];
  }
  for (V* row = xyz; row < xyz + 3 * kSamples; row += 3) {
    for (int i = 0; i < 2; ++i) row[i] = skew[i] < 0 ? -row[i] : row[i];
  }
}

// Five statistics: the SD, the mean size, the range, the skewness and the kurtosis. In these
// functions, `x` is one axis of the interleaved three. Returns the variance.
template <class Math, class V>
VO2_INLINE V statistics(const V* x, V* out) {
  V size{};
  V powers[3] = {};
  V low = x[0];
  V high = x[0];
  for (int i = 0; i < 3 * kSamples; i += 3) {
    const V square = x[i] * x[i];
    size += absolute(x[i]);
    powers[0] += square;
    powers[1] += square * x[i];
    powers[2] += square * square;
    low = smaller(low, x[i]);
    high = larger(high, x[i]);
  }
  const V variance = powers[0] * kPerSample;
  const V spread = variance + kNoiseG * kNoiseG;
  out[0] = scaled<Math>(Math::sqrt(variance));
  out[1] = scaled<Math>(size * kPerSample);
  out[2] = scaled<Math>(high - low);
  out[3] = powers[1] * (kPerSample / 3) / (spread * Math::sqrt(spread));
  out[4] = Math::log(1 + powers[2] * kPerSample / (spread * spread)) * 0.5F;
  return variance;
}

// Three in time: the mean step, the SD of the quietest second, and the highest autocorrelation
// from 0.3 to 2.25 s.
template <class Math, class V>
VO2_INLINE void in_time(const V* x, V variance, V* out) {
  V steps{};
  for (int i = 3; i < 3 * kSamples; i += 3) steps += absolute(x[i] - x[i - 3]);
  out[0] = scaled<Math>(steps * (1.0F / (kSamples - 1)));

  V quietest = variance * kSamples;
  for (const V* second = x; second < x + 3 * kSamples; second += 3 * kRateHz) {
    V sum{};
    V squares{};
    for (int i = 0; i < 3 * kRateHz; i += 3) sum += second[i];
    for (int i = 0; i < 3 * kRateHz; i += 3) {
      squares += (second[i] - sum * (1.0F / kRateHz)) * (second[i] - sum * (1.0F / kRateHz));
    }
    quietest = smaller(quietest, squares);
  }
  out[1] = scaled<Math>(Math::sqrt(quietest * (1.0F / kRateHz)));

  constexpr int kAtOnce = 8;
  V best = -variance * kSamples;
  for (int lag = 6; lag < 46; lag += kAtOnce) {
    V sums[kAtOnce] = {};
    const int common = kSamples - lag - kAtOnce;
    for (int i = 0; i < common; ++i) {
      VO2_UNROLL
      for (int j = 0; j < kAtOnce; ++j) sums[j] += x[kAxes * i] * x[kAxes * (i + lag + j)];
    }
    VO2_UNROLL
    for (int j = 0; j < kAtOnce; ++j) {
      for (int i = common; i + lag + j < kSamples; ++i)
        sums[j] += x[kAxes * i] * x[kAxes * (i + lag + j)];
      best = larger(best, sums[j]);
    }
  }
  out[2] = best * kPerSample / (variance + kNoiseG * kNoiseG);
}

// Twelve in frequency: the size in ten bands, the centroid, and how few bins hold the power. The
// spectrum is under a Hann window, by Goertzel's recurrence, which needs no memory.
template <class Math, class V>
VO2_INLINE void in_frequency(const V* x, V* out) {
  constexpr int kBands = 10;
  constexpr int kBandEnds[kBands] = {4, 8, 12, 16, 21, 27, 35, 48, 68, 101};
  constexpr int kAtOnce = 10;
  V bands[kBands] = {};
  V total = V{} + kNoiseG * kNoiseG;
  V moment{};
  V squares{};
  int band = 0;
  for (int first = 1; first <= kSamples / 2; first += kAtOnce) {
    const float* cosine = kCosines.of + first;
    V even[kAtOnce] = {};
    V odd[kAtOnce] = {};
    for (int i = 0; i < kSamples; i += 2) {
      const V a = x[kAxes * i] * (1 - kCosines.of[i]);
      const V b = x[kAxes * i + 3] * (1 - kCosines.of[i + 1]);
      VO2_UNROLL
      for (int j = 0; j < kAtOnce; ++j) {
        even[j] = (a - even[j]) + 2 * cosine[j] * odd[j];
        odd[j] = (b - odd[j]) + 2 * cosine[j] * even[j];
      }
    }
    VO2_UNROLL
    for (int j = 0; j < kAtOnce; ++j) {
      const V real = odd[j] - cosine[j] * even[j];
      const V power = (real * real + (1 - cosine[j] * cosine[j]) * even[j] * even[j]) *
                      (4.0F / (3 * kSamples * kSamples));
      if (first + j == kBandEnds[band]) ++band;
      bands[band] += power;
      total += power;
      moment += power * float(first + j);
      squares += power * power;
    }
  }
  for (int i = 0; i < kBands; ++i) out[i] = scaled<Math>(Math::sqrt(bands[i]));
  out[kBands] = moment / (50 * total);
  out[kBands + 1] = 2 * Math::sqrt(squares) / total;
}

}  // namespace detail

/// Writes `kFeatures`, and turns `xyz`, which has `kSamples` rows of three axes in g, into the
/// signal that the convolutions see.
template <class Math, class V>
VO2_INLINE void describe(V* xyz, V* features) {
  detail::turn_upright<Math>(xyz);
  V total{};
  for (int axis = 0; axis < 3; ++axis) {
    V* out = features + axis * kAxisFeatures;
    const V variance = detail::statistics<Math>(xyz + axis, out);
    detail::in_time<Math>(xyz + axis, variance, out + 5);
    detail::in_frequency<Math>(xyz + axis, out + 8);
    total += variance;
  }
  const V scale = 1 / Math::sqrt(total * (1.0F / 3) + detail::kNoiseG * detail::kNoiseG);
  for (int i = 0; i < 3 * kSamples; ++i) xyz[i] *= scale;
}

}  // namespace vo2kit::stream::activity
