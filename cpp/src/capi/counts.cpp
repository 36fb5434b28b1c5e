#include "capi/memory.hpp"
#include "causal/acceleration.hpp"
#include "causal/epoch_summer.hpp"
#include "vo2kit/stream/activity_input.hpp"

namespace capi = vo2kit::capi;
namespace causal = vo2kit::causal;
namespace stream = vo2kit::stream;

namespace {

class Actigraph {
 public:
  explicit Actigraph(double fs_hz) { stream::actigraph_rate(fs_hz, rate_); }

  void push(const float* acc_g) {
    // The filter cannot skip a sample, so it goes on with the last one.
    const bool finite = std::isfinite(acc_g[0] + acc_g[1] + acc_g[2]);
    if (finite) std::copy_n(acc_g, 3, last_g_);
    whole_ &= finite;
    for (int i = 0; i < 3; ++i) axes_[i].push(rate_, double(last_g_[i]), counts_[i]);
  }

  void take(float* out) {
    for (double& counts : counts_) {
      *out++ = whole_ ? float(counts) : causal::kNan;
      counts = 0;
    }
    whole_ = true;
  }

 private:
  stream::ActigraphRate rate_{};
  stream::ActigraphCounter<double> axes_[3] = {};
  double counts_[3] = {};
  float last_g_[3] = {};
  bool whole_ = true;
};

// Counts need no gravity, so only a mean that is too long shows another unit.
class UnitCheck {
 public:
  explicit UnitCheck(double fs_hz) : second_(std::uint16_t(fs_hz)) {}

  void push(const float* acc_g) {
    if (!causal::is_taken(acc_g)) return;
    sum_g_ = {sum_g_.x + acc_g[0], sum_g_.y + acc_g[1], sum_g_.z + acc_g[2]};
    if (++summed_ < second_) return;
    lengths_.add(stream::magnitude(sum_g_) / float(summed_), 0, vo2_rules_limits.gravity_g[1]);
    sum_g_ = {};
    summed_ = 0;
  }

  bool passes() const { return lengths_.passes(); }

 private:
  causal::MedianCheck lengths_;
  causal::Vector sum_g_{};
  std::uint16_t second_, summed_ = 0;
};

vo2_status check(int kind, double fs_hz, double epoch_s) {
  const bool integral = kind == VO2_INTEGRAL_COUNTS;
  if (!integral && kind != VO2_ACTIGRAPH_COUNTS) return VO2_BAD_ARGUMENT;
  stream::ActigraphRate rate{};
  const bool takes =
      integral ? fs_hz >= stream::kLowestIntegralRateHz && fs_hz <= stream::activity::kHighestRateHz
               : stream::actigraph_rate(fs_hz, rate);
  if (!takes) return VO2_BAD_RATE;
  const bool fits = epoch_s * fs_hz >= 1 && epoch_s * fs_hz <= 2e9;
  return fits && (integral || epoch_s == std::floor(epoch_s)) ? VO2_OK : VO2_BAD_ARGUMENT;
}

}  // namespace

struct vo2_counts {
  vo2_counts(int kind, double fs_hz, double its_epoch_s)
      : clock(fs_hz * its_epoch_s),
        unit(fs_hz),
        epoch_s(float(its_epoch_s)),
        is_integral(kind == VO2_INTEGRAL_COUNTS) {
    if (is_integral) {
      new (&integral) causal::EpochSummer(fs_hz);
    } else {
      new (&actigraph) Actigraph(fs_hz);
    }
  }

  float take_integral() {
    using Sums = causal::EpochSummer::Sums;
    const Sums sums = integral.take();
    const double samples = sums.sum[Sums::kSamples];
    if (samples < clock.epoch_samples() / 2) return causal::kNan;
    return float(sums.sum[Sums::kRectified] / samples) * epoch_s;
  }

  causal::EpochClock clock;
  union {
    causal::EpochSummer integral;
    Actigraph actigraph;
  };
  UnitCheck unit;
  float epoch_s;
  bool is_integral;
};

static_assert(capi::bytes_for<vo2_counts>() <= VO2_COUNTS_BYTES);

size_t vo2_counts_size() { return capi::bytes_for<vo2_counts>(); }

vo2_status vo2_counts_init(void* memory, size_t bytes, int32_t kind, double fs_hz, double epoch_s,
                           vo2_counts** counts) {
  return capi::create<vo2_counts>(check(kind, fs_hz, epoch_s), memory, bytes, vo2_counts_size(),
                                  counts, kind, fs_hz, epoch_s);
}

size_t vo2_counts_capacity(const vo2_counts* counts, size_t n) {
  return counts == nullptr ? 0 : n / std::size_t(counts->clock.epoch_samples()) + 1;
}

vo2_status vo2_counts_push(vo2_counts* counts, const float* acc_g, size_t n, float* out,
                           size_t capacity, size_t* epochs) {
  if (counts == nullptr || !capi::is_block(acc_g, n) || out == nullptr || epochs == nullptr) {
    return VO2_BAD_ARGUMENT;
  }
  *epochs = 0;
  if (capacity < vo2_counts_capacity(counts, n)) return VO2_SMALL_OUTPUT;
  for (; n > 0; --n, acc_g += 3) {
    counts->unit.push(acc_g);
    if (counts->is_integral) {
      counts->integral.push(acc_g);
      if (counts->clock.tick()) out[(*epochs)++] = counts->take_integral();
    } else {
      counts->actigraph.push(acc_g);
      if (counts->clock.tick()) counts->actigraph.take(out + 3 * (*epochs)++);
    }
  }
  if (counts->unit.passes()) return VO2_OK;
  std::fill_n(out, *epochs * (counts->is_integral ? 1 : 3), causal::kNan);
  return VO2_ACCELERATION_UNIT;
}
