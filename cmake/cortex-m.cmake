# What the Cortex-M toolchains share: gcc-arm-none-eabi and newlib, without an operating system.
# Each sets CMAKE_SYSTEM_PROCESSOR, `fpu`, and VO2KIT_BOARD to the board that QEMU emulates.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_CXX_COMPILER arm-none-eabi-g++)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_C_FLAGS_INIT "-mcpu=${CMAKE_SYSTEM_PROCESSOR} -mthumb -mfloat-abi=hard -mfpu=${fpu}")
set(CMAKE_CXX_FLAGS_INIT "${CMAKE_C_FLAGS_INIT} -Wno-psabi")
set(CMAKE_EXE_LINKER_FLAGS_INIT "--specs=nano.specs -Wl,--gc-sections")
set(CMAKE_CROSSCOMPILING_EMULATOR
  qemu-system-arm -M ${VO2KIT_BOARD} -display none -semihosting -kernel)
