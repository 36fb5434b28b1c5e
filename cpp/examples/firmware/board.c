/* Start-up, a counter and semihosting for the Cortex-M boards that QEMU emulates. */

#include "board.h"

#include <string.h>

/* From the linker script. */
extern uint32_t board_data_in_flash[], board_data[], board_bss[];
extern uint32_t board_stack_limit[], board_stack_top[];
extern volatile uint32_t board_counter;

int main(void);
void board_reset(void);

#define COPROCESSOR_ACCESS (*(volatile uint32_t*)0xE000ED88)

#define FULL_ACCESS_TO_THE_FPU (0xFU << 20)
#define UNUSED_STACK 0xC5A3E17BU

enum { SYS_OPEN = 0x01, SYS_WRITE0 = 0x04, SYS_READ = 0x06, SYS_CMDLINE = 0x15, SYS_EXIT = 0x18 };
enum { READ_BINARY = 1, EXIT_WELL = 0x20026, EXIT_BADLY = 0x20023 };

static intptr_t sensors;

static intptr_t ask_host(intptr_t operation, uintptr_t argument) {
  register intptr_t r0 __asm__("r0") = operation;
  register uintptr_t r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

void board_print(const char* text) { ask_host(SYS_WRITE0, (uintptr_t)text); }

bool board_open_sensors(void) {
  char path[256] = "";
  uintptr_t line[] = {(uintptr_t)path, sizeof path};
  if (ask_host(SYS_CMDLINE, (uintptr_t)line) != 0) return false;
  const uintptr_t file[] = {(uintptr_t)path, READ_BINARY, line[1]};
  sensors = ask_host(SYS_OPEN, (uintptr_t)file);
  return sensors != -1;
}

bool board_read_sensors(void* into, size_t bytes) {
  const uintptr_t request[] = {(uintptr_t)sensors, (uintptr_t)into, bytes};
  return ask_host(SYS_READ, (uintptr_t)request) == 0;
}

uint32_t board_ticks(void) { return board_counter; }

uint32_t board_ticks_per_million(void) {
  uint32_t turns = 500000;
  const uint32_t before = board_ticks();
  __asm__ volatile("1: subs %0, #1\n bne 1b" : "+r"(turns) : : "cc", "memory");
  return board_ticks() - before;
}

size_t board_stack_bytes(void) {
  const volatile uint32_t* word = board_stack_limit;
  while (*word == UNUSED_STACK) ++word;
  return (uintptr_t)board_stack_top - (uintptr_t)word;
}

static void fault(void) {
  board_print("The processor faulted.\n");
  ask_host(SYS_EXIT, EXIT_BADLY);
}

void board_reset(void) {
  COPROCESSOR_ACCESS |= FULL_ACCESS_TO_THE_FPU;
  __asm__ volatile("dsb\n isb" : : : "memory");
  memcpy(board_data, board_data_in_flash, (uintptr_t)board_bss - (uintptr_t)board_data);
  memset(board_bss, 0, (uintptr_t)board_stack_limit - (uintptr_t)board_bss);
  uint32_t* in_use = NULL;
  __asm__ volatile("mov %0, sp" : "=r"(in_use));
  for (volatile uint32_t* word = board_stack_limit; word < in_use; ++word) *word = UNUSED_STACK;
  ask_host(SYS_EXIT, main() == 0 ? EXIT_WELL : EXIT_BADLY);
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t* stack;
  void (*handlers[3])(void);
} vectors = {board_stack_top, {board_reset, fault, fault}};
