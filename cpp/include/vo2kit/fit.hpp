#pragma once

// The FIT protocol: definitions and data messages, with no knowledge of what they mean.

#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

#include "vo2kit/view.hpp"

namespace vo2kit::decode {

/// The data messages of a FIT file, or of several that are chained. Any bytes are safe to give.
class FitMessages {
 public:
  /// Reading stops after so many wanted messages, as it does at damage.
  static constexpr Index kMostMessages = Index{1} << 24;

  /// Finds the messages that have one of these global numbers. `file` must outlive this object.
  FitMessages(std::string_view file, const std::vector<int>& numbers);

  /// False if the file is cut short or damaged. The messages before that place are kept.
  bool whole() const { return whole_; }
  bool checksums_hold() const { return checksums_hold_; }

  Index count(int number) const { return Index(of(number).size()); }

  /// Writes where each message is in the file, and the latest timestamp there, or NaN before any.
  void places(int number, double* offsets, double* times_s) const;

  /// Writes each message's first value of a field, unscaled, or NaN where it has none.
  void first_values(int number, int field, double* values) const;

  /// The valid values of a field that is an array, in the order of the file.
  struct Values {
    std::vector<double> values;
    /// Of each value: its message's place among those of this number, times 256, plus its own
    /// place in the array.
    std::vector<std::int64_t> keys;
  };
  Values all_values(int number, int field) const;

 private:
  struct Message {
    const std::uint8_t* header;
    const std::uint8_t* definition;
    std::int64_t time_s;
  };

  const std::vector<Message>& of(int number) const;
  const std::uint8_t* walk(const std::uint8_t* at, const std::uint8_t* end);
  template <class Visit>
  void each(int number, int field, const Visit& visit) const;

  const std::uint8_t* file_;
  std::map<int, std::vector<Message>> messages_;
  Index total_ = 0;
  bool whole_ = true;
  bool checksums_hold_ = true;
};

}  // namespace vo2kit::decode
