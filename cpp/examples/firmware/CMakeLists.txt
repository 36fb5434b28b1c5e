add_library(board OBJECT board.c)
target_include_directories(board PUBLIC .)
target_link_options(board PUBLIC -nostartfiles "-L${CMAKE_CURRENT_SOURCE_DIR}" -T${VO2KIT_BOARD}.ld)

# Links `name`.elf, with the methods that follow, and writes `name`.map.
function(add_firmware name)
  add_executable(${name} firmware.c print.c)
  set_target_properties(${name} PROPERTIES SUFFIX .elf LINKER_LANGUAGE C)
  target_link_libraries(${name} PRIVATE board vo2kit::c)
  target_link_options(${name} PRIVATE "LINKER:-Map=${CMAKE_CURRENT_BINARY_DIR}/${name}.map")
  foreach(method IN LISTS ARGN)
    string(TOUPPER ${method} upper)
    string(APPEND methods "X(${method},${upper})")
  endforeach()
  target_compile_options(${name} PRIVATE "-DMETHODS(X)=${methods}")
endfunction()

foreach(method treadmill squat ruffier)
  add_firmware(${method} ${method})
endforeach()

# This image also keeps each function of the C interface that it does not call.
add_firmware(everything treadmill squat ruffier daily level workout)
string(REGEX MATCHALL "VO2_API [^(;#]+\\(" functions "${c_header}")
list(TRANSFORM functions REPLACE "^.*(vo2_[a-z0-9_]+)\\($" "LINKER:--require-defined=\\1")
target_link_options(everything PRIVATE ${functions})
target_sources(everything PRIVATE storage.c)
target_compile_definitions(everything PRIVATE EVERYTHING)
