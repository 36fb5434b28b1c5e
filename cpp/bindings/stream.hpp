#pragma once

// The C interface's objects, each in memory of its own. They keep the GIL, which is what stops two
// threads from using one at once.

#include <cstddef>
#include <memory>
#include <vector>

#include "fields.hpp"

namespace vo2kit::bindings {

/// Raises a `StreamError` unless the status is `VO2_OK`.
void check(vo2_status status);

/// The number of rows of `columns` values.
inline std::size_t rows_of(const py::array& x, std::size_t columns = 1) {
  return std::size_t(x.size()) / columns;
}

template <class Handle>
struct Owned {
  /// `init` takes the memory, its size, the arguments and the handle.
  template <class Init, class... Arguments>
  Owned(std::size_t bytes, Init init, Arguments... arguments) : memory(bytes) {
    check(init(memory.data(), bytes, arguments..., &handle));
  }

  std::vector<char> memory;
  Handle* handle = nullptr;
};

void register_stream_kernels(const py::module_& module);

}  // namespace vo2kit::bindings
