#include "vo2kit/fit.hpp"

#include <cstddef>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::vector<int> numbers{0, 20, 78, 132, 165};
  const vo2kit::decode::FitMessages messages({reinterpret_cast<const char*>(data), size}, numbers);
  for (const int number : numbers) {
    std::vector<double> first(std::size_t(messages.count(number)));
    std::vector<double> second(first.size());
    messages.places(number, first.data(), second.data());
    for (const int field : {0, 2, 3, 5, 6, 10, 253}) {
      messages.first_values(number, field, first.data());
      messages.all_values(number, field);
    }
  }
  return 0;
}
