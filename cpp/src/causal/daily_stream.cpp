// The logs hold the last six hours. Epochs join the totals once no later one can show them to be
// sleep, so the memory does not grow with the days.

#include "causal/acceleration.hpp"
#include "causal/epoch_summer.hpp"
#include "causal/stream.hpp"
#include "methods/daily.hpp"
#include "methods/model.hpp"
#include "methods/signal_checks.hpp"

namespace vo2kit::causal {
namespace {

constexpr int kReach = reach_epochs(vo2_rules_daily);
// Ten minutes are dropped at once, and one signal may run that far ahead of another.
constexpr int kStep = 600 / kEpochS;
constexpr int kCapacity = 2 * (kReach + kStep) + 10;

class DailyStream final : public vo2_method {
 public:
  static constexpr int kDefaultDurationS = vo2_rules_shared.longest_s;

  static constexpr std::size_t log_bytes(int /*duration_s*/) {
    return WearLog::bytes(kCapacity) + HeartLog::bytes(kCapacity);
  }

  static vo2_status check(const vo2_config& config) {
    const float longest_s = 1.01F * vo2_rules_shared.acc.longest_count_epoch_s;
    const bool by_counts = within(config.counts_epoch_s, {0.05F, longest_s});
    if (config.acc_fs_hz != 0 ? config.counts_epoch_s != 0 : !by_counts) return VO2_BAD_RATE;
    return is_complete(config.person) ? VO2_OK : VO2_MISSING_PERSON;
  }

  explicit DailyStream(const vo2_config& given)
      : vo2_method(given),
        summer_(given.acc_fs_hz),
        clock_(kEpochS * given.acc_fs_hz),
        counts_gate_(given.counts_epoch_s + vo2_rules_shared.heart.longest_step_s),
        counts_(given.counts_epoch_s) {
    new (&wear()) WearLog(kCapacity, given.acc_site, float(given.acc_fs_hz));
    new (&heart_log()) HeartLog(kCapacity, kEpochS);
  }

  HeartChannel heart() override { return {&input_, &heart_log(), false}; }

  vo2_status admit(double time_s) override {
    if (time_s >= config.duration_s) return VO2_FULL;
    latest_s_ = std::max(latest_s_, float(time_s));
    return make_room(int(time_s) / kEpochS);
  }

  vo2_status push_acc(const float* acc_g, std::size_t n) override {
    if (n == 0) return VO2_OK;
    const vo2_status status = admit(kEpochS * epoch_);
    for (bool full = status == VO2_FULL; n > 0; --n, acc_g += 3) {
      if (full) return VO2_FULL;
      summer_.push(acc_g);
      if (is_taken(acc_g)) piles_.push({acc_g[0], acc_g[1], acc_g[2]});
      if (!clock_.tick()) continue;
      const Sums sums = summer_.take();
      const double* axes = sums.sum + Sums::kAxes;
      gravity_.add({float(axes[0]), float(axes[1]), float(axes[2])},
                   float(sums.sum[Sums::kSamples]));
      log_epoch(sums);
      full = admit(kEpochS * ++epoch_) == VO2_FULL;
    }
    return status == VO2_OUT_OF_STEP ? VO2_OUT_OF_STEP : VO2_OK;
  }

  int skip_acc(int /*missing_s*/, int most_s) override {
    epoch_ += most_s / kEpochS;
    return most_s / kEpochS * kEpochS;
  }

  void keep(Archive& a) {
    a(totals_, added_, epoch_, latest_s_, summer_, clock_, gravity_, piles_, counts_gate_, counts_);
    a(wear());
  }

  TimeGate* gate_of(int signal) override {
    return signal == VO2_COUNTS && wear().by_counts() ? &counts_gate_ : nullptr;
  }

  void push_reading(int /*signal*/, double time_s, float counts) override {
    make_room(counts_.reach(time_s));
    counts_.push(wear(), time_s, counts);
  }

  void estimate(Findings& found) override {
    input_.writer.catch_up(heart_log());
    require_heart(heart_log(), found);
    if (counts_.negative) found.refuse(VO2_ACCELERATION_UNIT, "negative_counts");
    if (!counts_.any) found.refuse(gravity_.status(), "no_gravity");
    if (found.refused()) return;
    if (!wear().by_counts()) log_epoch(summer_.peek());
    const int end = heart_log().size();
    DailyTotals totals = totals_;
    add_up({added_, end}, end, totals);
    judge().conclude(totals, config.model != nullptr ? *config.model : vo2_model_bonomi2020,
                     latest_s_, found);
  }

 private:
  using Sums = EpochSummer::Sums;

  WearLog& wear() { return log_after<WearLog>(this); }
  HeartLog& heart_log() { return log_after<HeartLog>(this, WearLog::bytes(kCapacity)); }

  DailyJudge judge() {
    const vo2_calibration* own = config.calibration;
    return {vo2_rules_daily, own != nullptr ? *own : vo2_calibration_shipped,
            config.person,   heart_log(),
            wear(),          kEpochS};
  }

  void add_up(Span epochs, int end, DailyTotals& totals) {
    Trace none;
    judge().mark_wear(end);
    judge().add_up(epochs, end, totals, none);
  }

  vo2_status make_room(int epoch) {
    for (int dropped = 0; epoch >= wear().end(); dropped += kStep) {
      const int sure = wear().first() + kReach + kStep;
      add_up({added_, sure}, wear().end(), totals_);
      // Once a gap has emptied the logs, the rest of it goes at once.
      const int jumped = dropped < kCapacity ? 0 : (epoch - wear().end()) / kStep * kStep;
      added_ = sure + jumped;
      wear().drop(kStep + jumped);
      heart_log().drop(kStep + jumped);
    }
    return epoch < added_ ? VO2_OUT_OF_STEP : VO2_OK;
  }

  void log_epoch(const Sums& sums) {
    const double samples = sums.sum[Sums::kSamples];
    if (samples < clock_.epoch_samples() / 2) return wear().set(epoch_, kNan, false, false);
    int still_axes = 0;
    for (int i = 0; i < 3; ++i) {
      const double mean_g = sums.sum[Sums::kAxes + i] / samples;
      const auto variance_g2 = float(sums.sum[Sums::kSquares + i] / samples - mean_g * mean_g);
      still_axes += variance_g2 < square(vo2_rules_limits.still_sd_g) ? 1 : 0;
    }
    const float end_of_range_g = vo2_rules_limits.at_the_end * piles_.range_g();
    wear().set(epoch_, float(sums.sum[Sums::kRectified] / samples), still_axes >= 2,
               float(sums.sum[Sums::kPeak]) >= end_of_range_g);
  }

  HeartInput input_;
  DailyTotals totals_;
  int added_ = 0;  // The epochs before this one are in the totals.
  int epoch_ = 0;  // The one that the acceleration has reached.
  float latest_s_ = 0;

  EpochSummer summer_;
  EpochClock clock_;
  GravityCheck gravity_;
  Piles piles_;

  TimeGate counts_gate_;
  CountsWriter counts_;
};

}  // namespace

constexpr StreamType kDaily = type_of<DailyStream, VO2_DAILY_BYTES>("daily", kDailyKind);

void keep_daily(vo2_method& method, Archive& a) { a(static_cast<DailyStream&>(method)); }

}  // namespace vo2kit::causal
