/* The same on each board. Firmware has no heap: a call to malloc does not link. */
ENTRY(board_reset)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
  .ARM.exidx : { *(.ARM.exidx*) } > FLASH
  .data : ALIGN(8) {
    board_data = .;
    *(.data*)
    . = ALIGN(8);
  } > RAM AT > FLASH
  .bss : {
    board_bss = .;
    *(.bss*) *(COMMON)
    . = ALIGN(8);
    board_stack_limit = .;
  } > RAM
  .init_array : {
    board_constructors = .;
    KEEP(*(.init_array*))
    board_constructors_end = .;
  } > FLASH
}

/* Only the tests, in cpp/tests/bare_metal.cpp, run constructors. */
ASSERT(SIZEOF(.init_array) == 0 || DEFINED(__wrap_main), "The start-up code runs no constructors.")
board_external = ORIGIN(EXTERNAL);
board_external_end = ORIGIN(EXTERNAL) + LENGTH(EXTERNAL);
board_data_in_flash = LOADADDR(.data);
board_stack_top = ORIGIN(RAM) + LENGTH(RAM);
