// Filters, moving averages, correlation, variance and tilt.

#include <algorithm>
#include <cmath>

#include "capi/memory.hpp"
#include "logs/numbers.hpp"
#include "vo2kit/stream/butterworth.hpp"
#include "vo2kit/stream/correlation.hpp"
#include "vo2kit/stream/lanewise.hpp"
#include "vo2kit/stream/moving_average.hpp"
#include "vo2kit/stream/variance.hpp"

namespace capi = vo2kit::capi;
namespace logs = vo2kit::logs;
namespace stream = vo2kit::stream;
using vo2kit::Index;

namespace {

// These keep each size within 32 bits.
constexpr std::size_t kMostSections = 1024;
constexpr std::size_t kMostChannels = 1024;
constexpr std::size_t kLongestWindow = 1 << 24;

using Section = stream::Section<float>;
using State = stream::SectionState<float>;

// Nearer than this to a pole at 0 Hz or at half the rate, rounding moves the gain by over 1 %.
bool survives_float(const stream::Section<double>& s) {
  return 1 + s.a2 - std::abs(s.a1) > 1e-5 && s.b0 > 1e-30;
}

bool is_sos(const float* sos, std::size_t sections) {
  for (std::size_t i = 0; sos != nullptr && i < 6 * sections; ++i) {
    if (!std::isfinite(sos[i]) || (i % 6 == 3 && sos[i] != 1)) return false;
  }
  return sos != nullptr;
}

}  // namespace

struct vo2_filter {
  vo2_filter(const float* sos, Index its_count, Index its_channels)
      : count(its_count), channels(its_channels) {
    for (Index i = 0; i < count; ++i, sos += 6) {
      // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): the block goes on after the object.
      sections()[i] = {sos[0], sos[1], sos[2], sos[3], sos[4], sos[5]};
    }
    std::fill_n(states(0), count * channels, State{0, 0});
  }

  Section* sections() { return capi::after<Section>(this); }
  State* states(Index channel) {
    return reinterpret_cast<State*>(sections() + count) + channel * count;
  }

  Index count, channels;
};

struct vo2_average {
  explicit vo2_average(Index window) : average(capi::after<float>(this), window) {}

  stream::MovingAverage<float> average;
};

struct vo2_tilt {
  explicit vo2_tilt(float heading_deg) : heading_rad(heading_deg * (logs::kPi / 180)) {}

  // Float sums are carried into double ones now and then, as in `StageAccumulator`.
  stream::Vector3<double> earlier_g{};
  logs::Vector recent_g{};
  stream::Tilt<float> tilt{};
  float heading_rad;
  std::uint32_t carried = 0;
  std::uint8_t recent = 0;
  bool current = false;
};

static_assert(capi::bytes_for<vo2_filter>() <= VO2_FILTER_BYTES(0, 0));
static_assert(capi::bytes_for<vo2_average>() <= VO2_AVERAGE_BYTES(0));
static_assert(capi::bytes_for<vo2_tilt>() <= VO2_TILT_BYTES);

vo2_status vo2_butter(int32_t order, int32_t band, double low_hz, double high_hz, double fs_hz,
                      float* sos, size_t capacity, size_t* sections) {
  if (order < 1 || order > VO2_MAX_ORDER || band < VO2_LOWPASS || band > VO2_BANDSTOP ||
      sos == nullptr || sections == nullptr) {
    return VO2_BAD_ARGUMENT;
  }
  const auto count = std::size_t(stream::butterworth_sections(order, stream::Band(band)));
  if (capacity < count) return VO2_SMALL_OUTPUT;
  stream::Section<double> designed[VO2_MAX_ORDER];
  if (!stream::butterworth(order, stream::Band(band), low_hz, high_hz, fs_hz, designed)) {
    return VO2_BAD_RATE;
  }
  if (!std::all_of(designed, designed + count, survives_float)) return VO2_BAD_RATE;
  for (std::size_t i = 0; i < count; ++i) {
    const Section s = stream::section_cast<float>(designed[i]);
    const float row[] = {s.b0, s.b1, s.b2, s.a0, s.a1, s.a2};
    std::copy_n(row, 6, sos + 6 * i);
  }
  *sections = count;
  return VO2_OK;
}

size_t vo2_filter_size(size_t sections, size_t channels) {
  if (sections < 1 || sections > kMostSections || channels < 1 || channels > kMostChannels)
    return 0;
  return capi::bytes_for<vo2_filter>(sections * (sizeof(Section) + channels * sizeof(State)));
}

vo2_status vo2_filter_init(void* memory, size_t bytes, const float* sos, size_t sections,
                           size_t channels, vo2_filter** filter) {
  const std::size_t needed = vo2_filter_size(sections, channels);
  return capi::create<vo2_filter>(needed > 0 && is_sos(sos, sections) ? VO2_OK : VO2_BAD_ARGUMENT,
                                  memory, bytes, needed, filter, sos, Index(sections),
                                  Index(channels));
}

vo2_status vo2_filter_settle(vo2_filter* filter, const float* x) {
  if (filter == nullptr || x == nullptr) return VO2_BAD_ARGUMENT;
  for (Index i = 0; i < filter->channels; ++i) {
    stream::Cascade<float>(filter->sections(), filter->states(i), filter->count).settle_at(x[i]);
  }
  return VO2_OK;
}

vo2_status vo2_filter_process(vo2_filter* filter, const float* x, float* y, size_t n) {
  if (filter == nullptr || !capi::is_block(x, n) || !capi::is_block(y, n)) return VO2_BAD_ARGUMENT;
  if (filter->channels == 1) {
    stream::filter_block(filter->sections(), filter->states(0), filter->count, x, y, Index(n), 1);
    return VO2_OK;
  }
  for (Index i = 0; n > 0 && i < filter->channels; ++i) {
    stream::filter_block(filter->sections(), filter->states(i), filter->count, x + i, y + i,
                         Index(n), filter->channels);
  }
  return VO2_OK;
}

size_t vo2_average_size(size_t window) {
  if (window < 1 || window > kLongestWindow) return 0;
  return capi::bytes_for<vo2_average>(window * sizeof(float));
}

vo2_status vo2_average_init(void* memory, size_t bytes, size_t window, vo2_average** average) {
  const std::size_t needed = vo2_average_size(window);
  return capi::create<vo2_average>(needed > 0 ? VO2_OK : VO2_BAD_ARGUMENT, memory, bytes, needed,
                                   average, Index(window));
}

vo2_status vo2_average_process(vo2_average* average, const float* x, float* y, size_t n) {
  if (average == nullptr || !capi::is_block(x, n) || !capi::is_block(y, n)) return VO2_BAD_ARGUMENT;
  average->average.process(x, y, Index(n));
  return VO2_OK;
}

vo2_status vo2_correlate(const float* a, size_t n, const float* b, size_t m, float* out) {
  if (!capi::is_block(a, n) || !capi::is_block(b, m) || out == nullptr || n == 0 || m == 0)
    return VO2_BAD_ARGUMENT;
  stream::correlate(a, Index(n), b, Index(m), out);
  return VO2_OK;
}

vo2_status vo2_variance(const float* x, size_t n, float* mean, float* variance) {
  if (!capi::is_block(x, n) || n == 0 || mean == nullptr || variance == nullptr)
    return VO2_BAD_ARGUMENT;
  const auto found = stream::mean_and_variance(x, Index(n));
  *mean = found.mean;
  *variance = found.variance;
  return VO2_OK;
}

size_t vo2_tilt_size() { return capi::bytes_for<vo2_tilt>(); }

vo2_status vo2_tilt_init(void* memory, size_t bytes, float heading_deg, vo2_tilt** tilt) {
  return capi::create<vo2_tilt>(std::isfinite(heading_deg) ? VO2_OK : VO2_BAD_ARGUMENT, memory,
                                bytes, vo2_tilt_size(), tilt, heading_deg);
}

vo2_status vo2_tilt_learn(vo2_tilt* tilt, const float* acc_g, size_t n) {
  if (tilt == nullptr || !capi::is_block(acc_g, n)) return VO2_BAD_ARGUMENT;
  logs::Vector& sum = tilt->recent_g;
  for (; n > 0; --n, acc_g += 3) {
    if (stream::size_if_taken(acc_g[0], acc_g[1], acc_g[2]) == 0) continue;
    sum = {sum.x + acc_g[0], sum.y + acc_g[1], sum.z + acc_g[2]};
    tilt->current = false;
    if (++tilt->recent != 0) continue;
    ++tilt->carried;
    auto& earlier = tilt->earlier_g;
    earlier = {earlier.x + double(sum.x), earlier.y + double(sum.y), earlier.z + double(sum.z)};
    sum = {};
  }
  return VO2_OK;
}

vo2_status vo2_tilt_correct(vo2_tilt* tilt, const float* acc_g, float* out_g, size_t n) {
  if (tilt == nullptr || !capi::is_block(acc_g, n) || !capi::is_block(out_g, n))
    return VO2_BAD_ARGUMENT;
  if (!tilt->current) {
    const auto& earlier = tilt->earlier_g;
    const logs::Vector& recent = tilt->recent_g;
    const logs::Vector sum_g{float(earlier.x) + recent.x, float(earlier.y) + recent.y,
                             float(earlier.z) + recent.z};
    const float samples = 256 * float(tilt->carried) + float(tilt->recent);
    if (samples == 0) return VO2_NO_ACCELERATION;
    if (stream::magnitude(sum_g) > samples * vo2_rules_limits.gravity_g[1])
      return VO2_ACCELERATION_UNIT;
    tilt->current =
        stream::find_tilt(sum_g, stream::TiltForm::kDirection, tilt->heading_rad, tilt->tilt);
  }
  for (; n > 0; --n, acc_g += 3, out_g += 3) {
    const logs::Vector turned = tilt->tilt.correct({acc_g[0], acc_g[1], acc_g[2]});
    out_g[0] = turned.x;
    out_g[1] = turned.y;
    out_g[2] = turned.z;
  }
  return VO2_OK;
}
