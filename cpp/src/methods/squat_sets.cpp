#include "methods/squat_sets.hpp"

#include <utility>

#include "vo2kit/stream/correlation.hpp"

namespace vo2kit::methods {
namespace {

constexpr int kRateHz = SquatLog::kRateHz;
constexpr int kWindow = SquatLog::kWindow;
constexpr int kLags = SquatLog::kLags;

using Autocorrelation = float[kLags];
// Lags are summed this many at a time, which share the samples that they load.
constexpr int kLagsAtOnce = stream::detail::kLags;
// A window, and room for zeros after it. One is lent from step to step, to spare the stack.
using Scratch = float[kWindow + kLagsAtOnce - 1];

// A point that goes round the unit circle in even steps.
class Rotation {
 public:
  // Up to a quarter turn, by Taylor's series. The library's functions would take 4 kB of flash.
  explicit Rotation(float step_rad) {
    for (int n = 12; n > 0; n -= 2) {
      step_cos_ = 1 - step_cos_ * square(step_rad) / float(n * (n - 1));
      step_sin_ = 1 - step_sin_ * square(step_rad) / float(n * (n + 1));
    }
    step_sin_ *= step_rad;
  }

  void advance() {
    const float next = cos * step_cos_ - sin * step_sin_;
    sin = sin * step_cos_ + cos * step_sin_;
    cos = next;
  }

  float cos = 1, sin = 0;

 private:
  float step_cos_ = 1, step_sin_ = 1;
};

float cosine(float angle_rad) {
  Rotation point(angle_rad);
  point.advance();
  return point.cos;
}

// The power at one frequency, by Goertzel's recurrence.
struct Resonator {
  VO2_INLINE void push(float x) { before = std::exchange(last, x - before + twice_cos * last); }
  float power() const { return square(last) + square(before) - twice_cos * last * before; }

  float twice_cos, last = 0, before = 0;
};

// How far the sensor moves up and down, by integrating its spectrum twice. Waves slower than the
// period are drift, and those past its fourth harmonic add next to nothing. Each wave adds to the
// travel, so the work ends once that is `enough_m`.
float travel_m(const SquatLog& log, Span span, float period, float enough_m) {
  constexpr float kStandardGravityMS2 = 9.80665F;
  constexpr int kBinsAtOnce = 8;
  const auto length = float(span.length());
  const float mean_g = log.mean_g(span);
  const auto step_rad = [=](int bin) { return 2 * kPi * float(bin) / length; };
  const int end = 1 + std::min(int(4.5F * length / period), span.length() / 4);
  const float taper_energy = 3 * (length - 1) / 8;
  float power = 0;
  float travel = 0;
  for (int first = 1 + int(0.7F * length / period); first < end && travel < enough_m;
       first += kBinsAtOnce) {
    Resonator bins[kBinsAtOnce];
    for (int k = 0; k < kBinsAtOnce; ++k) bins[k].twice_cos = 2 * cosine(step_rad(first + k));
    Rotation taper(2 * kPi / (length - 1));
    for (int i = span.first; i < span.end; ++i, taper.advance()) {
      const float x_g = (log.raw_g(i) - mean_g) * (1 - taper.cos) / 2;
      VO2_UNROLL
      for (Resonator& bin : bins) bin.push(x_g);
    }
    for (int k = 0; k < std::min(kBinsAtOnce, end - first); ++k) {
      power += bins[k].power() / square(square(step_rad(first + k) * kRateHz));
    }
    travel = 4 * kStandardGravityMS2 * std::sqrt(power / (length * taper_energy));
  }
  return travel;
}

float least_travel_m(const vo2_sets_rules& rules, float period) {
  const bool quick = period < rules.walking_stride_s * kRateHz;
  return quick ? rules.least_quick_travel_m : rules.least_travel_m;
}

// The first peak that is about as high as the highest. The period is not taken from the spectrum,
// because at the wrist the strongest frequency is often twice or three times that of the squat.
Peak period_of(const vo2_sets_rules& rules, const Autocorrelation& sums) {
  float highest = -1;
  for (int lag = 1; lag < kLags - 1; ++lag) {
    highest = std::max(highest, peak_at(sums + lag, lag, sums[0]).height);
  }
  for (int lag = 1; lag < kLags - 1; ++lag) {
    const Peak peak = peak_at(sums + lag, lag, sums[0]);
    if (peak.height < highest - rules.same_height) continue;
    return {peak.lag, peak.lag >= rules.shortest_period_s * kRateHz ? peak.height : -1};
  }
  return {0, -1};
}

// Adds a piece's part of the mean product at each lag, in a signal of `length` samples. The piece
// is the first `own` of `count` samples, and the others are there for its lags to reach.
void add_piece(Scratch& x_g, int own, int count, int length, Autocorrelation& sums) {
  std::fill_n(x_g + count, kLagsAtOnce - 1, 0.0F);
  for (int first = 0; first < std::min(kLags, count); first += kLagsAtOnce) {
    float products[kLagsAtOnce];
    stream::detail::sum_lags(x_g + first, x_g, std::min(own, count - first), products);
    for (int lag = first; lag < std::min(kLags, first + kLagsAtOnce); ++lag) {
      sums[lag] += products[lag - first] / float(length - lag);
    }
  }
}

// Summing the axes makes the result the same however the sensor is turned.
void add_latest_axes(const SquatLog& log, Scratch& x_g, Autocorrelation& sums) {
  for (int axis = 0; axis < 3; ++axis) {
    log.copy_axis(axis, x_g);
    centre(x_g, kWindow);
    add_piece(x_g, kWindow, kWindow, kWindow, sums);
  }
}

// What one squat looks like, and how other stretches match it.
class Cycle {
 public:
  Cycle(const vo2_sets_rules& rules, const SquatLog& log, const SquatWindow& window)
      : rules_(rules), log_(log), period_(window.period), length_(nearest(window.period)) {
    const int count = int(float(kWindow - length_) / period_) + 1;
    const auto start = [&](int k) { return window.first + nearest(float(k) * period_); };
    for (int i = 0; i < length_; ++i) {
      for (int k = 0; k < count; ++k) shape_g_[i] += log.smooth_g(start(k) + i) / float(count);
      level_g_ += shape_g_[i] / float(length_);
    }
    energy_ = std::max(1e-12F, centre(shape_g_, length_) * float(length_));
    anchor_ = start(count / 2);
  }

  // The set begins and ends part-way through a cycle, where that stops explaining the signal.
  int edge(int direction) const {
    const int last = last_cycle(float(direction) * period_);
    const int from = direction > 0 ? last : last + length_ - 1;
    const float size = gain(last);
    float total = 0;
    float most = -INFINITY;
    int explained = 0;
    for (int i = 0, at = from; i < 2 * length_ && at >= log_.first() && at < log_.end();
         ++i, at += direction) {
      const float x_g = log_.smooth_g(at) - level_g_;
      const int place = direction > 0 ? i % length_ : length_ - 1 - i % length_;
      // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): a cycle has 18 samples or more.
      total += square(x_g) - square(x_g - size * shape_g_[place]);
      if (total <= most) continue;
      most = total;
      explained = i + 1;
    }
    return direction > 0 ? from + explained : from + 1 - explained;
  }

 private:
  float gain(int at) const {
    float product = 0;
    for (int i = 0; i < length_; ++i) product += log_.smooth_g(at + i) * shape_g_[i];
    return product / energy_;
  }

  float score(int at) const {
    const float size = gain(at);
    if (size < rules_.least_gain) return 0;
    const float sd_g = std::max(1e-6F, log_.sd_g({at, at + length_}));
    const float match = size * std::sqrt(energy_ / float(length_)) / sd_g;
    return match >= rules_.least_match ? match : 0;
  }

  // Moves to the best match between two distances. False if nothing matches there.
  bool step(int& at, float near, float far) const {
    const int a = nearest(float(at) + near);
    const int b = nearest(float(at) + far);
    const int end = std::min(std::max(a, b), log_.end() - length_ + 1);
    float best = 0;
    for (int i = std::max(log_.first(), std::min(a, b)); i < end; ++i) {
      const float found = score(i);
      if (found <= best) continue;
      best = found;
      at = i;
    }
    return best > 0;
  }

  // Steps from cycle to cycle, past a stumble.
  int last_cycle(float stride) const {
    int at = anchor_;
    while (step(at, 0.7F * stride, 1.3F * stride) ||
           step(at, 1.3F * stride, rules_.longest_pause_cycles * stride)) {
    }
    return at;
  }

  const vo2_sets_rules& rules_;
  const SquatLog& log_;
  float period_;
  int length_, anchor_;
  float shape_g_[kLags] = {};
  float level_g_ = 0, energy_;
};

// Adds the mean autocorrelation of the axes in the windows that lie within a span, and returns the
// share of their variance that is vertical. A change of grip would outweigh every squat, so each
// window counts only as much as the calmest.
float add_axes(const SquatLog& log, Span span, Autocorrelation& sums) {
  const Span inside{(span.first + kWindow - 1) / kWindow, span.end / kWindow};
  float least_g2 = INFINITY;
  for (int i = inside.first; i < inside.end; ++i) {
    least_g2 = std::min(least_g2, log.summary(i).variance_g2);
  }
  float vertical_share = 0;
  for (int i = inside.first; i < inside.end; ++i) {
    const SquatLog::AxesSummary& axes = log.summary(i);
    const float scale = least_g2 / (SquatLog::AxesSummary::kSteps * float(inside.length()));
    for (int lag = 0; lag < kLags; ++lag) sums[lag] += scale * float(axes.autocorrelation[lag]);
    vertical_share += axes.vertical_g2 / (axes.variance_g2 * float(inside.length()));
  }
  return vertical_share;
}

void add_magnitude(const SquatLog& log, Span span, Scratch& x_g, Autocorrelation& sums) {
  const float mean_g = log.mean_g(span);
  constexpr int kPiece = kWindow - kLags;
  for (int first = span.first; first < span.end; first += kPiece) {
    const int count = std::min(kWindow, span.end - first);
    for (int i = 0; i < count; ++i) x_g[i] = log.smooth_g(first + i) - mean_g;
    add_piece(x_g, std::min(kPiece, count), count, span.length(), sums);
  }
}

// Of the latest window, by its axes and its magnitude together.
Peak latest_period(const vo2_sets_rules& rules, SquatLog& log, bool summary_due) {
  const Span span{log.end() - kWindow, log.end()};
  Autocorrelation sums = {};
  Scratch scratch;
  add_latest_axes(log, scratch, sums);
  if (summary_due) {
    SquatLog::AxesSummary& axes = log.summary(span.first / kWindow);
    axes.variance_g2 = sums[0];
    axes.vertical_g2 = log.vertical_g2();
    for (int lag = 0; lag < kLags; ++lag) {
      axes.autocorrelation[lag] =
          saturated<std::int8_t>(SquatLog::AxesSummary::kSteps * sums[lag] / sums[0]);
    }
  }
  add_magnitude(log, span, scratch, sums);
  return period_of(rules, sums);
}

// How a whole set repeats.
struct Repetition {
  Repetition(const vo2_sets_rules& rules, const SquatLog& log, Span span) {
    Autocorrelation sums = {};
    Scratch scratch;
    add_magnitude(log, span, scratch, sums);
    const float magnitude_g2 = sums[0];
    // The scratch keeps the magnitude's own lags.
    std::copy_n(sums, kLags, scratch);
    vertical_share = add_axes(log, span, sums);
    const Peak peak = period_of(rules, sums);
    if (!(peak.height >= rules.least_regularity / 2)) return;
    period = peak.lag;
    like_steps = scratch[nearest(period / 2)] > rules.least_step_likeness * magnitude_g2 &&
                 sums[0] - magnitude_g2 < square(rules.most_stride_swing_g);
  }

  float period = kNan, vertical_share;
  bool like_steps = false;
};

bool stands_beside(const vo2_sets_rules& rules, const SquatLog& log, Span set) {
  // The second next to the set is left out, because its edge is not known better.
  const int reach = (1 + rules.standing_s) * kRateHz;
  const float most_g = rules.standing_share * log.sd_g(set);
  const auto stands = [&](Span span) {
    return span.length() >= kRateHz && log.sd_g(span) < most_g;
  };
  return stands({std::max(log.first(), set.first - reach), set.first - kRateHz}) ||
         stands({set.end + kRateHz, std::min(log.end(), set.end + reach)});
}

}  // namespace

SquatWindow judge_window(const vo2_sets_rules& rules, SquatLog& log) {
  const Span span{log.end() - kWindow, log.end()};
  const SquatWindow no_squats{span.first, 0, 0};
  // Even the slowest squats move a sensor more than this, so waiting costs little.
  constexpr float kStillG = 0.002F;
  const float sd_g = log.sd_g(span);
  const bool summary_due = span.first % kWindow == 0;
  if (sd_g < kStillG && !summary_due) return no_squats;

  const Peak period = latest_period(rules, log, summary_due);
  if (period.height < rules.least_regularity) return no_squats;
  const float least_m = least_travel_m(rules, period.lag);
  if (travel_m(log, span, period.lag, least_m) < least_m) return no_squats;
  return {span.first, period.lag, square(square(period.height)) * sd_g};
}

SquatSet follow_cycles(const vo2_sets_rules& rules, const SquatLog& log,
                       const SquatWindow& window) {
  const Cycle cycle(rules, log, window);
  return {{cycle.edge(-1), cycle.edge(1)}, window.period};
}

float period_in(const vo2_sets_rules& rules, const SquatLog& log, Span span) {
  return Repetition(rules, log, span).period;
}

bool confirm_squats(const vo2_sets_rules& rules, const SquatLog& log, bool endless, SquatSet& set) {
  if (set.span.length() < kWindow) return false;
  const Repetition whole(rules, log, set.span);
  if (std::isnan(whole.period)) return false;
  set.period = whole.period;
  const float least_m = least_travel_m(rules, set.period);
  if (travel_m(log, set.span, set.period, least_m) < least_m) return false;
  const bool slow = set.period > rules.slowest_stride_s * kRateHz;
  const bool too_many = endless || set.count() > rules.most_squats;
  if (!slow && !too_many && !whole.like_steps) return true;

  const float travel = travel_m(log, set.span, set.period, rules.clear_travel_m);
  const bool deep = travel >= rules.deep_travel_m;
  // An arm that hangs still moves straight up and down in a walk too.
  const bool walks = whole.like_steps && too_many;
  const bool upright = deep && whole.vertical_share >= rules.clear_vertical_share && !walks;
  if ((upright || travel >= rules.clear_travel_m) && !slow) return true;
  if (too_many) return false;
  const bool stands = stands_beside(rules, log, set.span);
  set.like_steps = whole.like_steps && !(deep && stands);
  // Strokes of rowing and flights of stairs can look like slow squats.
  const bool needs_standing = set.like_steps || slow;
  return !needs_standing || stands || log.end() <= rules.trimmed_s * kRateHz;
}

}  // namespace vo2kit::methods
