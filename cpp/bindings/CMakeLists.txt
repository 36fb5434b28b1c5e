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

# The judges, with their trace. They round as the C interface's do, because the flags are the same.
include(../src/sources.cmake)
list(TRANSFORM vo2kit_judge_sources PREPEND ../src/)
pybind11_add_module(_judges NO_EXTRAS ${vo2kit_judge_sources} ../src/capi/messages.cpp
  judge_logs.cpp judge_module.cpp judge_treadmill.cpp)
target_compile_definitions(_judges PRIVATE VO2KIT_HOSTED)
target_compile_options(_judges PRIVATE ${arithmetic})
target_include_directories(_judges PRIVATE ../src)
target_link_libraries(_judges PRIVATE vo2kit::stream)
install(TARGETS _judges DESTINATION vo2kit COMPONENT python)
