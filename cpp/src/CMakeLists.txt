include(CheckCXXSymbolExists)

# Adds `target`, known to users as vo2kit::`name`. Further arguments are add_library's.
function(add_public_library target name)
  add_library(${target} ${ARGN})
  add_library(vo2kit::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(${target} INTERFACE
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>")
  if((top_level OR parent_has_cxx) AND NOT name STREQUAL "c")
    target_compile_features(${target} INTERFACE cxx_std_17)
  endif()
  set_property(GLOBAL APPEND PROPERTY vo2kit_libraries ${target})
endfunction()

# Adds sources that are compiled once, for the static libraries and the shared one.
function(add_objects target)
  add_library(${target} OBJECT ${ARGN})
  target_include_directories(${target} PRIVATE .)
  target_link_libraries(${target} PRIVATE vo2kit_stream)
  if(VO2KIT_SHARED)
    set_target_properties(${target} PROPERTIES CXX_VISIBILITY_PRESET default)
    # Or GCC would inline no exported function.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
  endif()
  set_property(GLOBAL APPEND PROPERTY vo2kit_objects $<TARGET_OBJECTS:${target}>)
endfunction()

# The streaming primitives: headers only, with no heap, exceptions or threads.
add_public_library(vo2kit_stream stream INTERFACE)

# The C interface. It links with libc and libm alone, so it is all that firmware compiles.
include(sources.cmake)
add_objects(vo2kit_c_objects ${vo2kit_capi_sources})
target_compile_options(vo2kit_c_objects PRIVATE ${arithmetic})
if(gnu_like)
  # A section per function lets the linker drop the methods that a program does not call.
  target_compile_options(vo2kit_c_objects PRIVATE -fno-exceptions -fno-rtti -fno-threadsafe-statics
    -ffunction-sections -fdata-sections)
endif()
if(bare_metal AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Or a loop that shifts a few values would link the whole of memmove.
  target_compile_options(vo2kit_c_objects PRIVATE -fno-tree-loop-distribute-patterns)
endif()
add_public_library(vo2kit_c c STATIC $<TARGET_OBJECTS:vo2kit_c_objects>)
target_link_libraries(vo2kit_c INTERFACE ${libm})
if(bare_metal)
  add_public_library(vo2kit vo2kit INTERFACE)
  target_link_libraries(vo2kit INTERFACE vo2kit_c)
  return()
endif()

find_package(Threads REQUIRED)
add_objects(vo2kit_batch
  beats/correct_rr.cpp
  beats/detect.cpp
  beats/ecg.cpp
  beats/motion_filter.cpp
  beats/ppg.cpp
  beats/pulse_spectra.cpp
  beats/reducer.cpp
  beats/rhythm.cpp
  beats/samples.cpp
  beats/tracker.cpp
  decode/cwa.cpp
  decode/geneactiv.cpp
  decode/gt3x.cpp
  decode/times.cpp
  decode/fit.cpp
  dsp/correlate.cpp
  dsp/filter.cpp
  dsp/filter_plan.cpp
  dsp/moving.cpp
  dsp/resample.cpp
  motion/activity.cpp
  motion/motion.cpp
  runtime/buffer.cpp
  runtime/dispatch.cpp
  runtime/jobs.cpp
  text/table.cpp)
target_link_libraries(vo2kit_batch PRIVATE Threads::Threads)

# Compiles the kernel source for one target. Further arguments are its instruction-set flags.
function(add_simd_target name vector_bytes)
  set(objects vo2kit_${name})
  add_objects(${objects} simd/target.cpp)
  set_target_properties(${objects} PROPERTIES CXX_VISIBILITY_PRESET hidden)
  target_compile_definitions(${objects} PRIVATE VO2_TARGET=${name} VO2_VECTOR_BYTES=${vector_bytes})
  list(TRANSFORM ARGN PREPEND "${gnu_option}" OUTPUT_VARIABLE instruction_sets)
  target_compile_options(${objects} PRIVATE ${arithmetic} ${instruction_sets})
  set_property(GLOBAL APPEND PROPERTY vo2kit_simd_targets ${name})
endfunction()

if(has_vectors)
  check_cxx_symbol_exists(__x86_64__ "" VO2KIT_IS_X86_64)
  check_cxx_symbol_exists(__aarch64__ "" VO2KIT_IS_AARCH64)
endif()
if(VO2KIT_IS_X86_64)
  target_compile_definitions(vo2kit_batch PRIVATE VO2KIT_X86)
  add_simd_target(scalar 0)
  add_simd_target(baseline 16)
  add_simd_target(avx2 32 -mavx2 -mfma)
  add_simd_target(avx512 64 -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl -mavx512bw)
else()
  add_simd_target(baseline 0)
endif()
if(VO2KIT_IS_AARCH64)
  target_compile_definitions(vo2kit_batch PRIVATE VO2KIT_NEON)
  add_simd_target(neon 16)
endif()

get_property(objects GLOBAL PROPERTY vo2kit_objects)
add_public_library(vo2kit vo2kit STATIC ${objects})
target_link_libraries(vo2kit PRIVATE Threads::Threads ${libm})
if(VO2KIT_SHARED)
  add_public_library(vo2kit_shared shared SHARED ${objects})
  target_link_libraries(vo2kit_shared PRIVATE Threads::Threads)
  # Windows' import library needs another name than the static library's.
  set_target_properties(vo2kit_shared PROPERTIES OUTPUT_NAME vo2kit ARCHIVE_OUTPUT_NAME vo2kit_shared
    VERSION ${abi_version}.${PROJECT_VERSION} SOVERSION ${abi_version} WINDOWS_EXPORT_ALL_SYMBOLS ON)
endif()
