#pragma once

// Turns an object's state into bytes that are the same on every platform, and back.
//
// A class with state has `template <class Archive> void keep(Archive& a) { a(x_, y_); }`, which
// lists each member that changes after construction. That one list saves and restores. It is a
// stored format: a change to it needs a new `kStateVersion`, and must still read the older ones.

#include <cstring>
#include <type_traits>

#include "logs/numbers.hpp"
#include "vo2kit/stream/biquad.hpp"

namespace vo2kit::causal {

constexpr std::uint8_t kStateVersion = 1;

class Archive {
 public:
  enum Mode : std::uint8_t { kSave, kRestore, kCompare };

  /// Saving goes on past `capacity`, to count the bytes. Only saving writes to them.
  Archive(Mode mode, const void* bytes, std::size_t capacity)
      : bytes_(static_cast<std::uint8_t*>(const_cast<void*>(bytes))),
        capacity_(capacity),
        mode_(mode) {}

  bool restoring() const { return mode_ == kRestore; }
  void switch_to(Mode mode) { mode_ = mode; }
  std::size_t size() const { return size_; }
  /// False once the bytes have run out, differed, or held something impossible.
  bool sound() const { return sound_; }
  /// The CRC-32 of all bytes so far.
  std::uint32_t checksum() const { return ~remainder_; }

  template <class... Members>
  void operator()(Members&... members) {
    (keep(members), ...);
  }

  /// A number of elements, which restoring holds to the room that there is.
  void count(int& n, int most);

  /// Keeps `cell(i)` for each i under `n`. A run of equal cells at the end takes the room of one.
  template <class Cell>
  void cells(int n, const Cell& cell) {
    int kept = n;
    while (!restoring() && kept > 1 && cell(kept - 2) == cell(n - 1)) --kept;
    count(kept, n);
    for (int i = 0; i < kept; ++i) keep(cell(i));
    for (int i = std::max(1, kept); restoring() && i < n; ++i) cell(i) = cell(i - 1);
  }

  template <class T>
  void cells(int n, T* first) {
    cells(n, [first](int i) -> T& { return first[i]; });
  }

  /// The low `width` bytes of a number, the lowest first.
  std::uint64_t fixed(std::uint64_t bits, int width);

 private:
  /// Seven bits to a byte, with the sign in the lowest, so that a type's width does not matter.
  std::int64_t whole(std::int64_t value);
  std::uint8_t byte(std::uint8_t value);

  template <class T>
  void keep(T& x) {
    if constexpr (std::is_array_v<T>) {
      for (auto& element : x) keep(element);
    } else if constexpr (std::is_class_v<T>) {
      x.keep(*this);
    } else if constexpr (std::is_floating_point_v<T>) {
      std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t> bits;
      std::memcpy(&bits, &x, sizeof(T));
      bits = decltype(bits)(fixed(bits, sizeof(T)));
      if (restoring()) std::memcpy(&x, &bits, sizeof(T));
    } else {
      const auto value = std::int64_t(+x);
      const T kept = sizeof(T) > 2 ? T(whole(value)) : T(fixed(std::uint64_t(value), sizeof(T)));
      if (restoring()) x = kept;
    }
  }

  template <class T>
  void keep(stream::Vector3<T>& v) {
    (*this)(v.x, v.y, v.z);
  }
  template <class T>
  void keep(stream::SectionState<T>& state) {
    (*this)(state.z0, state.z1);
  }
  void keep(logs::Span& span) { (*this)(span.first, span.end); }
  void keep(logs::Mean& mean) { (*this)(mean.sum, mean.count); }

  std::uint8_t* bytes_;
  std::size_t capacity_, size_ = 0;
  std::uint32_t remainder_ = ~0U;
  Mode mode_;
  bool sound_ = true;
};

}  // namespace vo2kit::causal
