/* Arm's MPS3 board with a Cortex-M55. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 512K
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 256K
  EXTERNAL (rw) : ORIGIN = 0x60000000, LENGTH = 16M
}
board_counter = 0x59302018;
INCLUDE sections.ld
