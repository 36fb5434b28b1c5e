#include "print.h"

#include "board.h"

void print_word(const char* name, const char* word) {
  board_print(name);
  board_print(" ");
  board_print(word);
  board_print("\n");
}

static void print_digits(const char* name, uint32_t digits, int decimals) {
  char text[12];
  char* at = text + sizeof text;
  *--at = '\0';
  for (int place = 0; digits > 0 || place <= decimals; ++place, digits /= 10) {
    if (place == decimals && place > 0) *--at = '.';
    *--at = (char)('0' + digits % 10);
  }
  print_word(name, at);
}

void print_count(const char* name, uint32_t count) { print_digits(name, count, 0); }

void print_value(const char* name, float value) {
  print_digits(name, ((uint32_t)(2000 * value) + 1) / 2, 3);
}

void print_instructions(const char* name, float ticks) {
  print_count(name, (uint32_t)(ticks * 1e6F / (float)board_ticks_per_million()));
}

void print_bytes(const char* name, const void* bytes, size_t count) {
  static const char digits[] = "0123456789abcdef";
  board_print(name);
  board_print(" 0x");
  for (const unsigned char* byte = bytes; count > 0; --count, ++byte) {
    const char text[] = {digits[*byte / 16], digits[*byte % 16], '\0'};
    board_print(text);
  }
  board_print("\n");
}
