/* The little that the firmware needs of a board. Under QEMU, files and text go by semihosting. */
#ifndef VO2KIT_BOARD_H
#define VO2KIT_BOARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** 16 MB that nothing else of the firmware uses. */
extern unsigned char board_external[];

void board_print(const char* text);

/** Opens the file that the command line names, which stands in for the sensors. */
bool board_open_sensors(void);

/** False unless it read that many bytes. */
bool board_read_sensors(void* into, size_t bytes);

/** A counter that wraps. Under `qemu -icount` it follows the instructions, and not the time. */
uint32_t board_ticks(void);

/** How far the counter moves during a million instructions. */
uint32_t board_ticks_per_million(void);

/** The most that the stack has held since the reset. */
size_t board_stack_bytes(void);

#endif
