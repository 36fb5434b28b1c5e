#pragma once

#include <cstdint>
#include <cstdlib>
#include <vector>

#include "vo2kit/decode.hpp"

/// Decodes the bytes as a middle piece and as the last, with no more room than is promised.
template <class Decoder>
void decode_as_pieces(const Decoder& decoder, const std::uint8_t* data, std::size_t size) {
  const std::size_t room = size / vo2kit::decode::kLeastSampleBytes;
  for (const bool last : {false, true}) {
    std::vector<float> xyz(3 * room);
    const auto piece = decoder({reinterpret_cast<const char*>(data), size}, last, xyz.data());
    std::size_t samples = 0;
    for (const auto& entry : piece.entries) samples += std::size_t(entry.samples);
    if (samples > room || std::size_t(piece.used_bytes) > size) std::abort();
    // What is held over for the next piece must not pile up.
    if (!last && size - std::size_t(piece.used_bytes) > (1 << 17)) std::abort();
  }
}
