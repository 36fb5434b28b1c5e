# A Cortex-M55, with Helium and double precision.
set(CMAKE_SYSTEM_PROCESSOR cortex-m55)
set(fpu auto)
set(VO2KIT_BOARD mps3-an547)
include("${CMAKE_CURRENT_LIST_DIR}/cortex-m.cmake")
# With Helium, the assembler of binutils 2.40 refuses the conditional instruction `vcvtne`.
string(APPEND CMAKE_CXX_FLAGS_INIT " -fno-if-conversion2")
