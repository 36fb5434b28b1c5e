# A Cortex-M4F.
set(CMAKE_SYSTEM_PROCESSOR cortex-m4)
set(fpu fpv4-sp-d16)
set(VO2KIT_BOARD mps2-an386)
include("${CMAKE_CURRENT_LIST_DIR}/cortex-m.cmake")
