#include "causal/stage_tracker.hpp"

#include <utility>

#include "vo2kit/stream/fixed_designs.hpp"

namespace vo2kit::causal {
namespace {

constexpr vo2_stages_rules kStages = vo2_rules_treadmill.stages;
constexpr vo2_running_rules kRunning = vo2_rules_treadmill.running;
constexpr float kCutoffHz = vo2_rules_treadmill.cutoff_hz;
// Nearer to half the rate than this, a low-pass removes next to nothing and rings for long.
constexpr float kHighestCutoffShare = 0.49F;
constexpr int kSettlingS = kStages.settling_s;
constexpr int kHalfWindowS = RunningLog::kWindowS / 2;

Vector unit(const Vector& v, const Vector& otherwise) {
  const float length = stream::magnitude(v);
  return length > 0 ? Vector{v.x / length, v.y / length, v.z / length} : otherwise;
}

Vector cross(const Vector& a, const Vector& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

}  // namespace

StageTracker::StageTracker(const vo2_config& config)
    : sensor_(config.acc_fs_hz, kRunningRateHz),
      site_(config.acc_site),
      duration_s_(int(config.duration_s)),
      given_start_s_(config.start_known != 0 ? nearest(config.start_s) : -1),
      filtered_(kCutoffHz < kHighestCutoffShare * float(config.acc_fs_hz)) {
  if (filtered_) stream::lowpass_of_order_4(kCutoffHz / float(config.acc_fs_hz), lowpass_);
}

vo2_status StageTracker::push(RunningLog& log, const float* acc_g, std::size_t n) {
  const auto keep = [this](const Vector& coarse_g) {
    std::int16_t* row = window_[filled_++];
    for (const float g : {coarse_g.x, coarse_g.y, coarse_g.z}) {
      *row++ = saturated<std::int16_t>(g * kStepsPerG);
    }
  };
  while (n > 0) {
    if (seconds_ == duration_s_) return VO2_FULL;
    float block_g[3][kBlock];
    std::uint32_t taken = 0;
    int count = 0;
    const bool wanted = measuring();

    for (const int most = int(std::min<std::size_t>(n, kBlock));
         count < most && filled_ < kRunningWindow; ++count, acc_g += 3) {
      if (sensor_.push(acc_g, keep) && wanted) {
        taken |= 1U << unsigned(count);
        sums_.piles.push(sensor_.last_g());
      }
      block_g[0][count] = sensor_.last_g().x;
      block_g[1][count] = sensor_.last_g().y;
      block_g[2][count] = sensor_.last_g().z;
    }
    n -= std::size_t(count);
    if (open_s_ >= 0) measure(block_g, count, taken);
    if (filled_ >= kRunningWindow) on_second(log);
  }
  return VO2_OK;
}

int StageTracker::skip(RunningLog& log, int seconds) {
  if (open_s_ >= 0 && seconds_ - open_s_ <= kStages.stage_s) return 0;
  log.skip(seconds);
  seconds_ += seconds;
  return seconds;
}

bool StageTracker::measuring() const {
  const int age_s = seconds_ - open_s_;
  return open_s_ >= 0 && age_s >= kSettlingS && age_s < kStages.stage_s - kSettlingS;
}

void StageTracker::measure(float (&block_g)[3][kBlock], int count, std::uint32_t taken) {
  for (int axis = 0; filtered_ && axis < 3; ++axis) {
    stream::filter_block(lowpass_, states_[axis], 2, block_g[axis], block_g[axis], count);
  }
  // Copies stay in registers.
  stream::MotionSums<float> sums = sums_.second;
  const Vector up = up_;
  int samples = 0;
  for (int i = 0; taken != 0; ++i, taken >>= 1U) {
    if ((taken & 1U) == 0) continue;
    const Vector d{block_g[0][i] - up.x, block_g[1][i] - up.y, block_g[2][i] - up.z};
    sums.push(d, std::sqrt(stream::dot(d, d)));
    ++samples;
  }
  sums_.second = sums;
  sums_.second_samples += samples;
}

void StageTracker::on_second(RunningLog& log) {
  const bool measured = measuring();
  const float missing = sensor_.take_missing_share();
  if (measured) {
    sums_.missing.add(missing);
    close_second();
  }
  for (int i = kRunningWindow - kRunningRateHz; !measured && i < kRunningWindow; ++i) {
    gravity_g_ =
        gravity_g_ + Vector{float(window_[i][0]), float(window_[i][1]), float(window_[i][2])};
  }
  const float stride = running_stride(kRunning, site_, window_, 1 / kStepsPerG);
  const bool runs = seconds_ + 1 >= RunningLog::kWindowS && !std::isnan(stride);
  if (runs && measured) sums_.strides.add(site_, window_, stride);
  log.push(runs);
  filled_ -= kRunningRateHz;
  for (int i = 0; i < filled_; ++i) {
    for (int axis = 0; axis < 3; ++axis) window_[i][axis] = window_[i + kRunningRateHz][axis];
  }

  ++seconds_;
  if (runs) on_running(seconds_ - kHalfWindowS);
  if (seconds_ == given_start_s_ + 1) open(given_start_s_);
  if (open_s_ < 0) return;
  const int age_s = seconds_ - open_s_;
  if (age_s % kSettlingS == 0 && (measured || age_s == kSettlingS)) look_back();
  // The paper leaves open whether a rest follows the warm-up, so stage 1 may follow at once.
  if (age_s == kStages.stage_s && kept_ == 0) open(seconds_);
}

void StageTracker::on_running(int judged_s) {
  const bool anew = ran_to_s_ < 0 || judged_s - ran_to_s_ > kStages.longest_stumble_s;
  if (anew && (given_start_s_ < 0 || judged_s > given_start_s_ + kStages.longest_stumble_s)) {
    open(judged_s == kHalfWindowS ? 0 : judged_s);
  }
  ran_to_s_ = judged_s + 1;
  // The run has gone on for long enough after the latest sums to show that they are of it.
  if (latest_.start_s >= 0 && ran_to_s_ >= latest_to_s_ + kSettlingS / 2) stages_[kept_] = latest_;
}

void StageTracker::close_second() {
  const float* sum = sums_.second.sum;
  const auto count = float(sums_.second_samples);
  gravity_g_ =
      gravity_g_ + Vector{sum[0] + count * up_.x, sum[1] + count * up_.y, sum[2] + count * up_.z};
  for (int i = 0; i < stream::MotionSums<float>::kCount; ++i) sums_.total.sum[i] += sum[i];
  sums_.samples += std::exchange(sums_.second_samples, 0);
  sums_.second = {};
}

void StageTracker::open(int start_s) {
  const bool lasted = open_s_ >= 0 && ran_to_s_ - open_s_ >= kStages.shortest_s;
  kept_ += lasted ? 1 : 0;
  open_s_ = kept_ < kStageCount ? start_s : -1;
  latest_.start_s = -1;
  gravity_g_ = {};
  sums_ = {};
}

// Takes the tilt from the stage so far, and works out its moments as if it ended here.
void StageTracker::look_back() {
  up_ = unit(gravity_g_, {0, 0, 1});
  if (seconds_ - open_s_ == kSettlingS) {
    gravity_g_ = {};
    return;
  }
  // What `find_tilt` gives without a heading, but without the flash that its angles take.
  Vector forward = unit({gravity_g_.z, 0, -gravity_g_.x}, {1, 0, 0});
  Vector sideways = cross(up_, forward);
  const bool has_heading = sums_.strides.find_heading(kRunning, site_, forward, sideways);
  StageMotion& motion = latest_.motion;
  motion = stream::to_moments<float, StageMotion>(sums_.total, float(sums_.samples),
                                                  {forward, sideways, up_});
  // Tilt correction leaves the level means at zero, but for rounding.
  motion.mean_g[StageMotion::kForward] = motion.mean_g[StageMotion::kSideways] = 0;
  motion.has_heading = has_heading;
  motion.missing_share = sums_.missing.value();
  motion.clipped_share = ratio(sums_.piles.samples(), sums_.samples);
  motion.cadence_steps_min = sums_.strides.cadence_steps_min();
  latest_.start_s = open_s_;
  latest_to_s_ = seconds_;
}

const StageMotion* StageTracker::stage_from(int start_s) const {
  for (const Stage& stage : stages_) {
    if (stage.start_s == start_s) return &stage.motion;
  }
  return nullptr;
}

}  // namespace vo2kit::causal
