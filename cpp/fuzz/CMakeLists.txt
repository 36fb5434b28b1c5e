# A project of its own, since it needs Clang and none of the batch kernels. Each source here is a target.
cmake_minimum_required(VERSION 3.20)
project(vo2kit_fuzz LANGUAGES CXX)
enable_testing()

set(SECONDS 5 CACHE STRING "How long each target runs")
set(CMAKE_CXX_STANDARD 17)
add_compile_options(-O1 -gline-tables-only -fno-sanitize-recover=all
  -fsanitize=fuzzer-no-link,address,undefined,float-cast-overflow)
add_link_options(-fsanitize=fuzzer,address,undefined)

file(GLOB decoders CONFIGURE_DEPENDS ../src/decode/*.cpp ../src/text/*.cpp)
add_library(decoders STATIC ${decoders})
target_include_directories(decoders PUBLIC ../include PRIVATE ../src)

include(../src/sources.cmake)
list(TRANSFORM vo2kit_capi_sources PREPEND ../src/)
add_library(interface STATIC ${vo2kit_capi_sources})
target_include_directories(interface PUBLIC ../include PRIVATE ../src)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE decoders interface)
  file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/corpus/${name}")
  add_test(NAME ${name} COMMAND ${name} corpus/${name} -seed=1 -max_total_time=${SECONDS}
    -timeout=10 -malloc_limit_mb=256)
endforeach()
