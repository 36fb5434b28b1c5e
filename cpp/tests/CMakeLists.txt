# Adds the test `topic`, of `library`. Further arguments are its sources.
function(add_cases topic library)
  add_executable(${topic}_test main.cpp ${ARGN})
  target_include_directories(${topic}_test PRIVATE .)
  target_link_libraries(${topic}_test PRIVATE ${library})
  if(VO2KIT_BOARD)
    target_sources(${topic}_test PRIVATE bare_metal.cpp)
    target_compile_options(${topic}_test PRIVATE -fno-exceptions -fno-threadsafe-statics)
    target_link_libraries(${topic}_test PRIVATE board m)
    target_link_options(${topic}_test PRIVATE --specs=rdimon.specs
      LINKER:--wrap=main,--defsym=end=board_external)
    set_target_properties(${topic}_test PROPERTIES LINKER_LANGUAGE C)
  endif()
  add_test(NAME ${topic} COMMAND ${topic}_test)
endfunction()

# The streaming tests run on every platform. A board has 16 MB for them, <cstdio> and std::vector.
# These are built as firmware is: from the headers alone, without exceptions or RTTI.
add_library(stream_cases OBJECT stream_test.cpp)
target_link_libraries(stream_cases PUBLIC vo2kit::stream)
if(gnu_like)
  target_compile_options(stream_cases PRIVATE -fno-exceptions -fno-rtti -fno-threadsafe-statics)
endif()
add_cases(stream stream_cases)
add_cases(blocks vo2kit::stream blocks_test.cpp)
add_cases(capi vo2kit::c capi_test.cpp state_test.cpp)
add_cases(pulse vo2kit::c pulse_test.cpp)
target_include_directories(pulse_test PRIVATE ../src)
if(VO2KIT_BOARD)
  return()
endif()

# Its 60 days need more memory than a board has.
add_cases(ranges vo2kit::c ranges_test.cpp)

if(NOT bare_metal)
  foreach(topic beats dsp motion text)
    add_cases(${topic} vo2kit::vo2kit ${topic}_test.cpp)
  endforeach()
  add_cases(twins vo2kit::vo2kit portable/twins_test.cpp)
endif()

# Linking it as C proves that the interface needs no C++ runtime. The file's truth is 39.0.
add_executable(squat_example ../examples/squat.c)
set_target_properties(squat_example PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF LINKER_LANGUAGE C)
target_link_libraries(squat_example PRIVATE vo2kit::c)
add_test(NAME squat_example COMMAND squat_example
  "${PROJECT_SOURCE_DIR}/cpp/examples/simulated_squats.csv" 20 31 male 80)
set_tests_properties(squat_example PROPERTIES PASS_REGULAR_EXPRESSION "^VO2max (38.9|39.0) ")

# Fails if `objects` has a symbol that matches `forbidden`, unless it also matches `allowed`.
function(add_symbol_test name objects forbidden allowed)
  add_test(NAME ${name} COMMAND "${CMAKE_COMMAND}" "-DNM=${CMAKE_NM}"
    "-DOBJECTS=$<TARGET_OBJECTS:${objects}>" "-DFORBIDDEN=${forbidden}" "-DALLOWED=${allowed}"
    -P "${CMAKE_CURRENT_SOURCE_DIR}/check_symbols.cmake")
endfunction()

if(CMAKE_NM AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  add_symbol_test(stream_needs_no_heap stream_cases
    " U (operator new|[mc]alloc|realloc|aligned_alloc|__cxa_throw)" "^$")
  # The C interface may call itself, mathematics, memory copies and the compiler's own helpers. None
  # of those allocates, throws or starts a thread, whichever path a call takes.
  set(maths "(a?sin|a?cos|sincos|tan|atan2|hypot|cabs|c?sqrt|exp|log|lrint|floor|ceil|logb|scalbn)f?")
  set(helpers "__(aeabi_|[a-z]+[sdt][cfi][0-9]?$|stack_chk|mem.+_chk|asan_|ubsan_)|_GLOBAL_OFFSET")
  add_symbol_test(capi_needs_no_heap vo2kit_c_objects " U "
    " U (vo2_|vo2kit::|vtable for vo2kit::|mem(cpy|move|set)$|${maths}$|${helpers})")
  add_symbol_test(capi_has_no_variables vo2kit_c_objects "^[0-9a-f]+ [BbC] ." "asan")
  # See vo2kit/inline.hpp: the linker must never be offered one target's copy of shared code.
  get_property(targets GLOBAL PROPERTY vo2kit_simd_targets)
  foreach(target IN LISTS targets)
    add_symbol_test(${target}_keeps_to_itself vo2kit_${target}
      " [TW] " "simd(::${target}::|[0-9]+${target})|__clang_call_terminate")
  endforeach()
endif()
