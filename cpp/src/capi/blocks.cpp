// Blocks as sensors give them: with a time, or as whole numbers. Each becomes plain pushes.

#include <utility>

#include "capi/memory.hpp"
#include "causal/stream.hpp"

namespace {

using namespace vo2kit::capi;
using namespace vo2kit::causal;

struct EvenSignal {
  int kind;  // 0 for acceleration.
  vo2_status (*push)(vo2_method* method, const float* x, std::size_t n);
};

// One call's way into a method.
class Feeder {
 public:
  Feeder(vo2_method& method, const EvenSignal& signal)
      : method_(method),
        signal_(signal),
        // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the method has taken this signal.
        clock_(signal.kind == 0 ? method.acc_clock : method.heart().input->wave_clock),
        fs_hz_(method.fs_hz_of(signal.kind)),
        width_(signal.kind == 0 ? 3 : 1) {}

  template <class Sample>
  vo2_status push(double start_s, const Sample* x, std::size_t n, float scale) {
    if (!std::isnan(start_s)) {
      if (!(start_s >= 0 && start_s <= vo2_rules_shared.longest_s)) return VO2_BAD_TIME;
      if (start_s >= method_.end_s()) return method_.noted(VO2_FULL);
      const bool after_wild = clock_.contradicts(start_s);
      const BlockClock::Verdict verdict = clock_.stamp(start_s, fs_hz_);
      if (verdict == BlockClock::kOverlaps) return VO2_BAD_TIME;
      method_.left_out |= after_wild;
      if (verdict == BlockClock::kWaits) return VO2_OK;
      if (verdict == BlockClock::kAfterGap) fill_gap(start_s * fs_hz_);
    }
    if constexpr (std::is_same_v<Sample, float>) {
      if (!clock_.slips()) return note(signal_.push(&method_, x, n));
    }
    for (; n > 0; --n, x += width_) {
      for (int copies = clock_.copies(); copies > 0; --copies) {
        for (int i = 0; i < width_; ++i) held_[filled_++] = float(x[i]) * scale;
        if (filled_ == kRoom) flush();
      }
    }
    return flush();
  }

 private:
  static constexpr int kRoom = 96;
  // By then a filter has forgotten the samples before a gap, and an epoch has ended without any.
  static constexpr int kSettlingS = 2 * kEpochS;

  vo2_status note(vo2_status status) { return status_ = status == VO2_OK ? status_ : status; }

  vo2_status flush() {
    return note(signal_.push(&method_, held_, std::size_t(std::exchange(filled_, 0) / width_)));
  }

  // Missing samples go in at either end of a gap, and the method jumps what lies between.
  void fill_gap(double end) {
    const auto rate_hz = float(fs_hz_);
    const float from_s = clock_.seconds(fs_hz_);
    const float given_s = method_.request().start_s;
    const bool left_out = method_.left_out;
    std::fill_n(held_, kRoom, kNan);
    for (float left; (left = float(end - clock_.samples())) >= 0.5F && status_ != VO2_FULL;) {
      // The start of an effort is not jumped, because a method begins to measure there.
      const float now_s = clock_.seconds(fs_hz_);
      const bool to_come = given_s > now_s;
      const int missing_s = int(now_s - (to_come ? from_s : std::max(from_s, given_s)));
      const int most_s = int(std::min(left / rate_hz, to_come ? given_s - now_s : INFINITY)) - 2;
      const bool may_jump = missing_s >= kSettlingS && most_s > 0;
      if (const int jumped_s = may_jump ? jump(missing_s, most_s) : 0; jumped_s > 0) {
        clock_.count(jumped_s * fs_hz_);
      } else {
        filled_ = std::min(kRoom, width_ * int(std::min<float>(kRoom, left + 0.5F)));
        flush();
      }
    }
    clock_.restart();
    // The other signal may have crossed the gap first, and nothing is lost by that.
    method_.left_out = left_out;
    status_ = VO2_OK;
  }

  int jump(int missing_s, int most_s) {
    const int jumped_s = signal_.kind == 0 ? method_.skip_acc(missing_s, most_s) : most_s;
    const auto samples = std::int64_t(std::floor(jumped_s * fs_hz_ + 0.5));
    if (signal_.kind != VO2_ECG && method_.pulse != nullptr && samples > 0) {
      method_.pulse->skip(method_, signal_.kind, std::uint64_t(samples));
    }
    const HeartChannel heart = method_.heart();
    if (signal_.kind == VO2_ECG) heart.input->finder.ecg.skip(samples);
    if (signal_.kind == VO2_PPG && heart.log->source.kind == VO2_PPG)
      heart.input->finder.ppg.skip(samples);
    return jumped_s;
  }

  vo2_method& method_;
  const EvenSignal& signal_;
  BlockClock& clock_;
  double fs_hz_;
  int width_, filled_ = 0;
  vo2_status status_ = VO2_OK;
  float held_[kRoom];
};

template <class Sample>
vo2_status push_block(vo2_method* method, const EvenSignal& signal, double start_s, const Sample* x,
                      std::size_t n, float scale = 1) {
  if (!is_block(x, n) || !std::isfinite(scale) || scale == 0) return VO2_BAD_ARGUMENT;
  // An empty push tells whether the method takes this signal.
  const vo2_status status = signal.push(method, nullptr, 0);
  if (n == 0 || (status != VO2_OK && status < VO2_FULL)) return status;
  return Feeder(*method, signal).push(start_s, x, n, scale);
}

}  // namespace

vo2_status vo2_push_acc_at(vo2_method* method, double start_s, const float* acc_g, size_t n) {
  return push_block(method, {0, vo2_push_acc}, start_s, acc_g, n);
}

vo2_status vo2_push_ecg_at(vo2_method* method, double start_s, const float* x, size_t n) {
  return push_block(method, {VO2_ECG, vo2_push_ecg}, start_s, x, n);
}

vo2_status vo2_push_ppg_at(vo2_method* method, double start_s, const float* x, size_t n) {
  return push_block(method, {VO2_PPG, vo2_push_ppg}, start_s, x, n);
}

vo2_status vo2_push_acc_i16(vo2_method* method, double start_s, const int16_t* acc, size_t n,
                            float g_per_step) {
  return push_block(method, {0, vo2_push_acc}, start_s, acc, n, g_per_step);
}

vo2_status vo2_push_ecg_i16(vo2_method* method, double start_s, const int16_t* x, size_t n) {
  return push_block(method, {VO2_ECG, vo2_push_ecg}, start_s, x, n);
}

vo2_status vo2_push_ppg_i16(vo2_method* method, double start_s, const int16_t* x, size_t n) {
  return push_block(method, {VO2_PPG, vo2_push_ppg}, start_s, x, n);
}
