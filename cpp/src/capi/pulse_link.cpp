// A pulse tracker as a method's heart signal.

#include "capi/memory.hpp"
#include "causal/pulse_tracker.hpp"
#include "causal/stream.hpp"
#include "methods/signal_checks.hpp"

namespace {

using namespace vo2kit::capi;
using namespace vo2kit::causal;

class Attached final : public PulseLink {
 public:
  explicit Attached(const vo2_config& config) : tracker_(config.ppg_fs_hz, config.acc_fs_hz) {}

  vo2_status push(vo2_method& method, int signal, const float* x, std::size_t n) override {
    const HeartChannel heart = method.heart();
    // Another heart signal may have come first.
    if (n == 0 || heart.log == nullptr || (heart.log->source.kind != 0 && !has_ppg_)) return VO2_OK;
    has_ppg_ |= signal == VO2_PPG;
    // The Ruffier test finds single pulses for as long as no acceleration has come.
    if (signal != VO2_PPG && heart.log->source.kind == VO2_PPG) {
      heart.log->source = {};
      new (&heart.input->writer) HeartWriter;
    }
    vo2_status status = is_late(method, signal) ? VO2_OUT_OF_STEP : VO2_OK;
    for (; n > 0; --n, x += signal == VO2_PPG ? 1 : 3) {
      signal == VO2_PPG ? tracker_.push_ppg(*x) : tracker_.push_acc(x);
      log_rates(method, heart, status);
    }
    if (!tracker_.is_in_g()) return VO2_ACCELERATION_UNIT;
    return status;
  }

  void skip(vo2_method& method, int signal, std::uint64_t samples) override {
    signal == VO2_PPG ? tracker_.skip_ppg(samples) : tracker_.skip_acc(samples);
    vo2_status unused = VO2_OK;
    log_rates(method, method.heart(), unused);
  }

  void doubt(Findings& found) const override { check_pulse(quality_.value(), "", found); }

  void keep(Archive& a) override { a(has_ppg_, quality_, tracker_); }

 private:
  bool is_late(vo2_method& method, int signal) const {
    const float acc_s = method.acc_clock.seconds(tracker_.acc_fs_hz());
    const float ppg_s = method.heart().input->wave_clock.seconds(tracker_.ppg_fs_hz());
    const float lag_s = signal == VO2_PPG ? acc_s - ppg_s : ppg_s - acc_s;
    return lag_s > PulseTracker::kLeadS + 1;
  }

  void log_rates(vo2_method& method, const HeartChannel& heart, vo2_status& status) {
    for (vo2_pulse pulse; tracker_.next(pulse);) {
      if (std::isnan(pulse.bpm) || !tracker_.is_in_g()) continue;
      if (const vo2_status room = method.admit(pulse.time_s); room != VO2_OK) {
        status = room;
        continue;
      }
      quality_.add(pulse.quality);
      heart.input->writer.begin(*heart.log, VO2_HR_BPM);
      heart.input->writer.push(*heart.log, pulse.time_s, pulse.bpm);
    }
  }

  PulseTracker tracker_;
  Mean quality_;
  bool has_ppg_ = false;
};

static_assert(bytes_for<Attached>() <= VO2_PULSE_TRACKER_BYTES);

}  // namespace

vo2_status vo2_attach_pulse_tracker(vo2_method* method, void* memory, size_t bytes) {
  if (method == nullptr || memory == nullptr) return VO2_BAD_ARGUMENT;
  const HeartChannel heart = method->heart();
  const bool fresh = heart.input != nullptr && heart.log->source.kind == 0 &&
                     method->acc_clock.samples() == 0 && method->pulse == nullptr;
  if (!fresh) return VO2_UNEXPECTED_SIGNAL;
  if (!PulseTracker::takes(method->config.ppg_fs_hz, method->config.acc_fs_hz)) return VO2_BAD_RATE;
  if (bytes < VO2_PULSE_TRACKER_BYTES) return VO2_SMALL_MEMORY;
  method->pulse = new (aligned(memory)) Attached(method->config);
  return VO2_OK;
}
