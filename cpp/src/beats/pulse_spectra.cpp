#include "beats/pulse_spectra.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "beats/motion_filter.hpp"
#include "simd/beat_kernels.hpp"

namespace vo2kit::beats {
namespace {

constexpr std::size_t kBins = 451;  // Up to the second harmonic of the highest rate.
constexpr Index kBasisColumns = simd::padded(2 * kBins, simd::kColumnMultiple);
constexpr double kTaperShare = 0.15;
constexpr double kTiny = 1e-30;

// Each window has five frames: what is left of the PPG, the motion taken out of it, and the axes.
constexpr Index kFrames = 5;
constexpr Index kBatch = simd::kRowMultiple;

// What else can be in the spectrum, besides its own smooth floor: a share of its mean, of the
// motion that was taken out, and of what is left at the accelerometer's peaks.
constexpr double kStillFlatShare = 0.05;  // Where the pulse itself makes the mean.
constexpr double kMovingFlatShare = 0.01;
constexpr double kMissedMotionShare = 0.25;
constexpr double kShakingShare = 0.8;
// The heights of a pulse's line, over the spectrum's mean. Motion can make it faint. Without that
// chance, a pulse in a quiet band counts against its own rate, and the path flees into the noise.
constexpr double kStrongHeight = 10;
constexpr double kWeakHeight = 1.5;
constexpr double kFaintHeight = 0.25;
constexpr double kHarmonicShare = 0.1;
// A slow pulse may as well have a second harmonic nearly as high as its first. When motion buries
// the first, the second must not pass for a pulse of twice the rate.
constexpr double kRichHarmonicHeight = 1;
constexpr double kRichUpToBpm = 90;
constexpr double kRichWeight = 3;
constexpr double kLineWidthBpm = 8;

using Spectrum = std::array<double, kBins>;

Spectrum power_of(const float* transforms, Index frames) {
  Spectrum power{};
  for (const float* row = transforms; frames-- > 0; row += kBasisColumns) {
    for (std::size_t f = 0; f < kBins; ++f) {
      power[f] += double(row[f]) * row[f] + double(row[kBins + f]) * row[kBins + f];
    }
  }
  return power;
}

Spectrum smoothed(const Spectrum& x, Index reach) {
  const auto at = [&](Index f) { return x[std::size_t(std::clamp<Index>(f, 0, kBins - 1))]; };
  double sum = 0;
  for (Index f = -reach - 1; f < reach; ++f) sum += at(f);
  Spectrum out;
  for (Index f = 0; f < Index{kBins}; ++f) {
    sum += at(f + reach) - at(f - reach - 1);
    out[std::size_t(f)] = std::max(0.0, sum) / double(2 * reach + 1);
  }
  return out;
}

// The accelerometer's spectrum, with a highest value of 1.
Spectrum shape_of(const Spectrum& shaking) {
  Spectrum shape = smoothed(shaking, 2);
  const double top = *std::max_element(shape.begin(), shape.end()) + kTiny;
  for (double& value : shape) value /= top;
  return shape;
}

Spectrum noise_under(const Spectrum& left, double mean, const Spectrum& motion,
                     const Spectrum& shape, double moves) {
  const double gain = std::inner_product(left.begin(), left.end(), shape.begin(), 0.0) /
                      std::inner_product(shape.begin(), shape.end(), shape.begin(), kTiny);
  const double flat = mean * (kStillFlatShare + moves * (kMovingFlatShare - kStillFlatShare));
  Spectrum noise;
  std::transform(left.begin(), left.end(), noise.begin(), [](double p) { return std::sqrt(p); });
  noise = smoothed(smoothed(noise, 30), 30);
  for (std::size_t f = 0; f < kBins; ++f) {
    noise[f] = noise[f] * noise[f] + flat + kMissedMotionShare * motion[f] +
               kShakingShare * moves * gain * shape[f];
  }
  return noise;
}

// A bin's power is taken as exponential around a mean that is itself uncertain, which gives it a
// heavy tail (a Lomax distribution of shape 4).
double line_odds(double power, double noise, double line) {
  const double both = noise + line;
  const double scale = (4 * noise + power) / (noise * (4 * both + power));
  const double ratio = both * scale;
  return noise * scale * (ratio * ratio) * (ratio * ratio);
}

ByRate odds_of(const float* transforms, const Spectrum& shape, double moves) {
  const Spectrum left = power_of(transforms, 1);
  const double mean = std::accumulate(left.begin(), left.begin() + kRates, 0.0) / kRates + kTiny;
  const Spectrum noise =
      noise_under(left, mean, power_of(transforms + kBasisColumns, 1), shape, moves);
  ByRate odds;
  for (std::size_t f = 0; f < kRates; ++f) {
    const auto at = [&](std::size_t bin, double height) {
      return line_odds(left[bin], noise[bin], height * mean);
    };
    const std::size_t twice = kLowestBpm + 2 * f;
    const auto plain = [&](double height) {
      return at(f, height) * std::sqrt(at(twice, kHarmonicShare * height));
    };
    const double ratio = double(kLowestBpm + f) * (1 / kRichUpToBpm);
    const double fourth = (ratio * ratio) * (ratio * ratio);
    const double slow = kRichWeight / (1 + fourth * fourth);
    const double rich = at(f, kWeakHeight) * at(twice, kRichHarmonicHeight);
    const double buried = plain(kFaintHeight) + slow * rich;
    odds[f] =
        (plain(kStrongHeight) + plain(kWeakHeight) + moves * buried) / (2 + moves * (1 + slow));
  }
  return odds;
}

// Writes a window's frames, and returns its evidence but for what the spectra tell.
WindowEvidence cut_frames(const WristSignals& signals, const MotionFilter& filter, Index start,
                          Index length, float* frames) {
  const Index last = Index(signals.ppg.size()) - 1;
  const MotionFilter::Weights weights = filter.fit_around(std::min(last, start + length / 2));
  double power_g2 = 0;
  Index bad = 0;
  for (Index i = 0; i < length; ++i) {
    const auto row = std::size_t(std::min(last, start + i));
    const double motion = filter.apply(weights, Index(row));
    frames[i] = float(signals.ppg[row] - motion);
    frames[length + i] = float(motion);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const float acc_g = signals.acc_g[axis][row];
      frames[Index(2 + axis) * length + i] = acc_g;
      power_g2 += double(acc_g) * acc_g;
    }
    bad += signals.bad[row];
  }
  return {{}, std::sqrt(power_g2 / double(length)), 0, 8 * bad <= length};
}

}  // namespace

double moving(double motion_rms_g) {
  return motion_rms_g * motion_rms_g / (motion_rms_g * motion_rms_g + kStillG * kStillG);
}

PulseSpectra::PulseSpectra(Index window_length)
    : length_(window_length), basis_(std::size_t(window_length * kBasisColumns)) {
  const double pi = std::acos(-1.0);
  // A whole bpm at a whole sample is always one of these angles.
  constexpr std::size_t kAngles = 60 * kTrackRateHz;
  std::vector<double> cosines(kAngles);
  for (std::size_t k = 0; k < kAngles; ++k) cosines[k] = std::cos(2 * pi * double(k) / kAngles);
  for (Index i = 0; i < length_; ++i) {
    const double edge = (double(std::min(i, length_ - 1 - i)) + 0.5) / double(length_);
    const double taper = std::pow(std::sin(pi / 2 * std::min(1.0, edge / kTaperShare)), 2);
    float* row = basis_.data() + i * kBasisColumns;
    for (std::size_t f = 0; f < kBins; ++f) {
      const std::size_t angle = std::size_t(i) * (kLowestBpm + f);
      row[f] = float(taper * cosines[angle % kAngles]);
      row[kBins + f] = float(taper * cosines[(angle + kAngles / 4) % kAngles]);
    }
  }
}

std::vector<WindowEvidence> PulseSpectra::weigh(const WristSignals& signals,
                                                const std::vector<Index>& starts) const {
  const MotionFilter filter(signals, starts.front(), starts.back() + length_);
  std::vector<float> frames(std::size_t(kBatch * kFrames * length_));
  std::vector<float> transforms(kBatch * kFrames * kBasisColumns);
  std::vector<WindowEvidence> evidence(starts.size());
  for (std::size_t first = 0; first < starts.size(); first += kBatch) {
    const Index count = std::min(kBatch, Index(starts.size() - first));
    WindowEvidence* batch = evidence.data() + first;
    for (Index w = 0; w < count; ++w) {
      batch[w] = cut_frames(signals, filter, starts[first + std::size_t(w)], length_,
                            frames.data() + w * kFrames * length_);
    }
    simd::beat_kernels().multiply(frames.data(), kBatch * kFrames, length_, basis_.data(),
                                  kBasisColumns, transforms.data());
    for (Index w = 0; w < count; ++w) {
      const float* own = transforms.data() + w * kFrames * kBasisColumns;
      const Spectrum shape = shape_of(power_of(own + 2 * kBasisColumns, 3));
      const double width_bpm = std::accumulate(shape.begin(), shape.end(), 0.0);
      batch[w].line_share = kLineWidthBpm / std::max(kLineWidthBpm, width_bpm);
      batch[w].odds = odds_of(own, shape, moving(batch[w].motion_rms_g));
      if (!batch[w].whole) batch[w].odds.fill(1);
    }
  }
  return evidence;
}

}  // namespace vo2kit::beats
