// The workout and the level log a walk, run or ride in the same way.

#include "causal/chunk.hpp"
#include "causal/stream.hpp"
#include "methods/judges.hpp"
#include "methods/model.hpp"
#include "methods/running.hpp"

namespace vo2kit::causal {
namespace {

constexpr vo2_rider kRoadRider{VO2_RIDER_CRR, VO2_RIDER_CDA_M2, VO2_RIDER_AIR_DENSITY_KG_M3,
                               VO2_RIDER_BIKE_MASS_KG, 0};

// The logs follow this class, so a method adds no members.
class ExerciseStream : public vo2_method {
 public:
  static constexpr int kDefaultDurationS = 7200;

  static constexpr std::size_t log_bytes(int duration_s) {
    return ExerciseLog::bytes(capacity(duration_s)) + HeartLog::bytes(capacity(duration_s));
  }

  HeartChannel heart() final { return {&input_, &heart_log(), false}; }

  vo2_status push_acc(const float* acc_g, std::size_t n) final {
    constexpr vo2_accelerometer_rules kRules = vo2_rules_shared.acc;
    if (config.acc_fs_hz < kRules.rate_slack * kRules.network_hz) return VO2_OK;
    for (; n > 0; --n, acc_g += 3) {
      if (chunks_ == log().capacity()) return VO2_FULL;
      sensor_.push(acc_g, [this](const Vector& coarse_g) {
        if (chunk_.push(coarse_g)) classify(chunks_++);
      });
    }
    return VO2_OK;
  }

  int skip_acc(int /*missing_s*/, int most_s) final {
    const int chunks = std::min(most_s / kEpochS, log().capacity() - chunks_);
    chunks_ += chunks;
    return kEpochS * chunks;
  }

  void keep(Archive& a) { a(gates_, writers_, sensor_, chunk_, chunks_, log()); }

  TimeGate* gate_of(int signal) final {
    return signal >= VO2_SPEED_M_S && signal <= VO2_POWER_W ? &gates_[series_of(signal)] : nullptr;
  }

  void push_reading(int signal, double time_s, float value) final {
    writers_[series_of(signal)].push(log(), time_s, value);
  }

 protected:
  explicit ExerciseStream(const vo2_config& given)
      : vo2_method(given), sensor_(given.acc_fs_hz, stream::activity::kRateHz) {
    const int epochs = capacity(int(given.duration_s));
    new (&log()) ExerciseLog(epochs);
    new (&heart_log()) HeartLog(epochs, kEpochS);
  }

  // Brings the logs up to date.
  Exercise exercise() {
    input_.writer.catch_up(heart_log());
    for (SeriesWriter writer : writers_) writer.finish(log());
    log().has_sensor = sensor_.status() == VO2_OK;
    log().sensor_unused = config.acc_fs_hz != 0 && !log().has_sensor;
    log().site_assumed = log().has_sensor && config.acc_site == 0;
    return {heart_log(), log(), config.sport, config.rider != nullptr ? *config.rider : kRoadRider};
  }

 private:
  static constexpr int capacity(int duration_s) { return duration_s / kEpochS + 1; }

  ExerciseLog& log() { return log_after<ExerciseLog>(this); }
  HeartLog& heart_log() { return log_after<HeartLog>(this, ExerciseLog::bytes(log().capacity())); }

  void classify(int epoch) {
    if (sensor_.take_missing_share() > vo2_rules_shared.acc.most_missing) return;
    const float cadence =
        cadence_steps_min<stream::activity::kSamples>(chunk_.xyz_g, stream::activity::kRateHz);
    const int site = config.acc_site;
    Vote vote;
    vote.add(site == 0 || site == VO2_WRIST ? 0 : is_leg(site) ? 2 : 1, chunk_);
    log().set_motion(epoch, vote.label().activity, cadence);
  }

  HeartInput input_;
  TimeGate gates_[ExerciseLog::kSeries];
  SeriesWriter writers_[ExerciseLog::kSeries] = {
      SeriesWriter(ExerciseLog::kSpeed), SeriesWriter(ExerciseLog::kAltitude),
      SeriesWriter(ExerciseLog::kGrade), SeriesWriter(ExerciseLog::kPower)};
  Accelerometer sensor_;
  Chunk chunk_;
  int chunks_ = 0;
};

// A fitted model gets the features that it was fitted on.
const vo2_workout_rules& workout_rules(const vo2_config& config) {
  const bool first = config.model != nullptr ? (config.model->flags & VO2_MODEL_ON_WORKOUT_2) == 0
                                             : (config.reserved[0] & VO2_OPTION_WORKOUT_1) != 0;
  return first ? vo2_rules_workout_1 : vo2_rules_workout;
}

class WorkoutStream final : public ExerciseStream {
 public:
  static vo2_status check(const vo2_config& config) {
    vo2_estimate unused;
    Findings found(unused);
    admit_to_workout({config.person, config.model, -1}, workout_rules(config), found);
    return found.finish();
  }

  explicit WorkoutStream(const vo2_config& given) : ExerciseStream(given) {}

  void estimate(Findings& found) override {
    judge_workout(request(), workout_rules(config), exercise(), found);
  }
};

class LevelStream final : public ExerciseStream {
 public:
  static vo2_status check(const vo2_config& config) {
    return config.model == nullptr ? VO2_OK : VO2_BAD_MODEL;
  }

  explicit LevelStream(const vo2_config& given) : ExerciseStream(given) {}

  void estimate(Findings& found) override {
    judge_level(request(), vo2_rules_level, exercise(), found);
  }
};

static_assert(sizeof(WorkoutStream) == sizeof(ExerciseStream) &&
              sizeof(LevelStream) == sizeof(ExerciseStream));

}  // namespace

constexpr StreamType kWorkout = type_of<WorkoutStream, VO2_WORKOUT_BYTES>("workout", kWorkoutKind);
constexpr StreamType kLevel = type_of<LevelStream, VO2_LEVEL_BYTES>("level", kLevelKind);

void keep_exercise(vo2_method& method, Archive& a) { a(static_cast<ExerciseStream&>(method)); }

}  // namespace vo2kit::causal
