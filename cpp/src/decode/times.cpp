#include <algorithm>
#include <limits>

#include "require.hpp"
#include "vo2kit/decode.hpp"

namespace vo2kit::decode {

void sample_times(View<const double> blocks, View<double> time_s) {
  require(blocks.cols == 3 && time_s.row_stride == 1, "Blocks have three columns, and times one.");
  double* out = time_s.data;
  for (Index row = 0; row < blocks.rows; ++row) {
    const double samples = blocks(row, 0), start_s = blocks(row, 1), rate_hz = blocks(row, 2);
    const auto room =
        std::min<Index>(time_s.data + time_s.rows - out, std::numeric_limits<int>::max());
    require(samples >= 0 && samples <= double(room),
            "The blocks have more samples than the times.");
    const double next_s =
        row + 1 < blocks.rows ? blocks(row + 1, 1) : std::numeric_limits<double>::infinity();
    const auto count = int(samples);
    for (int i = 0; i < count; ++i) out[i] = std::min(start_s + i / rate_hz, next_s);
    out += count;
  }
}

}  // namespace vo2kit::decode
