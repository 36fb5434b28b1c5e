#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "vo2kit/text.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace text = vo2kit::text;
  const std::string_view lines(reinterpret_cast<const char*>(data), size);
  const vo2kit::Index rows = text::count_lines(lines);
  constexpr std::array<vo2kit::Index, 2> kPlaces{0, 1};
  std::vector<double> values(std::size_t(2 * rows));
  for (const text::Dates dates :
       {text::Dates{}, {0, 'y', true}, {0, 'y', false}, {0, 'm', false}}) {
    text::parse_numbers(lines, {';', dates.zoned ? ',' : '.', 2, dates}, kPlaces.data(),
                        vo2kit::packed(values.data(), rows, 2));
  }
  return 0;
}
