add_library(board OBJECT board.c)
target_include_directories(board PUBLIC .)
target_link_options(board PUBLIC -nostartfiles "-L${CMAKE_CURRENT_SOURCE_DIR}" -T${VO2KIT_BOARD}.ld)

# The C interface again, for link-time optimisation, which takes 1.6 kB off a small image.
# Without -fconserve-stack it would merge frames that are never needed together.
get_target_property(sources vo2kit_c_objects SOURCES)
list(TRANSFORM sources PREPEND "${PROJECT_SOURCE_DIR}/cpp/src/")
add_library(vo2kit_c_lto STATIC ${sources})
set_target_properties(vo2kit_c_lto PROPERTIES INTERPROCEDURAL_OPTIMIZATION ON)
target_compile_options(vo2kit_c_lto PRIVATE $<TARGET_PROPERTY:vo2kit_c_objects,COMPILE_OPTIONS>
  -fconserve-stack)
target_include_directories(vo2kit_c_lto PRIVATE "${PROJECT_SOURCE_DIR}/cpp/src")
target_link_libraries(vo2kit_c_lto PUBLIC vo2kit_stream ${libm})

# Links `name`.elf from `library`, with the methods that follow, and writes `name`.map.
function(add_firmware name library)
  add_executable(${name} firmware.c print.c)
  set_target_properties(${name} PROPERTIES SUFFIX .elf LINKER_LANGUAGE C)
  target_link_libraries(${name} PRIVATE board ${library})
  target_link_options(${name} PRIVATE "LINKER:-Map=${CMAKE_CURRENT_BINARY_DIR}/${name}.map")
  foreach(method IN LISTS ARGN)
    string(TOUPPER ${method} upper)
    string(APPEND methods "X(${method},${upper})")
  endforeach()
  target_compile_options(${name} PRIVATE "-DMETHODS(X)=${methods}")
endfunction()

foreach(method treadmill squat ruffier)
  add_firmware(${method} vo2kit_c_lto ${method})
endforeach()

# This image also keeps each function of the C interface that it does not call.
add_firmware(everything vo2kit::c treadmill squat ruffier daily level workout)
string(REGEX MATCHALL "VO2_API [^(;#]+\\(" functions "${c_header}")
list(TRANSFORM functions REPLACE "^.*(vo2_[a-z0-9_]+)\\($" "LINKER:--require-defined=\\1")
target_link_options(everything PRIVATE ${functions})
target_sources(everything PRIVATE storage.c)
target_compile_definitions(everything PRIVATE EVERYTHING)
