#include "causal/archive.hpp"

namespace vo2kit::causal {

std::uint8_t Archive::byte(std::uint8_t value) {
  if (size_ >= capacity_) {
    sound_ = false;
    if (restoring()) value = 0;
  } else if (mode_ == kSave) {
    bytes_[size_] = value;
  } else if (restoring()) {
    value = bytes_[size_];
  } else {
    sound_ &= bytes_[size_] == value;
  }
  ++size_;
  // The polynomial of zlib and Ethernet, a bit at a time, which needs no table in flash.
  remainder_ ^= value;
  for (int bit = 0; bit < 8; ++bit) {
    remainder_ = remainder_ >> 1U ^ ((remainder_ & 1U) != 0 ? 0xEDB88320U : 0U);
  }
  return value;
}

std::uint64_t Archive::fixed(std::uint64_t bits, int width) {
  std::uint64_t kept = 0;
  for (int shift = 0; shift < 8 * width; shift += 8) {
    kept |= std::uint64_t{byte(std::uint8_t(bits >> shift))} << shift;
  }
  return kept;
}

std::int64_t Archive::whole(std::int64_t value) {
  constexpr unsigned kMore = 0x80;
  std::uint64_t left = value < 0 ? ~(std::uint64_t(value) << 1U) : std::uint64_t(value) << 1U;
  std::uint64_t kept = 0;
  for (int shift = 0; shift < 64; shift += 7, left >>= 7U) {
    const unsigned piece = byte(std::uint8_t(left < kMore ? left : left | kMore));
    kept |= std::uint64_t{piece % kMore} << shift;
    if (piece < kMore) break;
  }
  return std::int64_t((kept & 1U) != 0 ? ~(kept >> 1U) : kept >> 1U);
}

void Archive::count(int& n, int most) {
  keep(n);
  if (n >= 0 && n <= most) return;
  n = 0;
  sound_ = false;
}

}  // namespace vo2kit::causal
