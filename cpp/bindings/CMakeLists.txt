find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(_core NO_EXTRAS
  module.cpp register_beats.cpp register_decode.cpp register_dsp.cpp register_motion.cpp
  register_fit.cpp register_text.cpp result_memory.cpp)
target_link_libraries(_core PRIVATE vo2kit::vo2kit)
install(TARGETS _core DESTINATION vo2kit COMPONENT python)

# The C interface, apart so that `import vo2kit` need not load it.
pybind11_add_module(_stream NO_EXTRAS stream_kernels.cpp stream_module.cpp)
target_link_libraries(_stream PRIVATE vo2kit::c)
install(TARGETS _stream DESTINATION vo2kit COMPONENT python)
