#include "beats/pulse_spectra.hpp"

#include <algorithm>
#include <cmath>

#include "beats/motion_filter.hpp"
#include "beats/pulse_odds.hpp"
#include "simd/beat_kernels.hpp"

namespace vo2kit::beats {
namespace {

constexpr Index kBasisColumns = simd::padded(2 * kBins, simd::kColumnMultiple);

// Each window has five frames: what is left of the PPG, the motion taken out of it, and the axes.
constexpr Index kFrames = 5;
constexpr Index kBatch = simd::kRowMultiple;

Spectrum<double> power_of(const float* transforms, Index frames) {
  Spectrum<double> power{};
  for (const float* row = transforms; frames-- > 0; row += kBasisColumns) {
    for (std::size_t f = 0; f < kBins; ++f) {
      power[f] += double(row[f]) * row[f] + double(row[kBins + f]) * row[kBins + f];
    }
  }
  return power;
}

void weigh_spectra(const float* transforms, WindowEvidence& window) {
  const double moves = moving(window.motion_rms_g);
  const Spectrum<double> left = power_of(transforms, 1);
  Spectrum<double> motion = power_of(transforms + kBasisColumns, 1);
  Spectrum<double> shaking = power_of(transforms + 2 * kBasisColumns, 3);
  window.line_share = fit_shaking(shaking, left, moves);
  for (std::size_t f = 0; f < kBins; ++f) shaking[f] += kMissedMotionShare * motion[f];
  weigh_rates(left, shaking, moves, motion, window.odds);
  if (!window.whole) window.odds.fill(1);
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
  return {{}, std::sqrt(power_g2 / double(length)), 0, is_whole(bad, length)};
}

}  // namespace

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
      weigh_spectra(transforms.data() + w * kFrames * kBasisColumns, batch[w]);
    }
  }
  return evidence;
}

}  // namespace vo2kit::beats
