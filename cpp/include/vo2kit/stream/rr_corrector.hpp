#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "vo2kit/stream/small_median.hpp"
#include "vo2kit/view.hpp"

namespace vo2kit::stream {

/// How many faults of each kind a series of beats had.
struct RrFaults {
  Index missed;    ///< Beats put back into an interval that was a multiple of the usual one.
  Index extra;     ///< False beats taken out.
  Index ectopic;   ///< Early or late beats moved midway between their neighbours.
  Index outliers;  ///< Other odd intervals, replaced by the usual one.
  Index holes;     ///< Missing values, and pauses too long to fill.
};

/// Mends beat intervals. Each is judged against the median of its neighbours, with a tolerance
/// that follows their beat-to-beat variation. Output lags by `kReach` beats.
///
/// Results arrive as `emit(rr_ms, elapsed_ms)`. `elapsed_ms` is the time that really passed, so
/// the beats keep their clock even where `rr_ms` was replaced, or is NaN for a hole.
template <class T>
class RrCorrector {
 public:
  static constexpr int kReach = 7;

  /// NaN, zero and negative intervals are missing values.
  template <class Emit>
  void push(T rr_ms, Emit&& emit) {
    raw_[held_++] = rr_ms > 0 && std::isfinite(rr_ms) ? rr_ms : kMissing;
    if (held_ - cursor_ > kReach) decide(emit);
  }

  template <class Emit>
  void finish(Emit&& emit) {
    while (cursor_ < held_) decide(emit);
  }

  const RrFaults& faults() const { return faults_; }

  template <class Archive>
  void keep(Archive& a) {
    a(raw_, held_, cursor_, last_good_ms_);
    a(faults_.missed, faults_.extra, faults_.ectopic, faults_.outliers, faults_.holes);
  }

 private:
  static constexpr int kWindow = 2 * kReach + 1;
  static constexpr int kMostMerged = 4;
  static constexpr int kMostSplit = 5;
  static constexpr T kMissing = std::numeric_limits<T>::quiet_NaN();
  // The tolerance is this many typical beat-to-beat changes, kept within shares of the interval.
  static constexpr T kToleratedChanges = 4;
  static constexpr T kLeastTolerance = T(0.15);
  static constexpr T kMostTolerance = T(0.3);
  // A median cuts the top off a quick surge; a beat this near to the last good one is still good.
  static constexpr T kSmoothChange = T(0.1);

  T usual_ms() const {
    T values[kWindow];
    int count = 0;
    for (int i = 0; i < held_; ++i) {
      if (!std::isnan(raw_[i])) values[count++] = raw_[i];
    }
    return small_median(values, count);
  }

  T usual_change_ms() const {
    T values[kWindow];
    int count = 0;
    for (int i = 1; i < held_; ++i) {
      const T change = std::abs(raw_[i] - raw_[i - 1]);
      if (!std::isnan(change)) values[count++] = change;
    }
    return small_median(values, count);
  }

  template <class Emit>
  void decide(Emit& emit) {
    cursor_ += mend(emit);
    const int stale = std::max(0, cursor_ - kReach);
    for (int i = stale; i < held_; ++i) raw_[i - stale] = raw_[i];
    cursor_ -= stale;
    held_ -= stale;
  }

  // Emits what stands for the interval at the cursor, and returns how many it used up.
  template <class Emit>
  int mend(Emit& emit) {
    const T rr = raw_[cursor_];
    if (std::isnan(rr)) {
      ++faults_.holes;
      emit(kMissing, T(0));
      return 1;
    }
    const T usual = usual_ms();
    const auto error = [usual](T x) { return std::abs(x - usual); };

    int pieces = 1;
    T whole = rr;
    while (pieces < std::min(kMostMerged, held_ - cursor_) &&
           error(whole + raw_[cursor_ + pieces]) < error(whole)) {
      whole += raw_[cursor_ + pieces++];
    }
    // Most beats are within even the least tolerance, which spares a second median.
    T tolerance = kLeastTolerance * usual;
    if (pieces > 1 || error(rr) > tolerance) {
      tolerance =
          std::clamp(kToleratedChanges * usual_change_ms(), tolerance, kMostTolerance * usual);
    }
    if (pieces > 1 && error(whole) <= tolerance) {
      faults_.extra += pieces - 1;
      emit(whole, whole);
      return pieces;
    }
    if (error(rr) <= tolerance || std::abs(rr - last_good_ms_) <= kSmoothChange * last_good_ms_) {
      last_good_ms_ = rr;
      emit(rr, rr);
      return 1;
    }
    const T next = cursor_ + 1 < held_ ? raw_[cursor_ + 1] : kMissing;
    const T middle = (rr + next) / 2;
    if (error(middle) <= tolerance && error(middle) < error(next)) {
      ++faults_.ectopic;
      emit(middle, middle);
      emit(middle, middle);
      return 2;
    }
    const int beats = int(std::min(2 * rr / usual + 1, T(4 * kMostSplit))) / 2;
    if (beats > kMostSplit) {
      ++faults_.holes;
      emit(kMissing, rr);
    } else if (beats >= 2) {
      faults_.missed += beats - 1;
      for (int i = 0; i < beats; ++i) emit(rr / T(beats), rr / T(beats));
    } else {
      ++faults_.outliers;
      emit(usual, rr);
    }
    return 1;
  }

  T raw_[kWindow] = {};
  int held_ = 0;
  int cursor_ = 0;
  T last_good_ms_ = 0;
  RrFaults faults_{};
};

}  // namespace vo2kit::stream
