#include "pieces.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  decode_as_pieces(vo2kit::decode::geneactiv_pages, data, size);
  return 0;
}
