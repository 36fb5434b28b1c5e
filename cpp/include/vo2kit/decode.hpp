#pragma once

// The bytes of research accelerometers' files to samples. Each function takes a file a piece at a
// time, trusts no length in it, and passes over what is damaged.

#include <cstdint>
#include <string_view>
#include <vector>

#include "vo2kit/view.hpp"

namespace vo2kit::decode {

/// No format packs a sample into fewer bytes. Each `xyz` must have room for three floats for every
/// so many bytes. A sample of (0, 0, 0) is missing, and is written as NaN.
inline constexpr Index kLeastSampleBytes = 4;

/// What a piece of a file held.
template <class Entry>
struct Piece {
  /// The sound blocks, whose samples follow one another in `xyz`.
  std::vector<Entry> entries;
  /// The bytes after these belong at the start of the next piece. They are under 128 KB.
  Index used_bytes = 0;
  Index missing_samples = 0;
  Index damaged_entries = 0;
};

struct CwaBlock {
  double samples;
  double sequence;
  /// Whole seconds since 1970 on the device's clock. NaN if they are unknown, or no date.
  double second;
  double fraction_s;
  /// The sample, from the block's first, that was taken at the whole second.
  double offset;
  double rate_hz;
};

/// Reads blocks of 512 bytes, from after the header of an Axivity cwa, in g.
Piece<CwaBlock> cwa_blocks(std::string_view bytes, bool last, float* xyz);

struct Gt3xRecord {
  std::int64_t samples;
  std::int64_t type;
  std::int64_t second;
  /// Where the payload starts in the piece.
  std::int64_t at;
  std::int64_t size;
};

/// Reads the records of an ActiGraph log.bin, in counts. `last` says that no piece follows, and
/// bytes that are then left over are a record that was cut short.
Piece<Gt3xRecord> gt3x_records(std::string_view bytes, bool last, float* xyz);

/// Finds the same records, but neither writes their samples nor counts the missing ones.
Piece<Gt3xRecord> gt3x_skim(std::string_view bytes, bool last, float* xyz);

/// Reads the older activity.bin as one record, in counts.
Piece<Gt3xRecord> gt3x_activity(std::string_view bytes, bool last, float* xyz);

struct GeneactivPage {
  double samples;
  /// Since 1970 on the device's clock, or NaN if that is no date.
  double start_s;
  double rate_hz;
};

/// Reads the pages of a GENEActiv bin, in counts. There, zeros are a reading like any other.
Piece<GeneactivPage> geneactiv_pages(std::string_view bytes, bool last, float* xyz);

/// Writes the time of every sample, from a row for each block: its samples, its start and its rate.
/// No sample is later than the next block's start. `time_s` has a row for each sample.
void sample_times(View<const double> blocks, View<double> time_s);

}  // namespace vo2kit::decode
