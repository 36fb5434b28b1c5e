#include <pybind11/stl.h>

#include <memory>

#include "arrays.hpp"
#include "register.hpp"
#include "vo2kit/text.hpp"

namespace vo2kit::bindings {
namespace {

py::object parse_numbers(const py::bytes& block, char delimiter, char decimal_mark,
                         Index cells_per_line, const std::vector<Index>& places,
                         const std::optional<std::tuple<Index, char, bool>>& dates) {
  const std::string_view lines = block;
  const Index rows = without_gil([=] { return text::count_lines(lines); });
  // A run of bare newlines must not reserve a wide row for each.
  if (rows * cells_per_line > Index(lines.size())) return py::none();
  py::array_t<double> out = new_array<double>({rows, Index(places.size())}, {1, rows});
  const View<double> view = strided(out.mutable_data(), out);
  text::Layout layout{delimiter, decimal_mark, cells_per_line};
  if (dates) std::tie(layout.dates.place, layout.dates.first, layout.dates.zoned) = *dates;
  if (without_gil([&] { return text::parse_numbers(lines, layout, places.data(), view); })) {
    return std::move(out);
  }
  return py::none();
}

py::bytes plain_newlines(const py::bytes& piece) {
  const std::string_view text = piece;
  const std::unique_ptr<char[]> out(new char[text.size()]);
  return {out.get(), without_gil([&] { return text::plain_newlines(text, out.get()); })};
}

using Column = py::array_t<double, py::array::c_style | py::array::forcecast>;

bool stack_axes(const Column& x, const Column& y, const Column& z, py::array& out) {
  const Index rows = view_of<float>(out).rows;
  if (x.size() != rows || y.size() != rows || z.size() != rows) {
    throw std::invalid_argument("Each axis needs a value for each row.");
  }
  const View<float> view = strided(static_cast<float*>(out.mutable_data()), out);
  return without_gil([&] { return text::stack_axes(x.data(), y.data(), z.data(), view); });
}

}  // namespace

void register_text(py::module_& module) {
  module.def("parse_numbers", parse_numbers, py::arg(), py::arg(), py::arg(), py::arg(), py::arg(),
             py::arg() = py::none());
  module.def("plain_newlines", plain_newlines);
  module.def("stack_axes", stack_axes);
}

}  // namespace vo2kit::bindings
