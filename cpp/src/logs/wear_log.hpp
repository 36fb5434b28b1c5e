#pragma once

#include "logs/numbers.hpp"

namespace vo2kit::logs {

/// A wrist's movement in epochs, which keep their numbers as older ones are dropped.
class WearLog {
 public:
  /// A front end sets the first three, and the judge marks the others anew each time.
  enum Flag : std::uint8_t { kPresent = 1, kStill = 2, kClipped = 4, kNonWear = 8, kAsleep = 16 };

  static constexpr std::size_t bytes(int capacity) {
    return bytes_with<WearLog>(3 * std::size_t(capacity) + 1);
  }

  /// `fs_hz` is the accelerometer's rate, or 0 for ActiGraph counts.
  WearLog(int capacity, int site, float fs_hz);

  int site() const { return site_; }
  float fs_hz() const { return fs_hz_; }
  bool by_counts() const { return fs_hz_ == 0; }
  int first() const { return first_; }
  int end() const { return first_ + capacity_; }
  VO2_INLINE bool has(int epoch, Flag flag) const { return (flags()[epoch - first_] & flag) != 0; }
  VO2_INLINE bool worn(int epoch) const { return has(epoch, kPresent) && !has(epoch, kNonWear); }
  VO2_INLINE bool awake(int epoch) const { return worn(epoch) && !has(epoch, kAsleep); }
  /// The movement in g, or the counts per minute over all axes.
  float amount(int epoch) const { return float(amounts()[epoch - first_]) / steps_per_unit(); }

  /// NaN is missing.
  void set(int epoch, float amount, bool still, bool clipped);
  void mark(int epoch, Flag flag) { flags()[epoch - first_] |= flag; }
  void clear_marks();
  /// Makes room by forgetting the oldest epochs.
  void drop(int count);

  template <class Archive>
  void keep(Archive& a) {
    a(first_);
    a.cells(capacity_, flags());
    a.cells(capacity_, amounts());
  }

 private:
  float steps_per_unit() const { return by_counts() ? 1 : 8000; }
  VO2_INLINE std::uint8_t* flags() { return cells_after<std::uint8_t>(this); }
  VO2_INLINE const std::uint8_t* flags() const { return cells_after<const std::uint8_t>(this); }
  std::uint16_t* amounts() { return cells_after<std::uint16_t>(this) + (capacity_ + 1) / 2; }
  const std::uint16_t* amounts() const {
    return cells_after<const std::uint16_t>(this) + (capacity_ + 1) / 2;
  }

  int capacity_, site_, first_ = 0;
  float fs_hz_;
};

/// Logs ActiGraph counts. Each row is spread over its own epoch, which may be longer than ours.
class CountsWriter {
 public:
  explicit CountsWriter(float row_s) : row_s_(row_s) {}

  /// The last epoch that a row from this time reaches into.
  int reach(double time_s) const { return int(time_s + double(row_s_)) / kEpochS + 1; }
  void push(WearLog& log, double time_s, float counts);

  template <class Archive>
  void keep(Archive& a) {
    a(any, negative, counts_, covered_s_, epoch_);
  }

  bool any = false, negative = false;

 private:
  float row_s_, counts_ = 0, covered_s_ = 0;
  int epoch_ = 0;
};

}  // namespace vo2kit::logs
