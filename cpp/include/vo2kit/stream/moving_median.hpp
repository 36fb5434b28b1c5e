#pragma once

#include <cmath>
#include <cstdint>
#include <limits>

#include "vo2kit/view.hpp"

namespace vo2kit::stream {

/// The median of the last `window` samples, or of all so far while there are fewer, in
/// O(log window) a sample. It is NaN while the window holds a NaN.
template <class T>
class MovingMedian {
 public:
  struct Entry {
    T value;
    std::int32_t slot;
  };
  /// The memory that one sample of the window needs.
  struct Cell {
    Entry entry;         // Indexed by place in the heaps.
    std::int32_t place;  // Indexed by slot, in order of arrival.
    bool missing;        // Likewise.
  };

  /// `memory` holds `window` cells and outlives the filter.
  MovingMedian(Cell* memory, Index window)
      : cells_(memory), window_(window), upper_root_((window + 1) / 2) {}

  T push(T x) {
    const bool missing = std::isnan(x);
    const Index slot = wrap(oldest_ + size());
    const Entry entry{missing ? std::numeric_limits<T>::infinity() : x, std::int32_t(slot)};
    if (size() == window_) {
      forget_oldest();
      replace(cells_[slot].place, entry);
    } else {
      const bool lower = lower_size_ == upper_size_;
      replace(lower ? lower_size_++ : upper_root_ + upper_size_++, entry);
    }
    cells_[slot].missing = missing;
    missing_ += missing ? 1 : 0;
    return median();
  }

  /// Drops the oldest sample, to let the window shrink at the end of a signal. Needs two or more.
  T shrink() {
    const Index place = cells_[oldest_].place;
    forget_oldest();
    const Index last = lower_size_ > upper_size_ ? --lower_size_ : upper_root_ + --upper_size_;
    // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): it assumes an empty window.
    if (place != last) replace(place, cells_[last].entry);
    return median();
  }

  /// `y` may be `x`.
  void process(const T* x, T* y, Index n) {
    for (Index i = 0; i < n; ++i) y[i] = push(x[i]);
  }

  T median() const {
    if (missing_ > 0 || size() == 0) return std::numeric_limits<T>::quiet_NaN();
    return lower_size_ > upper_size_ ? value(0) : (value(0) + value(upper_root_)) / 2;
  }

 private:
  // Two binary heaps: the lower half with its largest at 0, the upper with its least at
  // upper_root_.
  Index size() const { return lower_size_ + upper_size_; }
  Index wrap(Index slot) const { return slot < window_ ? slot : slot - window_; }
  // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): it assumes a place that was never stored.
  T value(Index place) const { return cells_[place].entry.value; }

  void forget_oldest() {
    missing_ -= cells_[oldest_].missing ? 1 : 0;
    oldest_ = wrap(oldest_ + 1);
  }

  void put(Index place, Entry entry) {
    cells_[place].entry = entry;
    cells_[entry.slot].place = std::int32_t(place);
  }

  template <bool kLower>
  void sift(Index i, Entry entry) {
    const Index root = kLower ? 0 : upper_root_;
    const Index count = kLower ? lower_size_ : upper_size_;
    const auto outranks = [](T a, T b) { return kLower ? a > b : a < b; };
    for (; i > 0 && outranks(entry.value, value(root + (i - 1) / 2)); i = (i - 1) / 2) {
      put(root + i, cells_[root + (i - 1) / 2].entry);
    }
    for (Index child = 2 * i + 1; child < count; i = child, child = 2 * i + 1) {
      if (child + 1 < count)
        child += outranks(value(root + child + 1), value(root + child)) ? 1 : 0;
      if (!outranks(value(root + child), entry.value)) break;
      put(root + i, cells_[root + child].entry);
    }
    put(root + i, entry);
  }

  void replace(Index place, Entry entry) {
    if (place < upper_root_) {
      sift<true>(place, entry);
    } else {
      sift<false>(place - upper_root_, entry);
    }
    if (upper_size_ > 0 && value(0) > value(upper_root_)) {
      const Entry rising = cells_[0].entry;
      sift<true>(0, cells_[upper_root_].entry);
      sift<false>(0, rising);
    }
  }

  Cell* cells_;
  Index window_;
  Index upper_root_;
  Index lower_size_ = 0;
  Index upper_size_ = 0;
  Index oldest_ = 0;
  Index missing_ = 0;
};

}  // namespace vo2kit::stream
