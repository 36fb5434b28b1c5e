/* Arm's MPS2 board with a Cortex-M33, which starts in the secure state. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 4M
  RAM (rw) : ORIGIN = 0x38000000, LENGTH = 256K
  EXTERNAL (rw) : ORIGIN = 0x80000000, LENGTH = 16M
}
board_counter = 0x50302018;
INCLUDE sections.ld
