#include "pieces.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  decode_as_pieces(vo2kit::decode::gt3x_records, data, size);
  decode_as_pieces(vo2kit::decode::gt3x_activity, data, size);
  decode_as_pieces(vo2kit::decode::gt3x_skim, data, size);
  return 0;
}
