#pragma once

// A cell's text to a double. Up to 15 digits are an exact integer, and a power of ten up to 1e22 is
// exact too, so one division rounds correctly (Clinger 1990, PLDI).

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <string_view>

namespace vo2kit::text {

constexpr int kExactDigits = 15;

/// Any number that is too long or too odd for the quick ways.
inline bool parse_slowly([[maybe_unused]] std::string_view cell, [[maybe_unused]] char mark,
                         [[maybe_unused]] double& value) {
#ifdef __cpp_lib_to_chars
  std::array<char, 40> spelled;
  if (mark != '.') {
    if (cell.size() > spelled.size() || cell.find('.') != std::string_view::npos) return false;
    std::replace_copy(cell.begin(), cell.end(), spelled.begin(), mark, '.');
    cell = {spelled.data(), cell.size()};
  }
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return error == std::errc() && end == cell.data() + cell.size() && std::isfinite(value);
#else
  return false;
#endif
}

inline bool parse_cell(std::string_view cell, char mark, double& value) {
  if (cell.empty()) return false;
  if (cell.size() > kExactDigits + 2) return parse_slowly(cell, mark, value);
  const bool negative = cell.front() == '-';
  std::int64_t whole = 0;
  std::int64_t scale = 0;
  int digits = 0;
  for (const char letter : cell.substr(negative ? 1 : 0)) {
    if (letter >= '0' && letter <= '9') {
      whole = 10 * whole + (letter - '0');
      scale *= 10;
      ++digits;
    } else if (letter == mark && scale == 0) {
      scale = 1;
    } else {
      return parse_slowly(cell, mark, value);
    }
  }
  if (digits == 0 || digits > kExactDigits) return parse_slowly(cell, mark, value);
  value = (negative ? -1.0 : 1.0) * double(whole) / double(std::max<std::int64_t>(scale, 1));
  return true;
}

}  // namespace vo2kit::text
