#pragma once

#include "logs/numbers.hpp"

namespace vo2kit::logs {

/// What a heart signal was like before it was logged.
struct HeartSource {
  enum Fault : std::uint8_t { kNone, kNoBeats, kOtherUnit, kRowNumbers, kTooFew, kTooSparse };

  int kind = 0;     ///< `VO2_HR_BPM`, `VO2_RR_MS`, `VO2_ECG` or `VO2_PPG`, or 0 for no signal.
  int samples = 0;  ///< Beats or readings.
  int corrected = 0, missed = 0, extra = 0, ectopic = 0;
  Fault fault = kTooFew;
};

/// The heart rate in cells of one second or of an epoch. Cells keep their numbers as older ones are
/// dropped.
class HeartLog {
 public:
  /// A pulse that was `tracked` through movement has a quality in each cell too.
  static constexpr std::size_t bytes(int capacity, bool tracked = false) {
    return bytes_with<HeartLog>(std::size_t(capacity) * (tracked ? 3 : 2));
  }

  HeartLog(int capacity, int cell_s, bool tracked = false);

  int cell_s() const { return cell_s_; }
  bool tracked() const { return tracked_; }
  int first() const { return first_; }
  /// One more than the last cell's number.
  int size() const { return size_; }
  /// NaN where it is unknown.
  VO2_ONE_COPY float at(int cell) const {
    return (bits(cell) & kKnown) != 0 ? bridged(cell) : kNan;
  }
  /// Whether the device seems to have repeated its last reading.
  bool frozen(int cell) const { return (bits(cell) & kFrozen) != 0; }
  float sound_at(int cell) const { return frozen(cell) ? kNan : at(cell); }
  /// How clearly the pulse shows, from 0 to 1.
  float quality(int cell) const;
  /// With holes bridged, and the end values held. For finding, not measuring.
  VO2_ONE_COPY float bridged(int cell) const { return float(steps(cell)) / kStepsPerBpm; }
  /// Of `bridged`.
  float mean(int first, int end) const;
  int first_known() const;

  /// Makes this the last cell. If the rate is not `known`, it is the bridge.
  void set(int cell, float bpm, bool known);
  void set_quality(int cell, float quality);
  void freeze(int first_s, int end_s);
  /// Makes room by forgetting the oldest cells.
  void drop(int count);

  template <class Archive>
  void keep(Archive& a) {
    HeartSource& s = source;
    a(first_, size_, s.kind, s.samples, s.corrected, s.missed, s.extra, s.ectopic, s.fault);
    a.cells(capacity_, cells());
  }

  HeartSource source;

 private:
  static constexpr float kStepsPerBpm = 64;
  static constexpr float kStepsPerQuality = 255;
  static constexpr unsigned kValue = 0x3FFF;
  static constexpr unsigned kKnown = 0x4000;
  static constexpr unsigned kFrozen = 0x8000;

  std::uint16_t* cells() { return cells_after<std::uint16_t>(this); }
  const std::uint16_t* cells() const { return cells_after<const std::uint16_t>(this); }
  bool holds(int cell) const { return cell >= first_ && cell < size_; }
  unsigned bits(int cell) const { return holds(cell) ? cells()[cell - first_] : 0U; }
  int steps(int cell) const {
    return int(bits(std::max(first_, std::min(cell, size_ - 1))) & kValue);
  }

  int capacity_, first_ = 0, size_ = 0;
  std::uint8_t cell_s_;
  bool tracked_;
};

}  // namespace vo2kit::logs
