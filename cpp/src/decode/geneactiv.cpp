// The layout is that of Activinsights' GENEActiv instruction manual. A page is some named lines,
// the last of them its rate, and then a line of samples in hexadecimal.

#include <algorithm>
#include <optional>

#include "decode/bytes.hpp"
#include "vo2kit/decode.hpp"

namespace vo2kit::decode {
namespace {

constexpr std::string_view kPageMark = "Recorded Data";
constexpr std::size_t kSampleDigits = 12;
constexpr std::size_t kPageSamples = 300;
constexpr std::size_t kLongestPageBytes = 1 << 16;
constexpr std::size_t kNowhere = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool ends_line(char c) { return c == '\n' || c == '\r'; }

/// Moves past a name, and tells whether it was there.
bool skip_past(std::string_view& text, std::string_view name) {
  const std::size_t at = text.find(name);
  if (at != kNowhere) text.remove_prefix(at + name.size());
  return at != kNowhere;
}

/// Takes up to four digits. Without any it is -1.
int take_integer(std::string_view& text) {
  int value = -1;
  for (int i = 0; i < 4 && !text.empty() && is_digit(text[0]); ++i, text.remove_prefix(1)) {
    value = 10 * std::max(value, 0) + text[0] - '0';
  }
  return value;
}

/// Returns `whole` with the decimals that follow any of the marks that regions and firmware use.
double with_decimals(int whole, std::string_view text) {
  double value = whole, scale = 1;
  if (text.empty() || (text[0] != '.' && text[0] != ',' && text[0] != ':')) return value;
  for (std::size_t i = 1; i < std::min<std::size_t>(10, text.size()) && is_digit(text[i]); ++i) {
    value = 10 * value + (text[i] - '0');
    scale *= 10;
  }
  return value / scale;
}

/// Reads a time such as 2013-05-30 10:12:54:500.
double page_time_s(std::string_view text) {
  int fields[6];
  for (int& field : fields) {
    if (&field != fields && !text.empty()) text.remove_prefix(1);
    field = take_integer(text);
    if (field < 0) return kNan;
  }
  const int year = fields[0] + (fields[0] < 100 ? 2000 : 0);
  return seconds_since_1970(year, fields[1], fields[2], fields[3], fields[4], fields[5]) +
         with_decimals(0, text);
}

/// Each sample is x, y and z in 12 signed bits, and then the light and the button.
bool unpack_digits(const Byte* digits, std::size_t count, float* xyz) {
  Byte values[kPageSamples * kSampleDigits];
  Byte wrong = 0;
  for (std::size_t i = 0; i < count * kSampleDigits; ++i) {
    const bool decimal = Byte(digits[i] - '0') < 10, letter = Byte((digits[i] | 0x20) - 'a') < 6;
    wrong |= Byte(decimal == letter);
    values[i] = Byte((digits[i] & 15) + (letter ? 9 : 0));
  }
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const Byte* at = values + i * kSampleDigits + 3 * axis;
      xyz[3 * i + axis] = signed_bits<12>(std::uint32_t(at[0] << 8 | at[1] << 4 | at[2]));
    }
  }
  return wrong == 0;
}

std::optional<GeneactivPage> read_page(std::string_view text, float* xyz) {
  const double start_s = skip_past(text, "Page Time:") ? page_time_s(text) : kNan;
  if (!skip_past(text, "Measurement Frequency:")) return {};
  const int whole_hz = take_integer(text);
  const double rate_hz = whole_hz < 0 ? 0 : with_decimals(whole_hz, text);
  while (!text.empty() && !ends_line(text[0])) text.remove_prefix(1);
  while (!text.empty() && ends_line(text[0])) text.remove_prefix(1);
  // A file may end in blanks, or in the zeros of an unfinished copy.
  while (!text.empty() && Byte(text.back()) <= ' ') text.remove_suffix(1);
  const std::size_t count = std::min(kPageSamples, text.size() / kSampleDigits);
  if (rate_hz == 0 || count == 0 || !unpack_digits(bytes_of(text), count, xyz)) return {};
  return GeneactivPage{double(count), start_s, rate_hz};
}

}  // namespace

Piece<GeneactivPage> geneactiv_pages(std::string_view bytes, bool last, float* xyz) {
  Piece<GeneactivPage> piece;
  std::size_t at = bytes.find(kPageMark);
  while (at != kNowhere) {
    const std::size_t next = bytes.find(kPageMark, at + kPageMark.size());
    if (next == kNowhere && !last && bytes.size() - at < kLongestPageBytes) break;
    if (const auto page =
            read_page(bytes.substr(at, std::min(next - at, kLongestPageBytes)), xyz)) {
      piece.entries.push_back(*page);
      xyz += 3 * Index(page->samples);
    } else {
      ++piece.damaged_entries;
    }
    at = next;
  }
  // The piece may end within a mark.
  const std::size_t spare = last ? 0 : std::min(bytes.size(), kPageMark.size() - 1);
  piece.used_bytes = Index(std::min(at, bytes.size() - spare));
  return piece;
}

}  // namespace vo2kit::decode
