// The layout is that of ActiGraph's GT3X-File-Format and NHANES-GT3X-File-Format.

#include <algorithm>

#include "decode/bytes.hpp"
#include "vo2kit/decode.hpp"

namespace vo2kit::decode {
namespace {

constexpr Byte kSeparator = 0x1E;
constexpr Index kHeaderBytes = 8;
constexpr Index kPackedYxz = 0, kShorts = 26, kPackedXyz = 27;

/// Values of 12 bits, the highest bit first. A sample takes four bytes and a half.
void unpack_12_bits(const Byte* payload, Index count, bool y_first, float* xyz) {
  for (Index i = 0; i < count; ++i) {
    const Byte* at = payload + 9 * i / 2;
    std::uint64_t bits = 0;
    for (int k = 0; k < 5; ++k) bits = bits << 8 | at[k];
    bits >>= i % 2 == 0 ? 4 : 0;
    xyz[3 * i + (y_first ? 1 : 0)] = signed_bits<12>(std::uint32_t(bits >> 24));
    xyz[3 * i + (y_first ? 0 : 1)] = signed_bits<12>(std::uint32_t(bits >> 12));
    xyz[3 * i + 2] = signed_bits<12>(std::uint32_t(bits));
  }
}

void unpack_shorts(const Byte* payload, Index count, float* xyz) {
  for (Index i = 0; i < 3 * count; ++i) xyz[i] = load<std::int16_t>(payload + 2 * i);
}

/// Whether any three values in a row are 0. That is quicker to find than whether a sample's are.
bool has_three_zeros(const Byte* shorts, Index count) {
  std::int16_t found = 0;
  for (Index i = 0; i + 2 < count; ++i) {
    const auto value = [=](Index k) { return load<std::int16_t>(shorts + 2 * (i + k)); };
    found = std::int16_t(found | -int((value(0) | value(1) | value(2)) == 0));
  }
  return found != 0;
}

bool is_padding(Byte byte) { return byte == 0 || byte == 0xFF; }

/// Tells whether the bytes of a span have the exclusive or of a sound record.
class Checksums {
 public:
  explicit Checksums(std::string_view bytes) : bytes_(bytes) {}

  bool hold(Index first, Index end) {
    const Byte* data = bytes_of(bytes_);
    if (!running_.empty())
      return (running_[std::size_t(first)] ^ running_[std::size_t(end)]) == 0xFF;
    Byte sum = 0;
    for (Index i = first; i < end; ++i) sum ^= data[i];
    if (sum == 0xFF) return true;
    // After damage any byte may start a record, and summing each anew would take quadratic time.
    running_.resize(bytes_.size() + 1);
    for (std::size_t i = 0; i < bytes_.size(); ++i) running_[i + 1] = running_[i] ^ data[i];
    return false;
  }

 private:
  std::string_view bytes_;
  std::vector<Byte> running_;
};

/// Adds a sound record, and returns where the next one's samples go.
float* take(Gt3xRecord record, const Byte* data, float* xyz, Piece<Gt3xRecord>& piece) {
  const bool packed = record.type == kPackedYxz || record.type == kPackedXyz;
  const bool sampled = packed || record.type == kShorts;
  const auto count = Index(!sampled ? 0 : packed ? 2 * record.size / 9 : record.size / 6);
  // A payload of one byte marks a USB connection.
  if (sampled && count == 0 && record.size > 1) ++piece.damaged_entries;
  record.samples = count;
  piece.entries.push_back(record);
  if (xyz == nullptr) return xyz;
  const Byte* payload = data + record.at;
  if (packed) {
    unpack_12_bits(payload, count, record.type == kPackedYxz, xyz);
  } else {
    unpack_shorts(payload, count, xyz);
  }
  if (packed || has_three_zeros(payload, 3 * count)) {
    piece.missing_samples += mark_missing(xyz, count);
  }
  return xyz + 3 * count;
}

}  // namespace

Piece<Gt3xRecord> gt3x_records(std::string_view bytes, bool last, float* xyz) {
  Piece<Gt3xRecord> piece;
  Checksums checksums(bytes);
  const Byte* data = bytes_of(bytes);
  const auto size = Index(bytes.size());
  // Where a record is due. Damage that is found elsewhere is part of what was counted already.
  Index due = 0;
  Index at = 0, cut_at = size;
  for (; at < size; ++at) {
    if (is_padding(data[at])) {
      due += Index(at == due);
      continue;
    }
    Index end = at;
    if (data[at] == kSeparator) {
      const Index payload = at + kHeaderBytes <= size ? load<std::uint16_t>(data + at + 6) : 0;
      end = at + kHeaderBytes + payload + 1;
      if (end > size && !last) break;
      if (end > size) {
        cut_at = std::min(cut_at, at);
        continue;
      }
      const bool leads_on = end == size || data[end] == kSeparator || is_padding(data[end]);
      if (leads_on && checksums.hold(at, end)) {
        piece.damaged_entries += Index(cut_at == due);
        const auto second = load<std::uint32_t>(data + at + 2);
        xyz = take({0, data[at + 1], second, at + kHeaderBytes, payload}, data, xyz, piece);
        due = end;
        at = end - 1;
        cut_at = size;
        continue;
      }
    }
    if (at == due) {
      ++piece.damaged_entries;
      due = end;
    }
  }
  piece.used_bytes = std::min(at, cut_at);
  return piece;
}

Piece<Gt3xRecord> gt3x_skim(std::string_view bytes, bool last, float* /*xyz*/) {
  return gt3x_records(bytes, last, nullptr);
}

Piece<Gt3xRecord> gt3x_activity(std::string_view bytes, bool last, float* xyz) {
  // Two samples fill nine bytes, and an odd one at the end fills five.
  const auto size = Index(bytes.size());
  Piece<Gt3xRecord> piece;
  piece.used_bytes = size / 9 * 9 + (last && size % 9 >= 5 ? 5 : 0);
  take({0, kPackedYxz, 0, 0, piece.used_bytes}, bytes_of(bytes), xyz, piece);
  return piece;
}

}  // namespace vo2kit::decode
