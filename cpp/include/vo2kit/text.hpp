#pragma once

// Delimited text to numbers. Reading a device's CSV would otherwise take longer than all the rest.

#include <string_view>

#include "vo2kit/view.hpp"

namespace vo2kit::text {

/// A column of cells such as 2024-03-09T07:30:00.25+01:00 or 3/9/2024 7:30:00.
struct Dates {
  Index place = -1;    ///< Of its cell in a line, or -1 if there is none.
  char first = 'y';    ///< What a date begins with: 'y', 'd' or 'm'. A year has four digits.
  bool zoned = false;  ///< Whether each ends in Z or an offset.
};

/// How the lines of a table are written. Nothing is quoted.
struct Layout {
  char delimiter;
  char decimal_mark;
  Index cells_per_line;
  Dates dates = {};
};

/// The number of newlines.
Index count_lines(std::string_view text);

/// Copies the text with a newline for each CR LF and each lone CR, and returns the copy's length.
/// `out` has room for all of `text`.
Index plain_newlines(std::string_view text, char* out);

/// Writes three columns of `out.rows` numbers side by side, and tells whether every row is finite
/// as floats and not all zeros.
bool stack_axes(const double* x, const double* y, const double* z, View<float> out);

/// Writes the cell `places[c]` of each line to column c of `out`, rounded to the nearest double.
/// A date is written as whole microseconds since 1970, in UTC if it has a zone.
///
/// Returns false, with `out` unspecified, unless the text is `out.rows` lines that each end in a
/// newline and have the layout's cells, and every wanted cell is a finite number, or a date, alone.
/// Where the standard library has no std::from_chars for doubles, it also returns false for a
/// number with an exponent or over 15 digits.
bool parse_numbers(std::string_view text, Layout layout, const Index* places, View<double> out);

}  // namespace vo2kit::text
