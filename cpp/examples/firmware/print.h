/* Lines of a name and a value. printf is large, and asks for a heap. */
#ifndef VO2KIT_PRINT_H
#define VO2KIT_PRINT_H

#include <stddef.h>
#include <stdint.h>

void print_word(const char* name, const char* word);
void print_count(const char* name, uint32_t count);

/** With three decimals. The value is from 0 to 2 million. */
void print_value(const char* name, float value);

/** The instructions in so many ticks of the board's counter. */
void print_instructions(const char* name, float ticks);

/** In hexadecimal, after "0x". */
void print_bytes(const char* name, const void* bytes, size_t count);

#endif
