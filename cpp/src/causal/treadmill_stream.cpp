#include "causal/stage_tracker.hpp"
#include "causal/stream.hpp"
#include "methods/model.hpp"
#include "methods/treadmill.hpp"

namespace vo2kit::causal {
namespace {

class TrackedSensor final : public TreadmillSensor {
 public:
  TrackedSensor(const vo2_config& config, const RunningLog& log, const StageTracker& tracker)
      : TreadmillSensor(config.acc_site, float(config.acc_fs_hz), log), tracker_(tracker) {}

  const StageMotion* measure(Span stage, bool /*checked*/) const override {
    return tracker_.stage_from(stage.first);
  }

 private:
  const StageTracker& tracker_;
};

class TreadmillStream final : public vo2_method {
 public:
  // The warm-up, three stages and their rests, and two minutes before them.
  static constexpr int kDefaultDurationS = 1320;

  static constexpr std::size_t log_bytes(int duration_s) {
    return 2 * BeltLog::bytes(duration_s) + RunningLog::bytes(duration_s) +
           HeartLog::bytes(duration_s);
  }

  // There is one accelerometer at most.
  static vo2_status check(const vo2_config& config) {
    const vo2_model& model =
        config.model != nullptr ? *config.model : vo2_model_debrabandere2018_f1;
    if (!has_details(model, config.person)) return VO2_MISSING_PERSON;
    const Needs needs(model);
    bool spare = config.acc_fs_hz != 0;
    for (int place = 0; place < kPlaces; ++place) {
      if (needs.motion[place] == 0) continue;
      if (!spare || !may_stand_in(config.acc_site, kPaperSites[place])) return VO2_BAD_SITE;
      spare = false;
    }
    return VO2_OK;
  }

  explicit TreadmillStream(const vo2_config& given)
      : vo2_method(given),
        tracker_(given),
        belt_bytes_(std::uint32_t(BeltLog::bytes(int(given.duration_s)))),
        heart_offset_(2 * belt_bytes_ + std::uint32_t(RunningLog::bytes(int(given.duration_s)))) {
    new (&belt(kSpeed)) BeltLog;
    new (&belt(kGrade)) BeltLog;
    new (&running()) RunningLog(0, int(given.duration_s));
    new (&heart_log()) HeartLog(int(given.duration_s), 1);
  }

  HeartChannel heart() override { return {&input_, &heart_log(), false}; }

  vo2_status push_acc(const float* acc_g, std::size_t n) override {
    return tracker_.push(running(), acc_g, n);
  }

  int skip_acc(int /*missing_s*/, int most_s) override { return tracker_.skip(running(), most_s); }

  void keep(Archive& a) {
    a(gates_, tracker_);
    for (const Belt i : {kSpeed, kGrade}) belt(i).keep(a, int(config.duration_s));
    running().keep(a, int(config.duration_s));
  }

  TimeGate* gate_of(int signal) override {
    if (signal == VO2_SPEED_M_S) return &gates_[kSpeed];
    return signal == VO2_GRADE_PCT ? &gates_[kGrade] : nullptr;
  }

  void push_reading(int signal, double time_s, float value) override {
    belt(signal == VO2_SPEED_M_S ? kSpeed : kGrade).push(time_s, value);
  }

  void estimate(Findings& found) override {
    input_.writer.catch_up(heart_log());
    for (const Belt i : {kSpeed, kGrade}) belt(i).expect(gates_[i].latest_s(), gates_[i].waiting());
    const bool worn = config.acc_fs_hz != 0;
    if (worn) found.refuse(tracker_.status(), "no_gravity");
    const TrackedSensor sensor(config, running(), tracker_);
    const TreadmillSensor* const sensors[] = {&sensor};
    const char* const asked[] = {"hr_warmup_bpm", nullptr};
    judge_treadmill(request(), vo2_rules_treadmill,
                    {vo2_model_debrabandere2018_f1, vo2_model_debrabandere2018_f2,
                     vo2_model_debrabandere2018_f4},
                    {heart_log(), belt(kSpeed), belt(kGrade), sensors, worn ? 1 : 0}, asked, found);
  }

 private:
  enum Belt : std::uint8_t { kSpeed, kGrade };

  BeltLog& belt(Belt which) { return log_after<BeltLog>(this, std::size_t{which} * belt_bytes_); }
  RunningLog& running() { return log_after<RunningLog>(this, std::size_t{2} * belt_bytes_); }
  HeartLog& heart_log() { return log_after<HeartLog>(this, heart_offset_); }

  HeartInput input_;
  TimeGate gates_[2];
  StageTracker tracker_;
  std::uint32_t belt_bytes_, heart_offset_;
};

}  // namespace

constexpr StreamType kTreadmill =
    type_of<TreadmillStream, VO2_TREADMILL_BYTES>("treadmill", kTreadmillKind);

void keep_treadmill(vo2_method& method, Archive& a) { a(static_cast<TreadmillStream&>(method)); }

}  // namespace vo2kit::causal
