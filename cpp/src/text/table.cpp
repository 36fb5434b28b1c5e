// Two passes over a few kilobytes at a time: one lists where each cell ends, and one reads down
// each wanted column. So no cell has to wait for the length of the one before it.

#include <vector>

#include "require.hpp"
#include "text/cell.hpp"
#include "text/moment.hpp"
#include "vo2kit/text.hpp"

namespace vo2kit::text {
namespace {

constexpr Index kChunkBytes = 8192;
[[maybe_unused]] constexpr std::size_t kBatch = 64;
constexpr Index kStep = 64;

/// Appends the address after each delimiter and newline, which is where a cell begins. It may write
/// up to kStep entries past those.
const char** list_cells(const char* at, const char* end, char delimiter, const char** starts) {
#ifdef VO2_TEXT_SSE2
  const __m128i delimiters = _mm_set1_epi8(delimiter);
  const __m128i newlines = _mm_set1_epi8('\n');
  for (; end - at >= kStep; at += kStep) {
    std::uint64_t bits = 0;
    __m128i counts = _mm_setzero_si128();
    for (Index i = 0; i < kStep; i += kWindow) {
      const __m128i bytes = load(at + i);
      const __m128i found =
          _mm_or_si128(_mm_cmpeq_epi8(bytes, delimiters), _mm_cmpeq_epi8(bytes, newlines));
      bits |= std::uint64_t(_mm_movemask_epi8(found)) << i;
      counts = _mm_sub_epi8(counts, found);
    }
    counts = _mm_sad_epu8(counts, _mm_setzero_si128());
    const Index count = counts[0] + counts[1];
    // Eight at a time, needed or not, because a branch on the exact count would be mispredicted.
    for (Index done = 0; done < count; done += 8) {
      for (Index i = 0; i < 8; ++i, bits &= bits - 1) {
        starts[done + i] = at + 1 + __builtin_ctzll(bits | std::uint64_t{1} << 63);
      }
    }
    starts += count;
  }
#endif
  for (; at < end; ++at) {
    *starts = at + 1;
    starts += *at == delimiter || *at == '\n' ? 1 : 0;
  }
  return starts;
}

/// `starts` holds the first row's cell, and the next row's is `cells_per_line` entries on.
bool parse_column([[maybe_unused]] const char* text, const char* const* starts, Layout layout,
                  View<double> out) {
  const auto one = [&](Index row) {
    const char* const* cell = starts + row * layout.cells_per_line;
    return parse_cell({cell[0], std::size_t(cell[1] - 1 - cell[0])}, layout.decimal_mark, out(row));
  };
  Index row = 0;
#ifdef VO2_TEXT_SSE2
  // The window of the text's first cells would begin before the text.
  for (; row < out.rows && starts[row * layout.cells_per_line] - text < kWindow; ++row) {
    if (!one(row)) return false;
  }
  const __m128i mark = _mm_set1_epi8(char(layout.decimal_mark ^ '0'));
  // Two short loops overlap more of their turns than a long one does.
  std::array<Digits, kBatch> batch;
  while (row + 1 < out.rows) {
    const auto count = std::size_t(std::min(Index{kBatch}, out.rows - row) / 2 * 2);
    const char* const* cell = starts + row * layout.cells_per_line;
    for (std::size_t i = 0; i < count; ++i, cell += layout.cells_per_line) {
      batch[i] = digits_of(cell[0], cell[1] - 1, mark);
    }
    for (std::size_t i = 0; i < count; i += 2, row += 2) {
      const bool quick = values_of(batch[i], batch[i + 1], out(row), out(row + 1));
      if (__builtin_expect(!quick, 0) && !(one(row) && one(row + 1))) return false;
    }
  }
#endif
  for (; row < out.rows; ++row) {
    if (!one(row)) return false;
  }
  return true;
}

bool parse_moments(const char* const* starts, Layout layout, View<double> out) {
  MomentReader read(layout.dates);
  for (Index row = 0; row < out.rows; ++row, starts += layout.cells_per_line) {
    if (!read({starts[0], std::size_t(starts[1] - 1 - starts[0])}, out(row))) return false;
  }
  return true;
}

}  // namespace

Index count_lines(std::string_view text) {
  // Sums that fit a byte let the compiler add a whole vector of them at once.
  constexpr std::size_t kRun = 240;
  Index lines = 0;
  for (; text.size() >= kRun; text.remove_prefix(kRun)) {
    std::uint8_t some = 0;
    for (std::size_t i = 0; i < kRun; ++i) some = std::uint8_t(some + (text[i] == '\n' ? 1 : 0));
    lines += some;
  }
  return lines + std::count(text.begin(), text.end(), '\n');
}

bool parse_numbers(std::string_view text, Layout layout, const Index* places, View<double> out) {
  const Index width = layout.cells_per_line;
  require(width > 0, "A line needs at least one cell.");
  require(layout.decimal_mark == '.' || layout.decimal_mark == ',',
          "The decimal mark must be a point or a comma.");
  for (Index col = 0; col < out.cols; ++col) {
    require(places[col] >= 0 && places[col] < width, "There is no cell ", places[col], ".");
  }
  std::vector<const char*> starts;
  Index row = 0;
  for (std::size_t first = 0, end = 0; first < text.size(); first = end) {
    end = text.find('\n', std::min(first + kChunkBytes, text.size() - 1)) + 1;
    if (end == 0) return false;
    const std::string_view chunk = text.substr(first, end - first);
    starts.resize(std::max(starts.size(), chunk.size() + 1 + kStep));
    starts[0] = &chunk.front();
    const char** listed = &starts[1];
    const Index cells = list_cells(starts[0], &chunk.back() + 1, layout.delimiter, listed) - listed;
    const Index lines = count_lines(chunk);
    if (cells != lines * width || row + lines > out.rows) return false;
    for (Index line = 1; line <= lines; ++line) {
      if (starts[std::size_t(line * width)][-1] != '\n') return false;
    }
    for (Index col = 0; col < out.cols; ++col) {
      const View<double> part = out.slice(row, lines).columns(col, 1);
      const char* const* column = starts.data() + places[col];
      const bool read = places[col] == layout.dates.place
                            ? parse_moments(column, layout, part)
                            : parse_column(&text.front(), column, layout, part);
      if (!read) return false;
    }
    row += lines;
  }
  return row == out.rows;
}

}  // namespace vo2kit::text
