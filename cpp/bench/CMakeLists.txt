if(VO2KIT_BENCH)
  add_executable(vo2kit_bench bench.cpp)
  set_target_properties(vo2kit_bench PROPERTIES OUTPUT_NAME vo2kit-bench)
  target_link_libraries(vo2kit_bench PRIVATE vo2kit::vo2kit)
  if(VO2KIT_TESTS)
    add_test(NAME bench COMMAND vo2kit_bench --json --seconds 0)
  endif()
endif()

# Races CMSIS-DSP, in one of its fast configurations. Further arguments are that one's macros.
function(add_race way)
  set(filters "${VO2KIT_CMSIS_DSP}/Source/FilteringFunctions")
  add_library(cmsis_${way} STATIC
    "${filters}/arm_biquad_cascade_df1_f32.c"
    "${filters}/arm_biquad_cascade_df1_init_f32.c"
    "${filters}/arm_biquad_cascade_df2T_f32.c"
    "${filters}/arm_correlate_f32.c"
    "${VO2KIT_CMSIS_DSP}/Source/StatisticsFunctions/arm_mean_f32.c"
    "${VO2KIT_CMSIS_DSP}/Source/StatisticsFunctions/arm_var_f32.c")
  target_include_directories(cmsis_${way} SYSTEM PUBLIC
    "${VO2KIT_CMSIS_DSP}/Include" "${VO2KIT_CMSIS_DSP}/PrivateInclude")
  # The first macro is its switch for building without CMSIS-Core.
  target_compile_definitions(cmsis_${way} PUBLIC __GNUC_PYTHON__ PRIVATE ${ARGN})
  target_compile_options(cmsis_${way} PRIVATE ${arithmetic} -w -flax-vector-conversions)
  set_target_properties(cmsis_${way} PROPERTIES C_EXTENSIONS ON)
  add_executable(race_${way} race.c)
  set_target_properties(race_${way} PROPERTIES SUFFIX .elf)
  target_link_libraries(race_${way} PRIVATE cmsis_${way} vo2kit::c $<TARGET_NAME_IF_EXISTS:board>)
  if(TARGET board)
    target_sources(race_${way} PRIVATE $<TARGET_OBJECTS:board>)
    set_target_properties(race_${way} PROPERTIES LINKER_LANGUAGE C)
  endif()
endfunction()

if(VO2KIT_CMSIS_DSP)
  add_race(unrolled ARM_MATH_LOOPUNROLL ARM_MATH_DSP)
  if(VO2KIT_IS_AARCH64)
    add_race(neon ARM_MATH_LOOPUNROLL ARM_MATH_NEON ARM_MATH_NEON_EXPERIMENTAL)
  elseif(CMAKE_SYSTEM_PROCESSOR STREQUAL "cortex-m55")
    # It finds Helium by itself, but uses it for its second form of biquad only when asked.
    add_race(helium ARM_MATH_LOOPUNROLL ARM_MATH_DSP ARM_MATH_HELIUM_EXPERIMENTAL)
  endif()
endif()
