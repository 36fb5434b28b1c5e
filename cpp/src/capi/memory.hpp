#pragma once

// Objects in the caller's memory.

#include <cstddef>
#include <cstdint>
#include <new>

#include "vo2kit/vo2kit.h"

namespace vo2kit::capi {

constexpr std::size_t kAlignment = 8;

/// For a `T` with `extra` bytes after it, in a block of any alignment.
template <class T>
constexpr std::size_t bytes_for(std::size_t extra = 0) {
  static_assert(alignof(T) <= kAlignment);
  return kAlignment - 1 + sizeof(T) + extra;
}

/// The extra bytes after an object.
template <class U, class T>
U* after(T* object) {
  static_assert(alignof(U) <= alignof(T));
  return reinterpret_cast<U*>(object + 1);
}

/// Tells `n` samples at `x` from NULL, and from the count of a read that failed with -1.
inline bool is_block(const void* x, std::size_t n) {
  return std::ptrdiff_t(n) > 0 ? x != nullptr : n == 0;
}

inline void* aligned(void* memory) {
  return static_cast<char*>(memory) + -reinterpret_cast<std::uintptr_t>(memory) % kAlignment;
}

/// Clears the handle, and tells whether an object can be made. A refusal in `checked` comes first,
/// because it explains a size of 0.
template <class Handle>
vo2_status check_room(vo2_status checked, const void* memory, std::size_t bytes, std::size_t needed,
                      Handle** handle) {
  if (handle == nullptr) return VO2_BAD_ARGUMENT;
  *handle = nullptr;
  if (checked != VO2_OK) return checked;
  if (memory == nullptr) return VO2_BAD_ARGUMENT;
  return bytes < needed ? VO2_SMALL_MEMORY : VO2_OK;
}

template <class T, class Handle, class... Arguments>
vo2_status create(vo2_status checked, void* memory, std::size_t bytes, std::size_t needed,
                  Handle** handle, const Arguments&... arguments) {
  const vo2_status status = check_room(checked, memory, bytes, needed, handle);
  if (status == VO2_OK) *handle = new (aligned(memory)) T(arguments...);
  return status;
}

}  // namespace vo2kit::capi
