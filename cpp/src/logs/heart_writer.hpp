#pragma once

// Mends a heart signal and logs it, one value at a time. The log lags by a few values until
// `finish`, which a copy may do at any time: it writes only what the original will write again.

#include <new>

#include "logs/heart_log.hpp"
#include "logs/readings.hpp"
#include "vo2kit/stream/rr_corrector.hpp"

namespace vo2kit::logs {

/// Joins sound points by straight lines, and logs each cell of which half is known.
class RateWriter {
 public:
  /// There is a gap before this point if the last one is more than `longest_step_s` away. If that
  /// is 0, the points' own spacing tells.
  void push(HeartLog& log, double time_s, float bpm, float longest_step_s);
  void finish(HeartLog& log);

  template <class Archive>
  void keep(Archive& a) {
    a(last_s_, last_bpm_, second_, cell_, points_, gaps_, mean_, spacing_);
  }

 private:
  void put(HeartLog& log, float bpm, bool known);
  void close_cell(HeartLog& log, float bridged_bpm);

  double last_s_ = 0;
  float last_bpm_ = 0;
  int second_ = 0, cell_ = 0, points_ = 0, gaps_ = 0;
  Mean mean_;
  Spacing spacing_;
};

/// The last few values, and their times.
template <int kMost>
struct Held {
  void add(double time_s, float value) {
    if (count == kMost) drop_oldest();
    times_s[count] = time_s;
    values[count++] = value;
  }

  void drop_oldest() {
    --count;
    for (int i = 1; i < kMost; ++i) {
      times_s[i - 1] = times_s[i];
      values[i - 1] = values[i];
    }
  }

  template <class Archive>
  void keep(Archive& a) {
    a(times_s, values, count);
  }

  double times_s[kMost] = {};
  float values[kMost] = {};
  int count = 0;
};

/// For a device's own heart rate. It leaves out spikes, and marks where the device has frozen.
class ReadingWriter {
 public:
  void push(HeartLog& log, double time_s, float bpm);
  void finish(HeartLog& log);

  template <class Archive>
  void keep(Archive& a) {
    a(rate_, held_, cursor_, unit_, readings_, groups_, strays_, spikes_);
    a(group_s_, group_span_s_, group_bpm_, near_, far_);
    a(last_bpm_, unchanged_from_s_, frozen_to_s_, changes_, fractions_, can_freeze_);
  }

 private:
  static constexpr int kReach = 4;

  void notice_freezing(HeartLog& log, double time_s, float bpm);
  void close_group(HeartLog& log);
  bool is_spike() const;
  void decide(HeartLog& log);

  RateWriter rate_;
  Held<2 * kReach + 1> held_;
  int cursor_ = 0;  // The next of those to be decided.
  MedianCheck unit_;
  int readings_ = 0, groups_ = 0, strays_ = 0, spikes_ = 0;

  // Readings that come faster than one a second are averaged first: those near the last group if
  // there are any, and else the others.
  double group_s_ = 0;
  float group_span_s_ = 0, group_bpm_ = 0;
  Mean near_, far_;

  float last_bpm_ = 0;
  int unchanged_from_s_ = 0, frozen_to_s_ = 0;
  std::uint8_t changes_ = 0, fractions_ = 0;  // A bit for each recent reading.
  bool can_freeze_ = false;
};

/// For beat intervals, which it corrects. The log's `source.kind` says where they come from.
class IntervalWriter {
 public:
  void push(HeartLog& log, double end_s, float rr_ms);
  void finish(HeartLog& log);

  template <class Archive>
  void keep(Archive& a) {
    a(rate_, corrector_, held_, unit_, samples_, usable_);
    a(last_end_s_, first_step_s_, even_s_, summed_s_, uneven_);
  }

 private:
  /// Takes what the corrector emits. It is one type, so that the corrector is compiled once.
  auto placer(HeartLog& log) {
    return [this, &log](float rr_ms, float elapsed_ms) { place(log, rr_ms, elapsed_ms); };
  }
  void notice_even_times(double end_s, float rr_ms);
  void place(HeartLog& log, float rr_ms, float elapsed_ms);

  RateWriter rate_;
  stream::RrCorrector<float> corrector_;
  Held<stream::RrCorrector<float>::kReach + 3> held_;  // What the corrector still holds.
  MedianCheck unit_;
  int samples_ = 0, usable_ = 0;

  // Row numbers in place of the intervals' times rise evenly, and do not add up to the same.
  double last_end_s_ = 0;
  float first_step_s_ = 0, even_s_ = 0, summed_s_ = 0;
  bool uneven_ = false;
};

/// Whichever of the two the log's `source.kind` calls for.
class HeartWriter {
 public:
  HeartWriter() : readings() {}

  /// Sets the log's kind of signal, before its first value.
  void begin(HeartLog& log, int kind) {
    log.source.kind = kind;
    if (kind != VO2_HR_BPM) new (&intervals) IntervalWriter;
  }

  void push(HeartLog& log, double time_s, float value);
  /// Brings the log up to date. More can be pushed afterwards.
  void catch_up(HeartLog& log) const;

  template <class Archive>
  void keep(Archive& a, int kind) {
    if (kind == 0 || kind == VO2_HR_BPM)
      return a(a.restoring() ? *new (&readings) ReadingWriter : readings);
    a(a.restoring() ? *new (&intervals) IntervalWriter : intervals);
  }

 private:
  union {
    ReadingWriter readings;
    IntervalWriter intervals;
  };
};

}  // namespace vo2kit::logs
