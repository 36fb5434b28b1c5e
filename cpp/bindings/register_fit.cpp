#include <pybind11/stl.h>

#include "arrays.hpp"
#include "register.hpp"
#include "vo2kit/fit.hpp"

namespace vo2kit::bindings {
namespace {

using decode::FitMessages;

FitMessages find_messages(const py::bytes& file, const std::vector<int>& numbers) {
  const std::string_view bytes = file;
  return without_gil([&] { return FitMessages(bytes, numbers); });
}

py::tuple places(const FitMessages& messages, int number) {
  py::array_t<double> offsets = new_array<double>({messages.count(number)}, {1});
  double* const at = offsets.mutable_data();
  const py::array times_s = fill_column<double>(
      messages.count(number), [&](double* out) { messages.places(number, at, out); });
  return py::make_tuple(offsets, times_s);
}

py::array first_values(const FitMessages& messages, int number, int field) {
  return fill_column<double>(messages.count(number),
                             [&](double* out) { messages.first_values(number, field, out); });
}

py::tuple all_values(const FitMessages& messages, int number, int field) {
  const auto all = without_gil([&] { return messages.all_values(number, field); });
  return py::make_tuple(to_array(all.values), to_array(all.keys));
}

}  // namespace

void register_fit(const py::module_& module) {
  py::class_<FitMessages>(module, "FitMessages")
      .def(py::init(&find_messages), py::keep_alive<1, 2>())
      .def("whole", &FitMessages::whole)
      .def("checksums_hold", &FitMessages::checksums_hold)
      .def("count", &FitMessages::count)
      .def("places", places)
      .def("first_values", first_values)
      .def("all_values", all_values);
}

}  // namespace vo2kit::bindings
