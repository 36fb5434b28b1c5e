#include "causal/pulse_tracker.hpp"

#include <limits>

#include "beats/mending.hpp"
#include "vo2kit/stream/fixed_designs.hpp"
#include "vo2kit/stream/small_median.hpp"

namespace vo2kit::causal {
namespace {

using beats::kBins;
using beats::kLowestBpm;
using beats::kRates;
using Spectrum = beats::Spectrum<float>;

constexpr int kRateHz = beats::kTrackRateHz;
constexpr int kSeconds = PulseTracker::kWindowS;
constexpr int kSlots = kSeconds * kRateHz;
using Frame = std::array<float, kSlots>;

constexpr float kMostUsualG = 6;
constexpr float kCellsPerG = 2048;
constexpr std::int16_t kMissingCell = std::numeric_limits<std::int16_t>::min();

// The share of the motion filter's sums that lasts from one window to the next.
constexpr float kFitKept = 0.75F;
// The movement is averaged over this many windows.
constexpr int kMovementWindows = 3;
// With no later windows to correct it, the tracker leans on the stride more than the batch one.
// It expects the heart to follow a change of effort, over this many windows and by this much.
constexpr int kSettlingWindows = 15;
constexpr float kRiseGain = 1.4F;
constexpr float kStridePull = 1;
constexpr float kDriftScale = 1.15F;
constexpr Index kDriftReach = 24;
// A rate is given if this much of the belief is near it. A pulse that shows clearly needs less.
constexpr int kNearBpm = 8;
constexpr float kSureOfHidden = 0.8F;
constexpr float kSureOfClear = 0.4F;
constexpr int kForgottenAfterS = 30;

// For angles up to 2.1. libm's, which takes any angle, costs 4 kB of flash.
float cosine(float angle) {
  constexpr float kSeries[] = {1 / 182.0F, 1 / 132.0F, 1 / 90.0F, 1 / 56.0F,
                               1 / 30.0F,  1 / 12.0F,  1 / 2.0F};
  float sum = 1;
  for (const float factor : kSeries) sum = 1 - angle * angle * factor * sum;
  return sum;
}

void taper(Frame& frame) {
  constexpr auto kEdge = std::size_t(beats::kTaperShare * kSlots);
  static_assert(kEdge == beats::kTaperShare * kSlots);
  for (std::size_t i = 0; i < kEdge; ++i) {
    const float gain = logs::square(cosine(logs::kPi / 2 * (1 - (float(i) + 0.5F) / kEdge)));
    frame[i] *= gain;
    frame[kSlots - 1 - i] *= gain;
  }
}

// Goertzel's recurrence. Taking two samples a turn lets its two delays swap roles without a move.
struct Resonator {
  explicit Resonator(std::size_t bin)
      : feedback(2 * cosine(2 * logs::kPi / (60 * kRateHz) * float(kLowestBpm + bin))) {}

  VO2_INLINE void take(float first, float second) {
    older = first - older + feedback * newer;
    newer = second - newer + feedback * older;
  }
  float power() const {
    return std::max(0.0F, newer * newer + older * older - feedback * newer * older);
  }

  float feedback, newer = 0, older = 0;
};

// Tapers the frame, and adds its power. That is computed for every `stride` bins, with straight
// lines between them.
void add_power(Frame& frame, std::size_t stride, float weight, Spectrum& sum) {
  taper(frame);
  float before = 0;
  for (std::size_t first = 0; first < kBins; first += 4 * stride) {
    Resonator a(first), b(first + stride), c(first + 2 * stride), d(first + 3 * stride);
    for (std::size_t i = 0; i < kSlots; i += 2) {
      a.take(frame[i], frame[i + 1]);
      b.take(frame[i], frame[i + 1]);
      c.take(frame[i], frame[i + 1]);
      d.take(frame[i], frame[i + 1]);
    }
    std::size_t bin = first;
    for (const float power : {a.power(), b.power(), c.power(), d.power()}) {
      for (std::size_t back = 0; back < stride && back <= bin && bin < kBins; ++back) {
        sum[bin - back] += weight * (power + (before - power) * float(back) / float(stride));
      }
      before = power;
      bin += stride;
    }
  }
}
// A line is 8 bins wide, and only the pulse's own must be placed finely.
constexpr std::size_t kCoarse = 3;
static_assert((kBins - 1) % kCoarse == 0);

// The median of the second around each value, or of as much of it as the frame holds.
void moving_median(const Frame& y, Frame& middle) {
  constexpr std::size_t kReach = kRateHz / 2;
  float sorted[kRateHz];
  std::size_t count = 0;
  for (std::size_t i = 0; i < kSlots + kReach; ++i) {
    if (i >= kRateHz) {
      std::size_t k = 0;
      while (k + 1 < count && sorted[k] != y[i - kRateHz]) ++k;
      for (--count; k < count; ++k) sorted[k] = sorted[k + 1];
    }
    if (i < kSlots) {
      std::size_t k = count++;
      for (; k > 0 && sorted[k - 1] > y[i]; --k) sorted[k] = sorted[k - 1];
      sorted[k] = y[i];
    }
    if (i >= kReach) middle[i - kReach] = (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
  }
}

void despike(Frame& y, Frame& middle) {
  moving_median(y, middle);
  float highest[kSeconds] = {};
  for (std::size_t i = 0; i < kSlots; ++i) {
    highest[i / kRateHz] = std::max(highest[i / kRateHz], std::abs(y[i] - middle[i]));
  }
  const float limit = beats::kSpikeLevels * stream::small_median(highest, kSeconds);
  for (std::size_t i = 0; i < kSlots; ++i) {
    if (std::abs(y[i] - middle[i]) > limit) y[i] = middle[i];
  }
}

// Bridges the bad stretches, and returns whether few enough were.
bool mend(Frame& y) {
  // A second lies between any two stretches.
  Index firsts[kSeconds], ends[kSeconds];
  int count = 0;
  beats::find_bad<float>(y.data(), kSlots, kRateHz, false, [&](Index first, Index end) {
    if (count == 0 || first > ends[count - 1]) firsts[count++] = first;
    ends[count - 1] = end;
  });
  Index bad = 0;
  for (int i = 0; i < count; ++i) {
    beats::bridge<float>(firsts[i], ends[i], kSlots, y.data());
    bad += ends[i] - firsts[i];
  }
  return beats::is_whole(bad, kSlots);
}

float share_near(const beats::ByRate<float>& belief, float bpm) {
  const int bin = int(beats::bin_of(bpm));
  return std::accumulate(belief.begin() + std::max(0, bin - kNearBpm),
                         belief.begin() + std::min<int>(kRates, bin + kNearBpm + 1), 0.0F);
}

}  // namespace

PulseTracker::PulseTracker(double ppg_fs_hz, double acc_fs_hz)
    : ppg_fs_hz_(ppg_fs_hz),
      acc_fs_hz_(acc_fs_hz),
      highpass_(stream::highpass_of_order_2(float(beats::kDriftHz / kRateHz))),
      ppg_(ppg_fs_hz),
      acc_(acc_fs_hz) {}

void PulseTracker::push_ppg(float x) { close_ppg(ppg_.push(&x)); }
void PulseTracker::push_acc(const float* acc_g) { close_acc(acc_.push(acc_g)); }
void PulseTracker::skip_ppg(std::uint64_t count) { close_ppg(ppg_.skip(count)); }
void PulseTracker::skip_acc(std::uint64_t count) { close_acc(acc_.skip(count)); }

// Once all that is held is missing, further slots only count.
void PulseTracker::close_ppg(std::int64_t slots) {
  const std::int64_t end = ppg_slots_.count + slots;
  for (int i = 0; i < slots && i < kHeld + SlotReducer<1>::kOpen; ++i) {
    ppg_.close(ppg_slots_.append());
  }
  ppg_slots_.count = end;
}

void PulseTracker::close_acc(std::int64_t slots) {
  const std::int64_t end = acc_slots_.count + slots;
  for (int i = 0; i < slots && i < kHeld + SlotReducer<3>::kOpen; ++i) {
    float axes_g[3];
    acc_.close(axes_g);
    const float length_g = stream::magnitude(logs::Vector{axes_g[0], axes_g[1], axes_g[2]});
    if (!std::isnan(length_g)) scale_.add(length_g, 0, kMostUsualG);
    std::int16_t* cells = acc_slots_.append();
    for (int axis = 0; axis < 3; ++axis) {
      const float g = acc_drift_[axis].step(highpass_, axes_g[axis]);
      cells[axis] = std::isnan(g) ? kMissingCell : logs::saturated<std::int16_t>(g * kCellsPerG);
    }
  }
  acc_slots_.count = end;
}

bool PulseTracker::next(vo2_pulse& pulse) {
  const auto [behind, ahead] = std::minmax(ppg_slots_.count, acc_slots_.count);
  const std::int64_t lost = ahead - kHeld - (start_ + Fit::kFirstLag);
  if (lost <= 0 && behind < start_ + kLength) return false;
  if (lost > 0) start_ += (lost - 1) / kStep * kStep;
  const std::int64_t middle_s = start_ / kStep * kStepS + kWindowS / 2;
  pulse = {double(middle_s), logs::kNan, 0};
  if (lost <= 0 && cut_frame()) follow(pulse);
  start_ += kStep;
  return true;
}

void PulseTracker::read_acc(int row, float* axes_g) const {
  const std::int16_t* cells = acc_slots_.at(start_ + std::min(row, kLength - 1));
  for (int axis = 0; axis < 3; ++axis) {
    axes_g[axis] = cells[axis] == kMissingCell ? 0 : float(cells[axis]) * (1 / kCellsPerG);
  }
}

PulseTracker::Fit::Terms PulseTracker::terms_at(int row) const {
  Fit::Terms terms;
  for (std::size_t lag = 0; lag < Fit::kLags; ++lag) {
    read_acc(row + int(Fit::kFirstLag + Fit::kLagStep * Index(lag)), &terms[3 * lag]);
  }
  terms[Fit::kWeights] = frame_[std::size_t(row)];
  return terms;
}

// Fills the frame with the window's PPG, and returns whether both signals are whole. Without the
// acceleration, a stride would pass for the pulse.
bool PulseTracker::cut_frame() {
  Index missing = 0;
  for (int row = 0; row < kLength; ++row) {
    frame_[std::size_t(row)] = *ppg_slots_.at(start_ + row);
    missing += *acc_slots_.at(start_ + row) == kMissingCell ? 1 : 0;
  }
  return beats::is_whole(missing, kLength) && mend(frame_);
}

// Brings what is known across the windows that were not whole.
void PulseTracker::catch_up() {
  if (windows_ > 0 && start_ == followed_ + kStep) return;
  ppg_drift_ = {};
  if (windows_ > 0 && start_ - followed_ <= std::int64_t{kForgottenAfterS} * kRateHz) {
    for (std::int64_t slot = followed_ + kStep; slot < start_; slot += kStep) drift(0);
    return;
  }
  windows_ = 0;
  for (Fit::Terms& row : fit_.sums) row.fill(0);
  belief_.fill(1);
  effort_g_ = line_share_ = settled_bpm_ = support_around_ = support_lately_ = 0;
}

void PulseTracker::drop_drift() {
  DriftFilter filter = ppg_drift_;
  for (std::size_t row = 0; row < kLength; ++row) {
    if (row == kStep) ppg_drift_ = filter;
    frame_[row] = filter.step(highpass_, frame_[row]);
  }
}

// Splits the frame into the motion and the rest, and scales both so that no power overflows.
void PulseTracker::take_out_motion() {
  for (Fit::Terms& row : fit_.sums) {
    for (float& sum : row) sum *= kFitKept;
  }
  for (int row = 0; row < kStep; ++row) fit_.add(terms_at(row));
  system_ = fit_;
  for (int row = kStep; row < kLength; ++row) system_.add(terms_at(row));
  const Fit::Weights weights = system_.solve();
  float largest = 0;
  for (std::size_t row = 0; row < kLength; ++row) {
    motion_[row] = Fit::apply(weights, terms_at(int(row)));
    frame_[row] -= motion_[row];
    largest = std::max({largest, std::abs(frame_[row]), std::abs(motion_[row])});
  }
  for (std::size_t row = 0; row < kLength; ++row) {
    frame_[row] /= largest;
    motion_[row] /= largest;
  }
}

// Sets the odds of each rate.
beats::Movement<float> PulseTracker::weigh() {
  left_.fill(0);
  add_power(frame_, 1, 1, left_);
  from_motion_.fill(0);
  float power_g2 = 0;
  for (int axis = 0; axis < 3; ++axis) {
    for (int row = 0; row < kLength; ++row) {
      float axes_g[3];
      read_acc(row, axes_g);
      frame_[std::size_t(row)] = axes_g[axis];
      power_g2 += logs::square(axes_g[axis]);
    }
    add_power(frame_, kCoarse, 1, from_motion_);
  }
  const float rms_g = std::sqrt(power_g2 / kLength);
  const float moves = beats::moving(rms_g);
  average(line_share_, beats::fit_shaking(from_motion_, left_, moves), kMovementWindows);
  average(effort_g_, rms_g, kMovementWindows);
  add_power(motion_, kCoarse, float(beats::kMissedMotionShare), from_motion_);
  beats::weigh_rates(left_, from_motion_, moves, spare_, odds_);
  return {rms_g, effort_g_, line_share_};
}

void PulseTracker::average(float& mean, float x, int windows) const {
  mean += (x - mean) / float(std::min<int>(windows_, windows));
}

// Moves the belief on by one window.
void PulseTracker::drift(float rise_bpm) {
  std::copy(belief_.begin(), belief_.end(), spare_.begin());
  belief_.fill(0);
  float total = 0;
  for (Index change = -kDriftReach; change <= kDriftReach; ++change) {
    const float odds = beats::drift_odds((float(change) - rise_bpm) / kDriftScale);
    total += odds;
    for (Index f = std::max<Index>(0, change); f < std::min(kRates, kRates + change); ++f) {
      belief_[std::size_t(f)] += odds * spare_[std::size_t(f - change)];
    }
  }
  for (float& value : belief_) value = value / total + float(beats::kLeastBelief);
}

// Returns false if the window's odds are no numbers, as when nothing but spikes was in it.
bool PulseTracker::update_belief(const beats::Movement<float>& movement) {
  const float usual_bpm = movement.usual_bpm();
  average(settled_bpm_, usual_bpm, kSettlingWindows);
  if (windows_ > 1) {
    drift(kRiseGain / kSettlingWindows * movement.rhythm * (usual_bpm - settled_bpm_));
  }
  const float pull = movement.pull(kStridePull);
  float total = 0;
  for (std::size_t f = 0; f < kRates; ++f) {
    const float unusual = pull * logs::square(std::log(float(kLowestBpm + f) / usual_bpm));
    total += belief_[f] *= odds_[f] * std::exp(-unusual);
  }
  for (float& value : belief_) value /= total;
  return std::isnormal(total);
}

void PulseTracker::follow(vo2_pulse& pulse) {
  catch_up();
  followed_ = start_;
  windows_ = std::uint8_t(std::min(windows_ + 1, 255));
  despike(frame_, motion_);
  drop_drift();
  take_out_motion();
  const beats::Movement movement = weigh();
  if (!update_belief(movement)) {
    windows_ = 0;
    return;
  }
  const float bpm = beats::median_bpm(belief_);
  const float support = beats::support_for(bpm, odds_);
  average(support_around_, support, int(beats::kAroundS) / kStepS);
  average(support_lately_, support, int(beats::kLatelyS) / kStepS);
  pulse.quality = beats::quality_of(support_around_);
  const float sure = kSureOfHidden + pulse.quality * (kSureOfClear - kSureOfHidden);
  if (beats::has_pulse(pulse.quality, support_lately_, movement) &&
      share_near(belief_, bpm) > sure) {
    pulse.bpm = bpm;
  }
}

}  // namespace vo2kit::causal
