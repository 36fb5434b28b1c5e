#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <exception>
#include <stdexcept>

#include "register.hpp"
#include "vo2kit/runtime.hpp"

namespace py = pybind11;

namespace {

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 sets this signature.
void translate(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(thrown);
  } catch (const std::invalid_argument& error) {
    py::set_error(py::module_::import("vo2kit.errors").attr("Vo2kitError"), error.what());
  }
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  py::register_local_exception_translator(translate);
  module.def("simd_targets", vo2kit::simd_targets);
  module.def("simd_target", vo2kit::simd_target);
  module.def("set_simd_target", vo2kit::set_simd_target);
  module.def("threads", vo2kit::threads);
  module.def("set_threads", vo2kit::set_threads);
  vo2kit::bindings::register_beats(module);
  vo2kit::bindings::register_decode(module);
  vo2kit::bindings::register_dsp(module);
  vo2kit::bindings::register_fit(module);
  vo2kit::bindings::register_motion(module);
  vo2kit::bindings::register_text(module);
}
