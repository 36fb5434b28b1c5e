#pragma once

#include <pybind11/pybind11.h>

namespace vo2kit::bindings {

void register_beats(pybind11::module_& module);
void register_decode(pybind11::module_& module);
void register_dsp(pybind11::module_& module);
void register_fit(const pybind11::module_& module);
void register_motion(pybind11::module_& module);
void register_text(pybind11::module_& module);

}  // namespace vo2kit::bindings
