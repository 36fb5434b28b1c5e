#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "vo2kit/models.h"
#include "vo2kit/stream/tilt.hpp"

namespace vo2kit::logs {

using Vector = stream::Vector3<float>;

inline Vector operator+(const Vector& a, const Vector& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}

constexpr int kEpochS = vo2_rules_shared.epoch_s;
constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
constexpr float kPi = 3.14159265F;

struct Span {
  int first, end;

  int length() const { return end - first; }
};

/// With ties to even, as in Python.
inline int nearest(float x) {
  // A float this large has no fraction, so the sum rounds.
  constexpr float kWhole = 1 << 23;
  const float size = std::min(2e9F, std::abs(x));
  return int(std::copysign(size < kWhole ? size + kWhole - kWhole : size, x));
}

/// For a time from 0 up.
VO2_ONE_COPY inline int nearest_second(double time_s) {
  const int second = int(time_s);
  return second + (time_s - second > 0.5 ? 1 : 0);
}

inline float square(float x) { return x * x; }

inline float hypot2(float a, float b) { return std::sqrt(square(a) + square(b)); }

VO2_ONE_COPY inline float ratio(int part, int whole) { return float(part) / float(whole); }

template <class T>
bool within(float x, const T (&range)[2]) {
  return x >= float(range[0]) && x <= float(range[1]);
}

/// The nearest `T` but its lowest, which is left free to mark what is missing.
template <class T>
T saturated(float x) {
  constexpr float kMost = std::numeric_limits<T>::max();
  const float held = std::min(kMost, std::max(-kMost, x));
  return T(held + (held < 0 ? -0.5F : 0.5F));
}

/// A log holds no pointer: its cells follow it in memory, and this finds them.
template <class Cell, class Log>
Cell* cells_after(Log* log) {
  static_assert(alignof(Cell) <= alignof(Log));
  return reinterpret_cast<Cell*>(log + 1);
}

/// Rounded up, so that another log can follow.
template <class Log>
constexpr std::size_t bytes_with(std::size_t cell_bytes) {
  static_assert(alignof(Log) <= 4);
  return sizeof(Log) + (cell_bytes + 3) / 4 * 4;
}

/// The mean of the values that are not NaN.
struct Mean {
  float sum = 0;
  int count = 0;

  void add(float x) {
    if (std::isnan(x)) return;
    sum += x;
    ++count;
  }
  VO2_ONE_COPY float value() const { return count > 0 ? sum / float(count) : kNan; }
};

/// Tells whether the median of some values is within a range, without keeping them.
class MedianCheck {
 public:
  VO2_ONE_COPY void add(float x, float low, float high) {
    ++count_;
    below_ += x < low ? 1 : 0;
    above_ += x > high ? 1 : 0;
  }
  bool passes() const { return std::max(below_, above_) <= count_ / 2; }

  template <class Archive>
  void keep(Archive& a) {
    a(count_, below_, above_);
  }

 private:
  std::uint32_t count_ = 0, below_ = 0, above_ = 0;
};

}  // namespace vo2kit::logs
