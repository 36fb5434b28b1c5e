// What the tests need on a board, and firmware does not: constructors, a heap and the host's files.

#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <vector>

using Constructor = void (*)();

extern "C" {

// From the linker script.
extern const Constructor board_constructors[], board_constructors_end[];
extern char board_external[], board_external_end[];

void initialise_monitor_handles();
int __real_main();

int __wrap_main() {
  initialise_monitor_handles();
  for (const Constructor* next = board_constructors; next != board_constructors_end; ++next) {
    (*next)();
  }
  const int status = __real_main();
  std::fflush(stdout);
  return status;
}

// newlib's own takes the heap to lie below the stack.
void* _sbrk(std::ptrdiff_t bytes) {
  static char* end = board_external;
  if (bytes > board_external_end - end) return reinterpret_cast<void*>(-1);
  end += bytes;
  return end - bytes;
}

void* __dso_handle = nullptr;
}

namespace {

[[noreturn]] void give_up(const char* why) {
  std::puts(why);
  std::fflush(stdout);
  __builtin_trap();
}

}  // namespace

// The little of the C++ runtime that std::vector calls, so that none need be installed.

void* operator new(std::size_t bytes) {
  void* const block = std::malloc(bytes);
  if (block == nullptr) give_up("The test needs more memory than the board has.");
  return block;
}
void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t /*bytes*/) noexcept { std::free(block); }

void std::__throw_length_error(const char* what) { give_up(what); }
void std::__throw_bad_alloc() { give_up("bad_alloc"); }
void std::__throw_bad_array_new_length() { give_up("bad_array_new_length"); }
