#include <array>
#include <cstdint>
#include <cstdlib>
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
  // The plain way through the cells, which a lone one takes, is the oracle of the quick one.
  if (text::parse_numbers(lines, {';', '.', 2}, kPlaces.data(),
                          vo2kit::packed(values.data(), rows, 2))) {
    std::string_view rest = lines;
    for (std::size_t row = 0; !rest.empty(); ++row) {
      const std::string_view line = rest.substr(0, rest.find('\n') + 1);
      std::array<double, 2> alone{};
      const bool read = text::parse_numbers(line, {';', '.', 2}, kPlaces.data(),
                                            vo2kit::packed(alone.data(), 1, 2));
      if (!read || alone[0] != values[2 * row] || alone[1] != values[2 * row + 1]) std::abort();
      rest.remove_prefix(line.size());
    }
  }
  std::vector<char> plain(size);
  text::plain_newlines(lines, plain.data());
  return 0;
}
