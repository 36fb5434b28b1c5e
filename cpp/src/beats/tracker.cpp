// Tracks the heart rate through the windows of a moving PPG. docs/beats.md has the method.

#include <limits>
#include <numeric>

#include "beats/detectors.hpp"
#include "beats/motion_filter.hpp"
#include "beats/reducer.hpp"
#include "runtime/tasks.hpp"
#include "vo2kit/dsp.hpp"

namespace vo2kit::beats {
namespace {

using Rates = ByRate<double>;

constexpr Index kLevelReachS = 4;

// A long recording is tracked in stretches, whose margins outlast the tracker's memory.
constexpr double kStretchS = 2400;
constexpr double kMarginS = 300;
constexpr double kStridePull = 0.5;

// Returns the lower median of the usable seconds near each, or infinity.
std::vector<float> levels_of(const std::vector<float>& x, const std::vector<std::uint8_t>& bad) {
  constexpr float kUnknown = std::numeric_limits<float>::infinity();
  const Index seconds = (Index(x.size()) - 1) / kTrackRateHz + 1;
  std::vector<float> highest(std::size_t(seconds + 2 * kLevelReachS), kUnknown);
  for (Index s = 0; s < seconds; ++s) {
    const Index first = s * kTrackRateHz;
    const Index end = std::min(Index(x.size()), first + kTrackRateHz);
    if (std::count(bad.begin() + first, bad.begin() + end, 0) < kTrackRateHz / 2) continue;
    highest[std::size_t(s + kLevelReachS)] = *std::max_element(x.begin() + first, x.begin() + end);
  }
  std::vector<float> levels;
  for (Index s = 0; s < seconds; ++s) {
    std::array<float, 2 * kLevelReachS + 1> near;
    std::copy_n(highest.begin() + s, near.size(), near.begin());
    std::sort(near.begin(), near.end());
    const Index known = std::find(near.begin(), near.end(), kUnknown) - near.begin();
    levels.push_back(near[std::size_t(std::max<Index>(0, known - 1) / 2)]);
  }
  return levels;
}

// Replaces dropouts and spikes, which would ring through every filter, and makes the span 1.
void despike(std::vector<float>& y, const std::vector<std::uint8_t>& bad) {
  const auto count = Index(y.size());
  std::vector<float> middle(y.size());
  dsp::moving_median(packed(y.data(), count).read_only(), kTrackRateHz,
                     packed(middle.data(), count));
  std::vector<float> excess(y.size());
  for (std::size_t i = 0; i < y.size(); ++i) excess[i] = std::abs(y[i] - middle[i]);
  const std::vector<float> levels = levels_of(excess, bad);
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (excess[i] > kSpikeLevels * levels[i / kTrackRateHz]) y[i] = middle[i];
  }
  const auto [low, high] = std::minmax_element(y.begin(), y.end());
  const float span = *high > *low ? *high - *low : 1;
  const float first = y[0];
  for (float& value : y) value = (value - first) / span;
}

std::vector<float> reduced(const Samples& samples, std::vector<std::uint8_t>& bad) {
  const Reducer reducer(samples, kTrackRateHz, kSmoothingS);
  std::vector<float> y(std::size_t(reducer.count() + simd::kSeriesPad));
  bad.resize(std::size_t(reducer.count()));
  reducer.read(0, reducer.count(), samples.offset_in(0, samples.count()), y.data(), bad.data());
  y.resize(bad.size());
  return y;
}

std::vector<float> without_drift(const std::vector<float>& y) {
  std::vector<float> out(y.size());
  dsp::sosfiltfilt(dsp::butter(2, dsp::Band::kHighpass, kDriftHz, 0, kTrackRateHz),
                   packed(y.data(), Index(y.size())), packed(out.data(), Index(y.size())));
  return out;
}

WristSignals prepared(const Samples& ppg, const std::vector<Samples>& acc_g) {
  WristSignals signals;
  signals.ppg = reduced(ppg, signals.bad);
  despike(signals.ppg, signals.bad);
  signals.ppg = without_drift(signals.ppg);
  std::vector<std::uint8_t> unused;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    signals.acc_g[axis] = acc_g.empty() ? std::vector<float>(signals.ppg.size())
                                        : without_drift(reduced(acc_g[axis], unused));
  }
  return signals;
}

// The mean of `value_at` within `reach` of i, with the ends held.
template <class ValueAt>
double mean_around(Index i, Index reach, Index count, const ValueAt& value_at) {
  double sum = 0;
  for (Index k = i - reach; k <= i + reach; ++k) {
    sum += value_at(std::size_t(std::clamp<Index>(k, 0, count - 1)));
  }
  return sum / double(2 * reach + 1);
}

Movement<double> movement_around(const std::vector<WindowEvidence>& evidence, std::size_t w,
                                 Index reach) {
  const auto mean_of = [&](double WindowEvidence::* field) {
    return mean_around(Index(w), reach, Index(evidence.size()),
                       [&](std::size_t k) { return evidence[k].*field; });
  };
  return {evidence[w].motion_rms_g, mean_of(&WindowEvidence::motion_rms_g),
          mean_of(&WindowEvidence::line_share)};
}

// Overlapping windows repeat their evidence, so it counts only by `weight`.
std::vector<Rates> likelihoods(const std::vector<WindowEvidence>& evidence, double weight,
                               Index reach) {
  Rates log_bpm;
  for (std::size_t f = 0; f < kRates; ++f) log_bpm[f] = std::log(double(kLowestBpm + f));
  std::vector<Rates> out(evidence.size());
  for (std::size_t w = 0; w < out.size(); ++w) {
    const Movement movement = movement_around(evidence, w, reach);
    const double usual = std::log(movement.usual_bpm());
    const double pull = movement.pull(kStridePull);
    for (std::size_t f = 0; f < kRates; ++f) {
      const double unusual = pull * (log_bpm[f] - usual) * (log_bpm[f] - usual);
      out[w][f] = std::exp(float(weight * (std::log(float(evidence[w].odds[f])) - unusual)));
    }
  }
  return out;
}

// How the rate moves in one step.
class Drift {
 public:
  explicit Drift(double step_s) {
    const double scale = std::sqrt(step_s / 2);
    reach_ = std::min(kRates / 2, Index(20 * scale) + 1);
    for (Index k = -reach_; k <= reach_; ++k) {
      odds_.push_back(drift_odds(double(k) / scale));
    }
    const double total = std::accumulate(odds_.begin(), odds_.end(), 0.0);
    for (double& value : odds_) value /= total;
  }

  /// Takes in a window, and returns what to expect of the next.
  Rates advance(const Rates& expected, const Rates& likelihood) const {
    std::array<double, 2 * kRates> known{};
    double total = 0;
    for (std::size_t f = 0; f < kRates; ++f) {
      total += known[std::size_t(reach_) + f] = expected[f] * likelihood[f];
    }
    Rates next;
    next.fill(kLeastBelief);
    for (std::size_t k = 0; k < odds_.size(); ++k) {
      const double weight = odds_[k] / total;
      for (std::size_t f = 0; f < kRates; ++f) next[f] += weight * known[k + f];
    }
    return next;
  }

 private:
  Index reach_;
  std::vector<double> odds_;
};

// The forward-backward algorithm. Unlike the single best path, it does not chase peaks of noise.
std::vector<double> median_path(const std::vector<Rates>& likelihood, const Drift& drift) {
  std::vector<Rates> belief = likelihood;
  for (const bool forward : {true, false}) {
    Rates expected;
    expected.fill(1);
    for (std::size_t i = 0; i < belief.size(); ++i) {
      const std::size_t w = forward ? i : belief.size() - 1 - i;
      for (std::size_t f = 0; f < kRates; ++f) belief[w][f] *= expected[f];
      expected = drift.advance(expected, likelihood[w]);
    }
  }
  std::vector<double> bpm(belief.size());
  std::transform(belief.begin(), belief.end(), bpm.begin(), median_bpm<double>);
  return bpm;
}

RateTrack track_stretch(const std::vector<WindowEvidence>& evidence, double window_s,
                        double step_s) {
  const auto reach = Index(kAroundS / step_s);
  const double weight = 0.8 * std::min(1.0, 4 * step_s / window_s);
  RateTrack track{median_path(likelihoods(evidence, weight, reach), Drift(step_s)), {}};
  std::vector<double> support(evidence.size());
  for (std::size_t w = 0; w < evidence.size(); ++w) {
    support[w] = support_for(track.bpm[w], evidence[w].odds);
  }
  for (std::size_t w = 0; w < evidence.size(); ++w) {
    const auto support_within = [&](double reach_s) {
      return mean_around(Index(w), Index(reach_s / step_s), Index(support.size()),
                         [&](std::size_t k) { return support[k]; });
    };
    const double quality = evidence[w].whole ? quality_of(support_within(kAroundS)) : 0;
    track.quality.push_back(quality);
    if (!evidence[w].whole ||
        !has_pulse(quality, support_within(kLatelyS), movement_around(evidence, w, reach))) {
      track.bpm[w] = std::numeric_limits<double>::quiet_NaN();
    }
  }
  return track;
}

}  // namespace

RateTrack track_pulse(const Samples& ppg, const std::vector<Samples>& acc_g, double window_s,
                      double step_s, Index windows) {
  const WristSignals signals = prepared(ppg, acc_g);
  const PulseSpectra spectra(Index(std::lround(window_s * kTrackRateHz)));
  const Index stretch = Index(kStretchS / step_s) + 1;
  const Index margin = Index(kMarginS / step_s) + 8;
  RateTrack all{std::vector<double>(std::size_t(windows)),
                std::vector<double>(std::size_t(windows))};
  run_tasks({(windows - 1) / stretch + 1, windows * kRates, 0}, [&](Index index, void* /*none*/) {
    const Index core = index * stretch;
    const Index first = std::max<Index>(0, core - margin);
    std::vector<Index> starts;
    for (Index w = first; w < std::min(windows, core + stretch + margin); ++w) {
      starts.push_back(Index(std::llround(double(w) * step_s * kTrackRateHz)));
    }
    const RateTrack some = track_stretch(spectra.weigh(signals, starts), window_s, step_s);
    const Index count = std::min(stretch, windows - core);
    std::copy_n(some.bpm.begin() + (core - first), count, all.bpm.begin() + core);
    std::copy_n(some.quality.begin() + (core - first), count, all.quality.begin() + core);
  });
  return all;
}

}  // namespace vo2kit::beats
