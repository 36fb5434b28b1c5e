#include "pieces.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  // Nearly every change breaks a checksum, so those of every other block are mended.
  std::vector<std::uint8_t> bytes(data, data + size);
  for (std::size_t at = 0; at + 512 <= size; at += 1024) {
    unsigned rest = 0;
    for (std::size_t i = at; i < at + 510; i += 2) rest -= data[i] + 256U * data[i + 1];
    bytes[at + 510] = std::uint8_t(rest);
    bytes[at + 511] = std::uint8_t(rest >> 8);
  }
  decode_as_pieces(vo2kit::decode::cwa_blocks, bytes.data(), size);
  return 0;
}
