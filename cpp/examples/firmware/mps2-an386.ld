/* Arm's MPS2 board with a Cortex-M4. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 4M
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 256K
  EXTERNAL (rw) : ORIGIN = 0x21000000, LENGTH = 16M
}
board_counter = 0x40028018;
INCLUDE sections.ld
