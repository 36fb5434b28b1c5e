#include "arrays.hpp"
#include "register.hpp"
#include "vo2kit/decode.hpp"

namespace vo2kit::bindings {
namespace {

using Samples = py::array_t<float, py::array::c_style>;

/// Binds a decoder that writes its samples to `out`. It returns a table with a row for each entry,
/// whose fields are all of type `Field`, and then the piece's counts.
template <class Field, class Entry>
void def_decoder(py::module_& module, const char* name,
                 decode::Piece<Entry> (*decoder)(std::string_view, bool, float*)) {
  const auto call = [decoder](const py::buffer& data, bool last, Samples out) {
    const py::buffer_info held = data.request();
    if (held.ndim != 1 || held.strides[0] != 1) throw std::invalid_argument("Give plain bytes.");
    const std::string_view bytes(static_cast<const char*>(held.ptr), std::size_t(held.size));
    if (out.size() < 3 * (Index(bytes.size()) / decode::kLeastSampleBytes)) {
      throw std::invalid_argument("There is too little room for the samples.");
    }
    float* xyz = out.mutable_data();
    const auto piece = without_gil([=] { return decoder(bytes, last, xyz); });
    const py::array_t<Field> table(
        {Index(piece.entries.size()), Index{sizeof(Entry) / sizeof(Field)}},
        reinterpret_cast<const Field*>(piece.entries.data()));
    return py::make_tuple(table, piece.used_bytes, piece.missing_samples, piece.damaged_entries);
  };
  module.def(name, call, py::arg(), py::arg(), py::arg().noconvert());
}

py::array sample_times(const py::array& blocks, Index samples) {
  const View<const double> rows = view_of<double>(blocks);
  return fill_column<double>(
      samples, [=](double* out) { decode::sample_times(rows, packed(out, samples)); });
}

}  // namespace

void register_decode(py::module_& module) {
  def_decoder<double>(module, "cwa_blocks", decode::cwa_blocks);
  def_decoder<std::int64_t>(module, "gt3x_records", decode::gt3x_records);
  def_decoder<std::int64_t>(module, "gt3x_skim", decode::gt3x_skim);
  def_decoder<std::int64_t>(module, "gt3x_activity", decode::gt3x_activity);
  def_decoder<double>(module, "geneactiv_pages", decode::geneactiv_pages);
  module.def("sample_times", sample_times);
}

}  // namespace vo2kit::bindings
