#include "logs/heart_writer.hpp"

#include <utility>

#include "vo2kit/stream/small_median.hpp"

namespace vo2kit::logs {
namespace {

constexpr vo2_heart_signal_rules kRules = vo2_rules_shared.heart;

}  // namespace

void RateWriter::push(HeartLog& log, double time_s, float bpm, float longest_step_s) {
  const bool first = points_++ == 0;
  if (first) last_bpm_ = bpm;
  time_s = std::max(time_s, last_s_);
  const auto step_s = float(time_s - last_s_);
  const bool gap =
      first || (longest_step_s > 0 ? step_s > longest_step_s : !spacing_.bridges(step_s));
  gaps_ += gap && !first ? 1 : 0;
  // What the log has dropped in a long gap need not be walked through.
  if (const int cell = std::min(log.first(), int(time_s) / log.cell_s()); cell > cell_) {
    cell_ = cell;
    second_ = cell * log.cell_s();
    mean_ = {};
  }
  while (second_ <= time_s) {
    const auto left_s = float(time_s - second_);
    // A reading holds for a second into a gap.
    const bool near = left_s <= 1 || (!first && step_s - left_s <= 1);
    put(log, left_s > 0 ? bpm + (last_bpm_ - bpm) * left_s / step_s : bpm, !gap || near);
  }
  last_s_ = time_s;
  last_bpm_ = bpm;
}

void RateWriter::put(HeartLog& log, float bpm, bool known) {
  if (known) mean_.add(bpm);
  if (++second_ == (cell_ + 1) * log.cell_s()) close_cell(log, bpm);
}

void RateWriter::close_cell(HeartLog& log, float bridged_bpm) {
  const bool known = 2 * mean_.count >= log.cell_s();
  log.set(cell_++, known ? mean_.value() : bridged_bpm, known);
  mean_ = {};
}

void RateWriter::finish(HeartLog& log) {
  if (second_ <= nearest_second(last_s_)) put(log, last_bpm_, true);
  if (second_ > cell_ * log.cell_s()) close_cell(log, last_bpm_);
  log.source.fault = points_<2 ? HeartSource::kTooFew : gaps_>(points_ - 1) / 2
                         ? HeartSource::kTooSparse
                         : HeartSource::kNone;
}

void ReadingWriter::push(HeartLog& log, double time_s, float bpm) {
  constexpr float kShortestStepS = 0.7F;
  // Devices write 0 or 255 when they have no reading.
  if (bpm > 0 && bpm != 255) unit_.add(bpm, kRules.human_bpm[0], kRules.human_bpm[1]);
  if (!within(bpm, kRules.human_bpm)) return;
  ++readings_;
  notice_freezing(log, time_s, bpm);
  if (float(time_s - group_s_) > kShortestStepS) close_group(log);
  if (near_.count + far_.count == 0) group_s_ = time_s;
  group_span_s_ = float(time_s - group_s_);
  (std::abs(bpm - group_bpm_) <= kRules.spike_bpm ? near_ : far_).add(bpm);
}

// Whole readings that were changing, and then stop changing at once and for long.
void ReadingWriter::notice_freezing(HeartLog& log, double time_s, float bpm) {
  constexpr unsigned kLastFour = 0xF;
  constexpr unsigned kThreeBefore = 0xE;
  const int second = nearest_second(time_s);
  const bool changed = bpm != last_bpm_ && last_bpm_ != 0;
  changes_ = std::uint8_t(changes_ << 1U | (changed ? 1 : 0));
  fractions_ = std::uint8_t(fractions_ << 1U | (bpm != float(int(bpm)) ? 1 : 0));
  last_bpm_ = bpm;
  if (changed) {
    const unsigned repeats = ~unsigned{changes_} & kLastFour;
    const bool one_at_most = (repeats & (repeats - 1)) == 0;
    can_freeze_ = one_at_most && (fractions_ & kThreeBefore) == 0;
    unchanged_from_s_ = frozen_to_s_ = second;
  } else if (can_freeze_ && (changes_ & kLastFour) == 0 &&
             second - unchanged_from_s_ >= kRules.frozen_s) {
    log.freeze(frozen_to_s_, second);
    frozen_to_s_ = second;
  }
}

void ReadingWriter::close_group(HeartLog& log) {
  if (near_.count + far_.count == 0) return;
  strays_ += near_.count > 0 ? far_.count : 0;
  group_bpm_ = (near_.count > 0 ? near_ : far_).value();
  near_ = far_ = {};
  ++groups_;
  held_.add(group_s_ + double(group_span_s_ / 2), group_bpm_);
  if (held_.count - cursor_ > kReach) decide(log);
}

// A spike is far from the median of about 9 s, and of at least three readings.
// NOLINTBEGIN(clang-analyzer-security.ArrayBound): it assumes a cursor beyond what is held.
bool ReadingWriter::is_spike() const {
  const float bpm = held_.values[cursor_];
  int far = 0;
  for (const float other : held_.values) far += std::abs(other - bpm) > kRules.spike_bpm ? 1 : 0;
  if (far == 0) return false;

  float values[2 * kReach + 1];
  for (int i = 1; i < held_.count; ++i) {
    values[i - 1] = float(held_.times_s[i] - held_.times_s[i - 1]);
  }
  const float step_s = std::max(1.0F, stream::small_median(values, held_.count - 1));
  const int reach = std::max(1, nearest((2 * kReach + 1) / step_s) / 2);
  int count = 0;
  for (int i = std::max(0, cursor_ - reach); i < std::min(held_.count, cursor_ + reach + 1); ++i) {
    values[count++] = held_.values[i];
  }
  return std::abs(bpm - stream::small_median(values, count)) > kRules.spike_bpm;
}

void ReadingWriter::decide(HeartLog& log) {
  if (is_spike()) {
    ++spikes_;
  } else {
    // A test that is read by the second cannot do with sparse readings.
    const float longest_step_s = log.cell_s() == 1 ? kRules.longest_step_s : 0;
    rate_.push(log, held_.times_s[cursor_], held_.values[cursor_], longest_step_s);
  }
  if (cursor_ < kReach) {
    ++cursor_;
  } else {
    held_.drop_oldest();
  }
}
// NOLINTEND(clang-analyzer-security.ArrayBound)

void ReadingWriter::finish(HeartLog& log) {
  close_group(log);
  while (cursor_ < held_.count) decide(log);
  rate_.finish(log);
  log.source.samples = readings_;
  log.source.corrected = strays_ + spikes_ * (readings_ / std::max(1, groups_));
  if (!unit_.passes()) log.source.fault = HeartSource::kOtherUnit;
}

void IntervalWriter::notice_even_times(double end_s, float rr_ms) {
  const auto step_s = float(end_s - std::exchange(last_end_s_, end_s));
  if (samples_ == 0) return;
  if (samples_ == 1) first_step_s_ = step_s;
  uneven_ |= std::abs(step_s - first_step_s_) > 1e-3F;
  even_s_ += step_s;
  summed_s_ += std::isnan(rr_ms) ? 0 : rr_ms / 1000;
}

void IntervalWriter::push(HeartLog& log, double end_s, float rr_ms) {
  notice_even_times(end_s, rr_ms);
  ++samples_;
  if (rr_ms > 0 && std::isfinite(rr_ms)) {
    ++usable_;
    unit_.add(rr_ms, vo2_rules_limits.rr_ms[0], vo2_rules_limits.rr_ms[1]);
    held_.add(end_s, rr_ms);
  }
  corrector_.push(rr_ms, placer(log));
}

// Intervals that were never recorded show in the times alone, so those set the clock.
void IntervalWriter::place(HeartLog& log, float rr_ms, float elapsed_ms) {
  constexpr float kRoundingMs = 0.01F;
  float& left_ms = held_.values[0];
  while (held_.count > 1 && elapsed_ms > left_ms + kRoundingMs) {
    elapsed_ms -= left_ms;
    held_.drop_oldest();
  }
  left_ms = std::max(0.0F, left_ms - elapsed_ms);
  // An interval under a millisecond is no beat's, and its rate could overflow.
  if (!(rr_ms >= 1)) return;
  const double middle_s = held_.times_s[0] - double((left_ms + rr_ms / 2) / 1000);
  rate_.push(log, middle_s, 60000 / rr_ms, kRules.longest_beat_gap_s);
}

void IntervalWriter::finish(HeartLog& log) {
  corrector_.finish(placer(log));
  rate_.finish(log);
  HeartSource& source = log.source;
  const stream::RrFaults& faults = corrector_.faults();
  source.samples = samples_;
  source.missed = int(faults.missed);
  source.extra = int(faults.extra);
  source.ectopic = int(faults.ectopic);
  source.corrected = source.missed + source.extra + source.ectopic + int(faults.outliers);
  const bool given = source.kind == VO2_RR_MS;
  if (given && !uneven_ && std::abs(summed_s_ - even_s_) > 2 + summed_s_ / 100) {
    source.fault = HeartSource::kRowNumbers;
  }
  if (!unit_.passes()) source.fault = HeartSource::kOtherUnit;
  if (!given && usable_ < kRules.fewest_beats) source.fault = HeartSource::kNoBeats;
}

void HeartWriter::push(HeartLog& log, double time_s, float value) {
  if (log.source.kind == VO2_HR_BPM) {
    readings.push(log, time_s, value);
  } else {
    intervals.push(log, time_s, value);
  }
}

void HeartWriter::catch_up(HeartLog& log) const {
  HeartWriter copy = *this;
  if (log.source.kind == VO2_HR_BPM) {
    copy.readings.finish(log);
  } else if (log.source.kind != 0) {
    copy.intervals.finish(log);
  }
}

}  // namespace vo2kit::logs
