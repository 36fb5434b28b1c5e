#include "beats/reducer.hpp"

#include <cstring>
#include <limits>

#include "beats/mending.hpp"
#include "runtime/buffer.hpp"
#include "runtime/tasks.hpp"

namespace vo2kit::beats {
namespace {

constexpr Index kCoreS = 120;
// Levels look 9 s each way, and the tests for bad stretches 3 s further.
constexpr Index kMarginS = 12;
constexpr Index kPieceOutputs = 512;

}  // namespace

void append_span(std::vector<Span>& spans, Span span) {
  if (span.first >= span.end) return;
  if (spans.empty() || span.first > spans.back().end) return spans.push_back(span);
  spans.back().end = std::max(spans.back().end, span.end);
}

Reducer::Reducer(const Samples& samples, Index rate_hz, double reach_s)
    : samples_(samples),
      rate_hz_(rate_hz),
      count_(Index(double(samples.count() - 1) * double(rate_hz) / samples.fs_hz()) + 1) {
  constexpr Index kPhases = simd::ReducePlan::kPhases;
  const double reach = std::max(1.0, reach_s * samples.fs_hz());
  const auto half = Index(std::ceil(reach));
  const Index width = simd::padded(2 * half, simd::kColumnMultiple);
  bank_.resize(std::size_t(kPhases * width));
  for (Index phase = 0; phase < kPhases; ++phase) {
    const auto weight = [&](Index tap) {
      return std::max(0.0, 1 - std::abs(double(tap + 1 - half) - double(phase) / kPhases) / reach);
    };
    double total = 0;
    for (Index tap = 0; tap < 2 * half; ++tap) total += weight(tap);
    for (Index tap = 0; tap < 2 * half; ++tap) {
      bank_[std::size_t(phase * width + tap)] = float(weight(tap) / total);
    }
  }
  plan_ = {bank_.data(), 2 * half, width,
           std::llround(std::ldexp(kPhases * samples.fs_hz() / double(rate_hz),
                                   simd::ReducePlan::kStepBits))};
}

Index Reducer::chunks() const { return (count_ - 1) / (kCoreS * rate_hz_) + 1; }

Index Reducer::row_of(Index output) const {
  return Index(plan_.place_of(output) >> simd::ReducePlan::kPhaseBits);
}

bool Reducer::read_piece(Index first, Index count, double offset, float* x, float* y) const {
  const Index base = row_of(first);
  const Index rows = row_of(first + count - 1) - base + plan_.padded_taps;
  const auto reduce = simd::beat_kernels().reduce;
  if (samples_.read(base + 1 - plan_.taps / 2, rows, offset, x)) {
    reduce(plan_, x, base, first, count, y);
    return true;
  }
  // The padding of a row of weights must not spread the holes.
  std::vector<Index> missing(std::size_t(rows + 1));
  for (Index i = 0; i < rows; ++i) {
    missing[std::size_t(i + 1)] = missing[std::size_t(i)] + (std::isnan(x[i]) ? 1 : 0);
    if (std::isnan(x[i])) x[i] = 0;
  }
  reduce(plan_, x, base, first, count, y);
  for (Index k = 0; k < count; ++k) {
    const Index* window = missing.data() + (row_of(first + k) - base);
    if (window[plan_.taps] > window[0]) y[k] = std::numeric_limits<float>::quiet_NaN();
  }
  return false;
}

void Reducer::read(Index first, Index count, double offset, float* y, std::uint8_t* bad) const {
  const Buffer x(bytes_of<float>(row_of(kPieceOutputs) + 2 + plan_.padded_taps));
  bool whole = true;
  for (Index done = 0; done < count; done += kPieceOutputs) {
    whole &= read_piece(first + done, std::min(kPieceOutputs, count - done), offset, x.as<float>(),
                        y + done);
  }
  std::fill(bad, bad + count, 0);
  std::vector<Span> spans;
  find_bad<double>(y, count, rate_hz_, whole,
                   [&](Index from, Index end) { append_span(spans, {from, end}); });
  for (const Span span : spans) {
    std::fill(bad + span.first, bad + span.end, 1);
    bridge<double>(span.first, span.end, count, y);
  }
}

std::vector<Span> Reducer::for_each_chunk(const ChunkBody& body) const {
  const Index core = kCoreS * rate_hz_;
  const Index margin = kMarginS * rate_hz_;
  const Index most = std::min(count_, core + 2 * margin);
  const Index floats = simd::series_floats(most) + simd::chunk_scratch_floats(most);
  std::vector<std::vector<Span>> found(static_cast<std::size_t>(chunks()));
  run_tasks({chunks(), 4 * count_, bytes_of<float>(floats) + most}, [&](Index index, void* memory) {
    const Index first = std::max<Index>(0, index * core - margin);
    const Index core_end = std::min(count_, (index + 1) * core);
    const Index count = std::min(count_, core_end + margin) - first;
    auto* scratch = static_cast<float*>(memory);
    auto* bad = reinterpret_cast<std::uint8_t*>(scratch + floats);
    const simd::Chunk chunk{scratch + simd::kSeriesPad, bad, count, index * core - first,
                            core_end - first};
    read(first, count, samples_.offset_in(row_of(first), row_of(first + count)), chunk.y, bad);
    if (std::memchr(bad, 1, std::size_t(count)) != nullptr) {
      for (Index i = chunk.core_first; i < chunk.core_end; ++i) {
        if (bad[i] != 0) append_span(found[std::size_t(index)], {first + i, first + i + 1});
      }
    }
    body(index, first, chunk, scratch + simd::series_floats(most));
  });
  std::vector<Span> spans;
  for (const std::vector<Span>& some : found) {
    for (const Span span : some) append_span(spans, span);
  }
  return spans;
}

}  // namespace vo2kit::beats
