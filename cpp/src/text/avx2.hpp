#pragma once

// The table's two passes with AVX2. The vector extensions that the kernels are written in can
// neither turn a comparison into bits nor multiply and add neighbouring bytes.

#if defined(__x86_64__) && defined(__GNUC__)
#define VO2_TEXT_AVX2

#include <immintrin.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#include "vo2kit/view.hpp"

#define VO2_AVX2 __attribute__((target("avx2,bmi,popcnt")))

namespace vo2kit::text::avx2 {

constexpr Index kStep = 64;
/// The most bytes of a cell, all of which must be readable before its end.
constexpr Index kWindow = 16;

inline bool runs_here() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"); }

/// A bit for each of 64 bytes.
VO2_AVX2 inline std::uint64_t bits_of(const char* at, char wanted) {
  std::uint64_t bits = 0;
  for (int i = 0; i < kStep; i += 32) {
    const __m256i bytes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at + i));
    const __m256i found = _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(wanted));
    bits |= std::uint64_t{std::uint32_t(_mm256_movemask_epi8(found))} << i;
  }
  return bits;
}

/// Lists the cells of whole steps, takes those off `text`, and returns their newlines. It may write
/// up to kStep entries past the new `starts`.
VO2_AVX2 inline Index list_cells(std::string_view& text, char delimiter, const char**& starts) {
  const char* at = text.data();
  const char** next = starts;
  Index lines = 0;
  for (const char* const end = at + text.size() / kStep * kStep; at < end; at += kStep) {
    const std::uint64_t newlines = bits_of(at, '\n');
    std::uint64_t bits = newlines | bits_of(at, delimiter);
    lines += __builtin_popcountll(newlines);
    const Index count = __builtin_popcountll(bits);
    // Eight at a time, needed or not, because a branch on the exact count would be mispredicted.
    Index done = 0;
    do {
      for (Index i = 0; i < 8; ++i, bits &= bits - 1) next[done++] = at + 1 + _tzcnt_u64(bits);
    } while (done < count);
    next += count;
  }
  text.remove_prefix(std::size_t(at - text.data()));
  starts = next;
  return lines;
}

/// The 16 bytes that end each of four cells, turned so that the last is the lowest. Each cell has
/// one 64-bit lane of `low` and one of `high`.
struct Cells {
  __m256i low;
  __m256i high;
};

VO2_AVX2 inline Cells operator&(Cells a, Cells b) { return {a.low & b.low, a.high & b.high}; }
VO2_AVX2 inline Cells operator^(Cells a, Cells b) { return {a.low ^ b.low, a.high ^ b.high}; }

VO2_AVX2 inline Cells equal(Cells cells, char byte) {
  const __m256i wanted = _mm256_set1_epi8(byte);
  return {_mm256_cmpeq_epi8(cells.low, wanted), _mm256_cmpeq_epi8(cells.high, wanted)};
}

VO2_AVX2 inline __m256i is_zero(__m256i lanes) { return _mm256_cmpeq_epi64(lanes, __m256i{}); }

/// Marks the bytes that follow the last marked one in the text, or all if none is marked.
VO2_AVX2 inline Cells after_last(Cells marked) {
  const __m256i ones = _mm256_set1_epi64x(-1);
  return {_mm256_add_epi64(marked.low, ones) & ~marked.low,
          _mm256_add_epi64(marked.high, ones) & ~marked.high & is_zero(marked.low)};
}

/// Gives each byte the value of the one before it in the text.
VO2_AVX2 inline Cells preceding(Cells cells) {
  return {_mm256_srli_epi64(cells.low, 8) | _mm256_slli_epi64(cells.high, 56),
          _mm256_srli_epi64(cells.high, 8)};
}

VO2_AVX2 inline __m256i turned_pair(const char* a_end, const char* b_end) {
  const __m256i turn = _mm256_broadcastsi128_si256(
      _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
  const auto* const a = reinterpret_cast<const __m128i*>(a_end - kWindow);
  const auto* const b = reinterpret_cast<const __m128i*>(b_end - kWindow);
  return _mm256_shuffle_epi8(_mm256_set_m128i(_mm_loadu_si128(b), _mm_loadu_si128(a)), turn);
}

/// By a cell's decimals, which count as 16 if it has no mark, and then again for a minus sign.
inline constexpr std::array<double, 34> kDivisors = [] {
  std::array<double, 34> divisors{};
  double power = 1;
  for (std::size_t decimals = 0; decimals <= kWindow; ++decimals, power *= 10) {
    divisors[decimals] = decimals < kWindow ? power : 1;
    divisors[decimals + kWindow + 1] = -divisors[decimals];
  }
  return divisors;
}();

/// Four cells without their signs and marks. Any byte over 9 was no digit.
struct Digits {
  Cells digits;
  std::array<std::int64_t, 4> divisor;
};

/// `ends` are the addresses after the cells' own delimiters, and `before` is the byte that stands
/// before each cell.
VO2_AVX2 inline void find_digits(const char* const* ends, Index stride, char before, char mark,
                                 Digits& found) {
  const __m256i even = turned_pair(ends[0] - 1, ends[2 * stride] - 1);
  const __m256i odd = turned_pair(ends[stride] - 1, ends[3 * stride] - 1);
  const Cells text{_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd)};
  const Cells edges = equal(text, before);
  const Cells own = after_last(edges);
  const Cells minus = equal(text, '-') & preceding(edges) & own;
  const __m256i zeros = _mm256_set1_epi8('0');
  const Cells bare = text ^ Cells{zeros, zeros};
  const Cells marked = bare & (own ^ minus);
  // What stands before the mark moves up one byte, over it.
  const Cells decimals = after_last(equal(marked, char(mark ^ '0')));
  const Cells moved = preceding(marked);
  found.digits = moved ^ ((moved ^ marked) & decimals);
  // A cell must end in a digit, and so have one.
  found.digits.low = _mm256_max_epu8(found.digits.low, bare.low & _mm256_set1_epi64x(0xFF));
  const __m256i counts = _mm256_abs_epi8(_mm256_add_epi8(decimals.low, decimals.high));
  const __m256i sign = ~is_zero(minus.low | minus.high) & _mm256_set1_epi64x(kWindow + 1);
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(found.divisor.data()),
                      _mm256_add_epi64(_mm256_sad_epu8(counts, __m256i{}), sign));
}

/// Joins neighbouring digits, and then neighbouring pairs.
VO2_AVX2 inline __m256i in_fours(__m256i digits) {
  const __m256i pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(10 << 8 | 1));
  return _mm256_madd_epi16(pairs, _mm256_set1_epi32(100 << 16 | 1));
}

VO2_AVX2 inline bool store_values(const Digits& found, View<double> out) {
  const auto& [digits, divisor] = found;
  // Adding this sets the top bit of each byte over 9.
  const __m256i highest =
      _mm256_adds_epu8(_mm256_max_epu8(digits.low, digits.high), _mm256_set1_epi8(127 - 9));
  if (_mm256_movemask_epi8(highest) != 0) return false;
  const __m256i fours = _mm256_packs_epi32(in_fours(digits.low), in_fours(digits.high));
  const __m256i eights = _mm256_permute4x64_epi64(
      _mm256_madd_epi16(fours, _mm256_set1_epi32(10'000 << 16 | 1)), _MM_SHUFFLE(3, 1, 2, 0));
  const __m256d low = _mm256_cvtepi32_pd(_mm256_castsi256_si128(eights));
  const __m256d high = _mm256_cvtepi32_pd(_mm256_extracti128_si256(eights, 1));
  const __m256d by = {kDivisors[std::size_t(divisor[0])], kDivisors[std::size_t(divisor[1])],
                      kDivisors[std::size_t(divisor[2])], kDivisors[std::size_t(divisor[3])]};
  // Only a cell without a mark has 16 digits. It is rounded by the sum, and not by the division.
  const __m256d values = (high * 1e8 + low) / by;
  if (out.row_stride == 1) {
    _mm256_storeu_pd(out.data, values);
  } else {
    for (int i = 0; i < 4; ++i) out(i) = values[i];
  }
  return true;
}

/// Reads down a column, four cells at a time, and returns how many it read. It stops at any four
/// that are not all plain numbers, of kWindow bytes at most. The next row's cell is `stride` on.
VO2_AVX2 inline Index parse_column(const char* const* starts, Index stride, char before, char mark,
                                   View<double> out) {
  // Two short loops overlap more of their turns than a long one does.
  std::array<Digits, 16> batch;
  Index row = 0;
  while (out.rows - row >= 4) {
    const Index wanted = std::min(Index{batch.size()}, (out.rows - row) / 4);
    Index count = 0;
    for (const char* const* cell = starts + row * stride; count < wanted; cell += 4 * stride) {
      Index spans = 0;
      for (Index i = 0; i < 4; ++i) spans |= cell[i * stride + 1] - cell[i * stride] - 2;
      // This also finds an empty cell, whose span is negative.
      if (std::size_t(spans) >= kWindow) break;
      find_digits(cell + 1, stride, before, mark, batch[std::size_t(count++)]);
    }
    for (Index i = 0; i < count; ++i, row += 4) {
      if (!store_values(batch[std::size_t(i)], out.slice(row, 4))) return row;
    }
    if (count < wanted) break;
  }
  return row;
}

}  // namespace vo2kit::text::avx2

#endif
