// The layout is that of Open Movement's Docs/ax3/cwa.h.

#include "decode/bytes.hpp"
#include "vo2kit/decode.hpp"

namespace vo2kit::decode {
namespace {

constexpr Index kBlockBytes = 512;
constexpr Index kSamplesAt = 30;
constexpr Index kSampleBytes = 480;
constexpr Byte kPacked = 0x30;

/// By the number of axes and of bytes for each. 0 for a packing that is not known.
Index bytes_per_sample(Byte packing) {
  if (packing == kPacked) return 4;
  return packing == 0x32 || packing == 0x62 || packing == 0x92 ? 2 * (packing >> 4) : 0;
}

bool checksum_holds(const Byte* block) {
  std::uint16_t sum = 0;
  for (Index i = 0; i < kBlockBytes; i += 2) {
    sum = std::uint16_t(sum + load<std::uint16_t>(block + i));
  }
  return sum == 0;
}

/// Each word is three signed values of 10 bits, and in the top two how far to shift them.
void unpack_words(const Byte* words, Index count, float* xyz) {
  for (Index i = 0; i < count; ++i) {
    const auto word = load<std::uint32_t>(words + 4 * i);
    const float g = float(1 << (word >> 30)) / 256;
    for (int axis = 0; axis < 3; ++axis) {
      xyz[3 * i + axis] = g * signed_bits<10>(word >> (10 * axis));
    }
  }
}

void unpack_shorts(const Byte* block, Index count, Index stride, float* xyz) {
  const float g = 1 / float(256 << (load<std::uint16_t>(block + 18) >> 13));
  // With a gyroscope, its three axes come first.
  const Byte* at = block + kSamplesAt + (stride > 6 ? 6 : 0);
  for (Index i = 0; i < count; ++i) {
    for (Index axis = 0; axis < 3; ++axis) {
      xyz[3 * i + axis] = g * float(load<std::int16_t>(at + i * stride + 2 * axis));
    }
  }
}

CwaBlock timing(const Byte* block, Index count) {
  const auto stamp = load<std::uint32_t>(block + 14);
  const auto field = [=](int shift, int bits) { return int(stamp >> shift) & ((1 << bits) - 1); };
  const double second = seconds_since_1970(2000 + field(26, 6), field(22, 4), field(17, 5),
                                           field(12, 5), field(6, 6), field(0, 6));
  const auto sequence = double(load<std::uint32_t>(block + 10));
  const double offset = load<std::int16_t>(block + 26);
  // The first firmware has no code for the rate, and writes the rate where the offset is now.
  if (block[24] == 0) return {double(count), sequence, second, 0, 0, offset};
  const int fraction = load<std::uint16_t>(block + 4);
  const double fraction_s = fraction >= 0x8000 ? (fraction - 0x8000) / 32'768.0 : 0;
  const double rate_hz = 3200.0 / (1 << (15 - (block[24] & 15)));
  return {double(count), sequence, second, fraction_s, offset, rate_hz};
}

}  // namespace

Piece<CwaBlock> cwa_blocks(std::string_view bytes, bool /*last*/, float* xyz) {
  Piece<CwaBlock> piece;
  piece.entries.reserve(bytes.size() / kBlockBytes);
  for (; piece.used_bytes + kBlockBytes <= Index(bytes.size()); piece.used_bytes += kBlockBytes) {
    const Byte* block = bytes_of(bytes) + piece.used_bytes;
    const auto mark = load<std::uint16_t>(block);
    const bool unused = mark == 0 || mark == 0xFFFF;
    if (unused) continue;
    const Index count = load<std::uint16_t>(block + 28), stride = bytes_per_sample(block[25]);
    const CwaBlock entry = timing(block, count);
    if (block[0] != 'A' || block[1] != 'X' || !checksum_holds(block) || stride == 0 ||
        count * stride > kSampleBytes || entry.rate_hz <= 0) {
      ++piece.damaged_entries;
      continue;
    }
    if (count == 0) continue;
    if (block[25] == kPacked) {
      unpack_words(block + kSamplesAt, count, xyz);
    } else {
      unpack_shorts(block, count, stride, xyz);
    }
    piece.missing_samples += mark_missing(xyz, count);
    piece.entries.push_back(entry);
    xyz += 3 * count;
  }
  return piece;
}

}  // namespace vo2kit::decode
