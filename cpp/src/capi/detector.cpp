#include "capi/memory.hpp"
#include "causal/beat_finder.hpp"

namespace capi = vo2kit::capi;
namespace causal = vo2kit::causal;
namespace stream = vo2kit::stream;

struct vo2_detector {
  vo2_detector(bool is_ecg, double fs_hz) : shortest(std::uint32_t(0.19 * fs_hz)), ecg(is_ecg) {
    if (ecg) {
      new (&finder.ecg) causal::EcgFinder(fs_hz);
    } else {
      new (&finder.ppg) causal::PpgFinder(fs_hz);
    }
  }

  causal::AnyFinder finder;
  std::uint32_t shortest;  // Neither detector reports two beats within this many samples.
  bool ecg;
};

static_assert(capi::bytes_for<vo2_detector>() <= VO2_DETECTOR_BYTES);

size_t vo2_detector_size() { return capi::bytes_for<vo2_detector>(); }

vo2_status vo2_detector_init(void* memory, size_t bytes, int32_t signal, double fs_hz,
                             vo2_detector** detector) {
  const bool ecg = signal == VO2_ECG;
  const bool takes =
      ecg ? stream::EcgDetector<float>::takes(fs_hz) : stream::PpgDetector<float>::takes(fs_hz);
  const vo2_status checked = !ecg && signal != VO2_PPG ? VO2_BAD_ARGUMENT
                             : takes                   ? VO2_OK
                                                       : VO2_BAD_RATE;
  return capi::create<vo2_detector>(checked, memory, bytes, vo2_detector_size(), detector, ecg,
                                    fs_hz);
}

size_t vo2_detector_capacity(const vo2_detector* detector, size_t n) {
  return detector == nullptr ? 0 : n / detector->shortest + 1;
}

vo2_status vo2_detector_push(vo2_detector* detector, const float* x, size_t n, vo2_beat* beats,
                             size_t capacity, size_t* count) {
  if (detector == nullptr || !capi::is_block(x, n) || beats == nullptr || count == nullptr) {
    return VO2_BAD_ARGUMENT;
  }
  *count = 0;
  if (capacity < vo2_detector_capacity(detector, n)) return VO2_SMALL_OUTPUT;
  causal::AnyFinder& finder = detector->finder;
  for (std::size_t i = 0; i < n; ++i) {
    vo2_beat beat;
    if (detector->ecg ? finder.ecg.push(x[i], beat) : finder.ppg.push(x[i], beat)) {
      beats[(*count)++] = beat;
    }
  }
  return VO2_OK;
}
