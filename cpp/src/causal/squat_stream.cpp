#include "causal/acceleration.hpp"
#include "causal/stream.hpp"
#include "methods/model.hpp"
#include "methods/squat.hpp"

namespace vo2kit::causal {
namespace {

constexpr int kRateHz = SquatLog::kRateHz;

const vo2_model& model_of(const vo2_config& config) {
  return squat_model({config.person, config.model, -1},
                     {vo2_model_papini2017_1a, vo2_model_papini2017_2}, config.acc_site);
}

// Means of 50 ms blur the signal, and a second difference of half their variance undoes that.
float sharpening(double fs_hz) {
  const float step = kRateHz / float(fs_hz);
  const bool aligned = std::abs(float(nearest(1 / step)) * step - 1) < 1e-4F;
  return (1 + (aligned ? -1.0F : 1.0F) * square(step)) / 24;
}

class SquatStream final : public vo2_method {
 public:
  static constexpr int kDefaultDurationS = 84;

  static constexpr std::size_t log_bytes(int duration_s) { return SquatLog::bytes(duration_s); }

  static vo2_status check(const vo2_config& config) {
    if (config.acc_fs_hz == 0) return VO2_BAD_RATE;
    return has_details(model_of(config), config.person) ? VO2_OK : VO2_MISSING_PERSON;
  }

  explicit SquatStream(const vo2_config& given)
      : vo2_method(given),
        sensor_(given.acc_fs_hz, kRateHz),
        judge_(request(), {given.acc_site, float(given.acc_fs_hz), 0}),
        sharpening_(sharpening(given.acc_fs_hz)),
        longest_gap_(int(given.acc_fs_hz)) {
    new (&log()) SquatLog(int(given.duration_s));
  }

  std::uint32_t end_s() const override { return vo2_rules_shared.longest_s; }

  // Once the log holds nothing but the gap, every set has been judged.
  int skip_acc(int missing_s, int most_s) override {
    constexpr int kWindowS = SquatLog::kWindow / kRateHz;
    const int windows = missing_s > int(config.duration_s) + kWindowS ? most_s / kWindowS : 0;
    log().skip(windows);
    return windows * kWindowS;
  }

  void keep(Archive& a) { a(sensor_, judge_, before_g_, now_g_, gap_, started_, log()); }

  // Gaps count in R, so those that the test allows get a straight line.
  vo2_status push_acc(const float* acc_g, std::size_t n) override {
    const auto emit = [this](const Vector& mean_g) { log_mean(mean_g); };
    for (; n > 0; --n, acc_g += 3) {
      if (log().end() >= vo2_rules_shared.longest_s * kRateHz) return VO2_FULL;
      const bool taken = sensor_.takes(acc_g);
      if (!taken && gap_ < longest_gap_) {
        ++gap_;
        continue;
      }
      const Vector a = sensor_.last_g();
      const Vector b = taken ? Vector{acc_g[0], acc_g[1], acc_g[2]} : a;
      for (int i = 1; i <= gap_; ++i) {
        const float s = ratio(i, gap_ + 1);
        sensor_.push_guess({a.x + s * (b.x - a.x), a.y + s * (b.y - a.y), a.z + s * (b.z - a.z)},
                           emit);
      }
      gap_ = 0;
      sensor_.push(acc_g, emit);
    }
    return VO2_OK;
  }

  void estimate(Findings& found) override {
    found.refuse(sensor_.status(), "no_gravity");
    judge_.conclude(config.person, vo2_rules_squat, model_of(config), log(), found);
  }

 private:
  SquatLog& log() { return log_after<SquatLog>(this); }

  // Logs the mean before this one, which takes both of its neighbours.
  void log_mean(const Vector& next_g) {
    if (started_) {
      const auto sharp = [this](float before, float now, float next) {
        return now + sharpening_ * (2 * now - before - next);
      };
      const Vector acc_g{sharp(before_g_.x, now_g_.x, next_g.x),
                         sharp(before_g_.y, now_g_.y, next_g.y),
                         sharp(before_g_.z, now_g_.z, next_g.z)};
      if (judge_.push(vo2_rules_squat, log(), acc_g)) {
        judge_.end_second(vo2_rules_squat, log(), sensor_.take_missing_share());
      }
    }
    before_g_ = started_ ? now_g_ : next_g;
    now_g_ = next_g;
    started_ = true;
  }

  Accelerometer sensor_;
  SquatJudge judge_;
  Vector before_g_{}, now_g_{};
  float sharpening_;
  int longest_gap_, gap_ = 0;
  bool started_ = false;
};

}  // namespace

constexpr StreamType kSquat = type_of<SquatStream, VO2_SQUAT_BYTES>("squat", kSquatKind);

void keep_squat(vo2_method& method, Archive& a) { a(static_cast<SquatStream&>(method)); }

}  // namespace vo2kit::causal
