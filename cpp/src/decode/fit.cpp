// The layout is that of Garmin's "Flexible and Interoperable Data Transfer Protocol", version 2.

#include "vo2kit/fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "decode/bytes.hpp"

namespace vo2kit::decode {
namespace {

constexpr Index kShortestHeader = 12;
constexpr Index kChecksumBytes = 2;
constexpr int kLocalTypes = 16;
constexpr int kTimestampField = 253;
constexpr std::uint64_t kNoTime = 0xFFFFFFFF;

// The bits of a message's first byte.
constexpr Byte kShortTime = 0x80;
constexpr Byte kDefinition = 0x40;
constexpr Byte kDeveloperFields = 0x20;

// A definition has its first byte, a reserved one, the byte order, the global number and a count.
// Then each field has its number, its size and its base type.
constexpr Index kOrderAt = 2;
constexpr Index kNumberAt = 3;
constexpr Index kCountAt = 5;
constexpr Index kFieldsAt = 6;
constexpr Index kFieldBytes = 3;

enum class Form : Byte { kUnsigned, kZeroIsInvalid, kSigned, kFloat, kByte, kText };

struct BaseType {
  int bytes;
  Form form;
};

/// By the low five bits of a field's base type.
constexpr std::array<BaseType, 17> kBaseTypes{{
    {1, Form::kUnsigned},
    {1, Form::kSigned},
    {1, Form::kUnsigned},
    {2, Form::kSigned},
    {2, Form::kUnsigned},
    {4, Form::kSigned},
    {4, Form::kUnsigned},
    {1, Form::kText},
    {4, Form::kFloat},
    {8, Form::kFloat},
    {1, Form::kZeroIsInvalid},
    {2, Form::kZeroIsInvalid},
    {4, Form::kZeroIsInvalid},
    {1, Form::kByte},
    {8, Form::kSigned},
    {8, Form::kUnsigned},
    {8, Form::kZeroIsInvalid},
}};

std::uint64_t bits_at(const Byte* at, int bytes, bool big_endian) {
  std::uint64_t bits = 0;
  for (int i = 0; i < bytes; ++i) bits = bits << 8 | at[big_endian ? i : bytes - 1 - i];
  return bits;
}

template <class Float, class Bits>
double float_of(Bits bits) {
  Float value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return std::isfinite(value) ? double(value) : kNan;
}

/// Where the messages of one definition have a field.
struct Field {
  Index offset = 0;
  int count = 0;
  BaseType type{1, Form::kText};
  bool big_endian = false;

  double value(const Byte* header, Index i) const {
    const std::uint64_t bits = bits_at(header + offset + i * type.bytes, type.bytes, big_endian);
    const std::uint64_t ones = ~std::uint64_t{0} >> (64 - 8 * type.bytes);
    switch (type.form) {
      case Form::kUnsigned:
        return bits == ones ? kNan : double(bits);
      case Form::kZeroIsInvalid:
        return bits == 0 ? kNan : double(bits);
      case Form::kSigned:
        if (bits == ones / 2) return kNan;
        return bits < ones / 2 ? double(bits) : -1 - double(ones - bits);
      case Form::kFloat:
        return type.bytes == 4 ? float_of<float>(std::uint32_t(bits)) : float_of<double>(bits);
      default:
        return double(bits);
    }
  }
};

/// The definition has been checked, and so has the length of each message that follows it.
Field field_of(const Byte* definition, int number) {
  Index offset = 1;
  for (Index i = 0; i < definition[kCountAt]; ++i) {
    const Byte* field = definition + kFieldsAt + kFieldBytes * i;
    const std::size_t base = field[2] & 0x1FU;
    if (field[0] == number && base < kBaseTypes.size() && kBaseTypes[base].form != Form::kText) {
      const BaseType type = kBaseTypes[base];
      return {offset, field[1] / type.bytes, type, definition[kOrderAt] == 1};
    }
    offset += field[1];
  }
  return {};
}

/// Moves `at` past a count and that many fields, and adds their sizes. False if they overrun `end`.
bool skip_fields(const Byte*& at, const Byte* end, Index& message_bytes) {
  if (at == end || end - at < 1 + kFieldBytes * at[0]) return false;
  const Byte* const stop = at + 1 + kFieldBytes * at[0];
  for (++at; at < stop; at += kFieldBytes) message_bytes += at[1];
  return true;
}

/// Returns the end of the definition at `at`, or null if it is damaged.
const Byte* check_definition(const Byte* at, const Byte* end, Index& message_bytes) {
  if (end - at <= kCountAt || at[kOrderAt] > 1) return nullptr;
  const Byte* after = at + kCountAt;
  message_bytes = 1;
  if (!skip_fields(after, end, message_bytes)) return nullptr;
  if ((at[0] & kDeveloperFields) != 0 && !skip_fields(after, end, message_bytes)) return nullptr;
  return after;
}

std::size_t local_type(Byte header) {
  return (header & kShortTime) != 0 ? (header >> 5) & 3U : header & 15U;
}

/// Returns the time at a data message, from the one before it, which is negative if there is none.
std::int64_t time_at(const Byte* header, const Field& stamp, std::int64_t before_s) {
  if ((header[0] & kShortTime) != 0 && before_s >= 0) {
    return before_s + ((header[0] - before_s) & 31);
  }
  if (stamp.count * stamp.type.bytes != 4) return before_s;
  const std::uint64_t time_s = bits_at(header + stamp.offset, 4, stamp.big_endian);
  return time_s == kNoTime ? before_s : std::int64_t(time_s);
}

constexpr std::size_t kSlices = 16;
using CrcTables = std::array<std::array<std::uint16_t, 256>, kSlices>;

/// Table k holds what a byte does to the CRC-16/ARC when k more bytes follow it.
constexpr CrcTables crc_tables() {
  CrcTables tables{};
  for (std::size_t byte = 0; byte < 256; ++byte) {
    auto crc = std::uint16_t(byte);
    for (int bit = 0; bit < 8; ++bit) crc = std::uint16_t(crc >> 1 ^ (crc & 1) * 0xA001);
    tables[0][byte] = crc;
  }
  for (std::size_t k = 1; k < kSlices; ++k) {
    for (std::size_t byte = 0; byte < 256; ++byte) {
      const std::uint16_t before = tables[k - 1][byte];
      tables[k][byte] = std::uint16_t(before >> 8 ^ tables[0][before & 0xFFU]);
    }
  }
  return tables;
}

unsigned crc_of(const Byte* at, const Byte* end) {
  static constexpr CrcTables kTables = crc_tables();
  unsigned crc = 0;
  for (; end - at >= Index{kSlices}; at += kSlices) {
    unsigned next = 0;
    for (std::size_t i = 2; i < kSlices; ++i) next ^= kTables[kSlices - 1 - i][at[i]];
    crc =
        next ^ kTables[kSlices - 1][(crc ^ at[0]) & 0xFFU] ^ kTables[kSlices - 2][crc >> 8 ^ at[1]];
  }
  for (; at < end; ++at) crc = crc >> 8 ^ kTables[0][(crc ^ at[0]) & 0xFFU];
  return crc;
}

bool starts_a_file(const Byte* at, const Byte* end) {
  return end - at >= kShortestHeader && at[0] >= kShortestHeader &&
         std::memcmp(at + 8, ".FIT", 4) == 0;
}

}  // namespace

FitMessages::FitMessages(std::string_view file, const std::vector<int>& numbers)
    : file_(bytes_of(file)) {
  for (const int number : numbers) messages_[number];
  const Byte* const end = file_ + file.size();
  for (const Byte* at = file_; whole_ && starts_a_file(at, end);) {
    const Byte* const first = at + std::min<Index>(at[0], end - at);
    // A device that never closed the file leaves its size at 0.
    const auto size = std::int64_t(bits_at(at + 4, 4, false));
    const Byte* const last = size > 0 && size < end - first ? first + size : end;
    whole_ = walk(first, last) == last && end - last >= kChecksumBytes;
    if (!whole_) break;
    // A checksum of 0 means that none was computed.
    if (last[0] != 0 || last[1] != 0) checksums_hold_ &= crc_of(at, last + kChecksumBytes) == 0;
    at = last + kChecksumBytes;
  }
}

/// Notes each wanted message, and returns where the messages end.
const Byte* FitMessages::walk(const Byte* at, const Byte* end) {
  struct Layout {
    const Byte* definition = nullptr;
    Index message_bytes = 0;
    Field stamp;
    std::vector<Message>* found = nullptr;
  };
  std::array<Layout, kLocalTypes> layouts;
  std::int64_t time_s = -1;
  while (at < end && total_ < kMostMessages) {
    Layout& layout = layouts[local_type(at[0])];
    if ((at[0] & (kShortTime | kDefinition)) == kDefinition) {
      const Byte* const after = check_definition(at, end, layout.message_bytes);
      if (after == nullptr) break;
      const auto wanted = messages_.find(int(bits_at(at + kNumberAt, 2, at[kOrderAt] == 1)));
      layout.definition = at;
      layout.stamp = field_of(at, kTimestampField);
      layout.found = wanted == messages_.end() ? nullptr : &wanted->second;
      at = after;
      continue;
    }
    if (layout.definition == nullptr || end - at < layout.message_bytes) break;
    time_s = time_at(at, layout.stamp, time_s);
    if (layout.found != nullptr) {
      layout.found->push_back({at, layout.definition, time_s});
      ++total_;
    }
    at += layout.message_bytes;
  }
  return at;
}

const std::vector<FitMessages::Message>& FitMessages::of(int number) const {
  return messages_.at(number);
}

template <class Visit>
void FitMessages::each(int number, int field, const Visit& visit) const {
  std::array<const Byte*, kLocalTypes> definitions{};
  std::array<Field, kLocalTypes> fields;
  Index row = 0;
  for (const Message& message : of(number)) {
    const std::size_t local = local_type(message.header[0]);
    if (definitions[local] != message.definition) {
      definitions[local] = message.definition;
      fields[local] = field_of(message.definition, field);
    }
    visit(row++, message.header, fields[local]);
  }
}

void FitMessages::places(int number, double* offsets, double* times_s) const {
  for (const Message& message : of(number)) {
    *offsets++ = double(message.header - file_);
    *times_s++ = message.time_s < 0 ? kNan : double(message.time_s);
  }
}

void FitMessages::first_values(int number, int field, double* values) const {
  each(number, field, [&](Index row, const Byte* header, const Field& found) {
    values[row] = found.count > 0 ? found.value(header, 0) : kNan;
  });
}

FitMessages::Values FitMessages::all_values(int number, int field) const {
  Values all;
  each(number, field, [&](Index row, const Byte* header, const Field& found) {
    for (Index i = 0; i < found.count; ++i) {
      const double value = found.value(header, i);
      if (std::isnan(value)) continue;
      all.values.push_back(value);
      all.keys.push_back(256 * std::int64_t{row} + i);
    }
  });
  return all;
}

}  // namespace vo2kit::decode
