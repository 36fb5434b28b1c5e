#pragma once

// What the decoders share.

#include <cstdint>
#include <cstring>
#include <limits>
#include <string_view>

#include "vo2kit/view.hpp"

namespace vo2kit::decode {

using Byte = unsigned char;

inline constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

inline const Byte* bytes_of(std::string_view text) {
  return reinterpret_cast<const Byte*>(text.data());
}

/// Reads a little-endian integer, as every target's own are.
template <class T>
T load(const Byte* at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

/// Returns the lowest bits as a signed number.
template <int kBits>
float signed_bits(std::uint32_t bits) {
  constexpr int kSign = 1 << (kBits - 1);
  return float((int(bits & (2 * kSign - 1)) ^ kSign) - kSign);
}

/// Turns the samples that are (0, 0, 0) into NaN, and counts them.
inline Index mark_missing(float* xyz, Index samples) {
  Index missing = 0;
  for (const float* end = xyz + 3 * samples; xyz != end; xyz += 3) {
    const auto* bits = reinterpret_cast<const Byte*>(xyz);
    if ((load<std::uint64_t>(bits) | load<std::uint32_t>(bits + 8)) == 0) {
      xyz[0] = xyz[1] = xyz[2] = float(kNan);
      ++missing;
    }
  }
  return missing;
}

/// Returns the seconds since 1970 on the same clock, or NaN if there is no such moment up to 2200.
inline double seconds_since_1970(int year, int month, int day, int hour, int minute, int second) {
  constexpr int kDaysBefore[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
  if (year < 1970 || year > 2200 || month < 1 || month > 12) return kNan;
  const auto leap_years_to = [](int y) { return y / 4 - y / 100 + y / 400; };
  const auto days_before = [&](int m) {
    return kDaysBefore[m - 1] + leap_years_to(m > 2 ? year : year - 1) - leap_years_to(1969);
  };
  if (day < 1 || day > days_before(month + 1) - days_before(month)) return kNan;
  if (hour > 23 || minute > 59 || second > 60) return kNan;
  const int days = 365 * (year - 1970) + days_before(month) + day - 1;
  return 86'400.0 * days + 3600 * hour + 60 * minute + second;
}

}  // namespace vo2kit::decode
