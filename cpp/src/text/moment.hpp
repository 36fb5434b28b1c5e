#pragma once

// A cell's date and time to microseconds since 1970. From one row to the next only the seconds
// change as a rule, so the rest is read again only when its text differs.

#include <cmath>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "decode/bytes.hpp"
#include "vo2kit/text.hpp"

namespace vo2kit::text {

class MomentReader {
 public:
  explicit MomentReader(Dates dates) : dates_(dates) {}

  /// The text of the cell before must still be there.
  VO2_INLINE bool operator()(std::string_view cell, double& microseconds) {
    if (!in_same_minute(cell) && !read_minute(cell)) return false;
    const char* at = cell.data() + minute_.size();
    const char* const end = cell.data() + cell.size();
    if (!is_digit(at[0]) || !is_digit(at[1]) || at[0] > '5') return false;
    std::int64_t within_us = std::int64_t{10 * (at[0] - '0') + (at[1] - '0')} * kMillion;
    at += 2;
    if (end - at > 1 && *at == '.' && is_digit(at[1])) {
      const char* const first = ++at;
      for (; at < end && is_digit(*at); ++at) {
        if (at - first == kMostDecimals) return false;
        within_us += kDecimalUs[at - first] * (*at - '0');
      }
    }
    const std::string_view zone(at, std::size_t(end - at));
    if (dates_.zoned ? (zone_.empty() || zone != zone_) && !read_zone(zone) : !zone.empty()) {
      return false;
    }
    microseconds = double(minute_us_ + within_us - east_us_);
    return true;
  }

 private:
  static constexpr std::int64_t kMillion = 1'000'000;
  static constexpr Index kMostDecimals = 9;
  static constexpr std::int64_t kDecimalUs[kMostDecimals] = {100'000, 10'000, 1000, 100, 10, 1};

  static bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

  /// Takes from `least` to `most` digits off the text, or returns -1.
  static int take_number(std::string_view& text, std::size_t least, std::size_t most) {
    int number = 0;
    std::size_t count = 0;
    for (; count < most && count < text.size() && is_digit(text[count]); ++count) {
      number = 10 * number + (text[count] - '0');
    }
    text.remove_prefix(count);
    return count < least ? -1 : number;
  }

  static bool take_one_of(std::string_view& text, std::string_view letters) {
    if (text.empty() || letters.find(text.front()) == std::string_view::npos) return false;
    text.remove_prefix(1);
    return true;
  }

  /// A minute's text has 14 to 17 letters, so these three comparisons cover it.
  VO2_INLINE bool in_same_minute(std::string_view cell) const {
    const std::size_t size = minute_.size();
    return size > 0 && cell.size() >= size + 2 && cell[8] == minute_[8] &&
           std::memcmp(cell.data(), minute_.data(), 8) == 0 &&
           std::memcmp(&cell[size - 8], &minute_[size - 8], 8) == 0;
  }

  bool read_minute(std::string_view cell) {
    std::string_view rest = cell;
    const bool year_first = dates_.first == 'y';
    const int first = year_first ? take_number(rest, 4, 4) : take_number(rest, 1, 2);
    if (!take_one_of(rest, "-/.")) return false;
    const int second = take_number(rest, 1, 2);
    if (!take_one_of(rest, "-/.")) return false;
    const int third = year_first ? take_number(rest, 1, 2) : take_number(rest, 4, 4);
    if (!take_one_of(rest, "T ")) return false;
    const int hour = take_number(rest, 1, 2);
    if (hour < 0 || !take_one_of(rest, ":")) return false;
    const int minute = take_number(rest, 2, 2);
    if (minute < 0 || !take_one_of(rest, ":") || rest.size() < 2) return false;

    const int month = dates_.first == 'm' ? first : second;
    const int day = year_first ? third : first + second - month;
    const double seconds =
        decode::seconds_since_1970(year_first ? first : third, month, day, hour, minute, 0);
    if (std::isnan(seconds)) return false;
    minute_ = cell.substr(0, cell.size() - rest.size());
    minute_us_ = std::int64_t(seconds) * kMillion;
    return true;
  }

  bool read_zone(std::string_view zone) {
    std::string_view rest = zone;
    int east_min = 0;
    if (!take_one_of(rest, "Z")) {
      if (!take_one_of(rest, "+-")) return false;
      const int hours = take_number(rest, 2, 2);
      take_one_of(rest, ":");
      const int minutes = take_number(rest, 2, 2);
      if (hours < 0 || hours > 14 || minutes < 0 || minutes > 59) return false;
      east_min = (zone.front() == '-' ? -1 : 1) * (60 * hours + minutes);
    }
    zone_ = zone;
    east_us_ = 60 * kMillion * east_min;
    return rest.empty();
  }

  Dates dates_;
  std::string_view minute_;
  std::string_view zone_;
  std::int64_t minute_us_ = 0;
  std::int64_t east_us_ = 0;
};

}  // namespace vo2kit::text
