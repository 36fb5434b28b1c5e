#pragma once

// What surrounds every saved state: "VO2S", a byte each for the version and the kind of object,
// four for the whole length, then the state, and last the CRC-32 of all before it.

#include "causal/archive.hpp"
#include "vo2kit/vo2kit.h"

namespace vo2kit::capi {

using causal::Archive;

struct Frame {
  static constexpr std::uint32_t kMagic = 0x53324F56;
  static constexpr int kHeadBytes = 10, kTailBytes = 4;

  /// Returns false for bytes that are not ours, or that a later version wrote.
  bool keep_head(Archive& a) {
    const bool ours = a.fixed(kMagic, 4) == kMagic;
    const bool known = a.fixed(causal::kStateVersion, 1) == causal::kStateVersion;
    kind = std::uint8_t(a.fixed(kind, 1));
    bytes = std::uint32_t(a.fixed(bytes, 4));
    return ours && known;
  }

  /// Checks all of a state. On success `a` stands after its head.
  vo2_status open(const void* state, std::size_t n, Archive& a) {
    if (state == nullptr) return VO2_BAD_ARGUMENT;
    if (!keep_head(a) || bytes > n || bytes < kHeadBytes + kTailBytes) return VO2_BAD_STATE;
    Archive rest = a;
    while (rest.size() < bytes - kTailBytes) rest.fixed(0, 1);
    const std::uint32_t checksum = rest.checksum();
    return rest.fixed(0, kTailBytes) == checksum ? VO2_OK : VO2_BAD_STATE;
  }

  /// Whether restoring took the state, and no more.
  vo2_status close(const Archive& a) const {
    return a.sound() && a.size() == bytes - kTailBytes ? VO2_OK : VO2_BAD_STATE;
  }

  /// `keep(archive)` is called twice, first to find the length.
  template <class Keep>
  vo2_status save(void* state, std::size_t capacity, std::size_t* size, const Keep& keep) {
    if (size == nullptr || (state == nullptr && capacity > 0)) return VO2_BAD_ARGUMENT;
    for (const std::size_t room : {std::size_t{0}, capacity}) {
      Archive a(Archive::kSave, state, room);
      keep_head(a);
      keep(a);
      a.fixed(a.checksum(), kTailBytes);
      *size = bytes = std::uint32_t(a.size());
      if (bytes > capacity) return VO2_SMALL_OUTPUT;
    }
    return VO2_OK;
  }

  std::uint8_t kind = 0;
  std::uint32_t bytes = 0;
};

}  // namespace vo2kit::capi
