# A Cortex-M33 with its floating-point unit.
set(CMAKE_SYSTEM_PROCESSOR cortex-m33)
set(fpu fpv5-sp-d16)
set(VO2KIT_BOARD mps2-an505)
include("${CMAKE_CURRENT_LIST_DIR}/cortex-m.cmake")
