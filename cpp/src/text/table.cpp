// Two passes over a few kilobytes at a time: one lists where each cell ends, and one reads down
// each wanted column. So no cell has to wait for the length of the one before it.

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "require.hpp"
#include "text/avx2.hpp"
#include "text/cell.hpp"
#include "text/moment.hpp"
#include "vo2kit/text.hpp"

namespace vo2kit::text {
namespace {

constexpr Index kChunkBytes = 8192;
// The room that a list of cells needs past its end.
constexpr std::size_t kSpare = 64;

/// Appends the address after each delimiter and newline, which is where a cell begins, and returns
/// the number of newlines.
Index list_cells(std::string_view text, char delimiter, const char**& starts) {
  Index lines = 0;
#ifdef VO2_TEXT_AVX2
  if (avx2::runs_here()) lines = avx2::list_cells(text, delimiter, starts);
#endif
  const char** next = starts;
  for (const char& letter : text) {
    *next = &letter + 1;
    next += letter == delimiter || letter == '\n' ? 1 : 0;
  }
  starts = next;
  return lines + count_lines(text);
}

/// `starts` holds the first row's cell, and the next row's is `cells_per_line` entries on.
bool parse_column([[maybe_unused]] const char* text, const char* const* starts, Layout layout,
                  View<double> out) {
  const Index stride = layout.cells_per_line;
  // A column of long cells, which the quick way always turns down, asks it ever more seldom.
  for (Index row = 0, singly = 4; row < out.rows; singly *= 2) {
#ifdef VO2_TEXT_AVX2
    // The window of the text's first cells would begin before the text.
    if (const char* const first = starts[row * stride];
        avx2::runs_here() && first - text >= avx2::kWindow) {
      const Index read = avx2::parse_column(starts + row * stride, stride, first[-1],
                                            layout.decimal_mark, out.slice(row, out.rows - row));
      row += read;
      if (read > 0) singly = 4;
    }
#endif
    for (const Index end = std::min(out.rows, row + singly); row < end; ++row) {
      const char* const* cell = starts + row * stride;
      const std::string_view letters(cell[0], std::size_t(cell[1] - 1 - cell[0]));
      if (!parse_cell(letters, layout.decimal_mark, out(row))) return false;
    }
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

Index plain_newlines(std::string_view text, char* out) {
  const char* const first = out;
  while (!text.empty()) {
    const std::size_t length = text.copy(out, text.find('\r'));
    out += length;
    if (length == text.size()) break;
    text.remove_prefix(length + 1);
    if (text.empty() || text.front() != '\n') *out++ = '\n';
  }
  return out - first;
}

bool stack_axes(const double* x, const double* y, const double* z, View<float> out) {
  require(out.cols == 3 && out.row_stride == 3 && out.col_stride == 1, "Rows have three floats.");
  static_assert(std::numeric_limits<float>::is_iec559, "Too large a double must become infinite.");
  int absent = 0;
  for (Index row = 0; row < out.rows; ++row) {
    const auto a = float(x[row]), b = float(y[row]), c = float(z[row]);
    out.data[3 * row] = a;
    out.data[3 * row + 1] = b;
    out.data[3 * row + 2] = c;
    const float size = std::abs(a) + std::abs(b) + std::abs(c);
    absent |= int(size == 0) | int(!(size <= std::numeric_limits<float>::max()));
  }
  return absent == 0;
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
    starts.resize(std::max(starts.size(), chunk.size() + 1 + kSpare));
    starts[0] = &chunk.front();
    const char** listed = &starts[1];
    const Index lines = list_cells(chunk, layout.delimiter, listed);
    if (listed - &starts[1] != lines * width || row + lines > out.rows) return false;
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
