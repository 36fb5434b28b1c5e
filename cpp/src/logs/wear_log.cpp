#include "logs/wear_log.hpp"

namespace vo2kit::logs {

WearLog::WearLog(int capacity, int site, float fs_hz)
    : capacity_(capacity), site_(site), fs_hz_(fs_hz) {
  std::fill_n(cells_after<char>(this), bytes(capacity) - sizeof(WearLog), 0);
}

void WearLog::set(int epoch, float amount, bool still, bool clipped) {
  if (epoch < first_ || epoch >= end()) return;
  const bool present = !std::isnan(amount);
  amounts()[epoch - first_] = present ? saturated<std::uint16_t>(amount * steps_per_unit()) : 0;
  flags()[epoch - first_] =
      std::uint8_t(present ? kPresent | (still ? kStill : 0) | (clipped ? kClipped : 0) : 0);
}

void WearLog::clear_marks() {
  std::uint8_t* const first = flags();
  std::for_each(first, first + capacity_,
                [](std::uint8_t& f) { f &= kPresent | kStill | kClipped; });
}

void WearLog::drop(int count) {
  const int held = std::min(count, capacity_);
  std::fill_n(std::copy(amounts() + held, amounts() + capacity_, amounts()), held, 0);
  std::fill_n(std::copy(flags() + held, flags() + capacity_, flags()), held, 0);
  first_ += count;
}

void CountsWriter::push(WearLog& log, double time_s, float counts) {
  negative |= counts < 0;
  if (!(counts >= 0 && std::isfinite(counts))) return;
  any = true;
  double from_s = std::max<double>(time_s, kEpochS * epoch_);
  for (float left_s = row_s_; left_s > 1e-3F; from_s = kEpochS * (epoch_ + 1)) {
    if (const int epoch = int(from_s) / kEpochS; epoch > epoch_) {
      epoch_ = epoch;
      counts_ = covered_s_ = 0;
    }
    const float step_s = std::min(left_s, float(kEpochS * (epoch_ + 1) - from_s));
    counts_ += counts * step_s / row_s_;
    covered_s_ += step_s;
    left_s -= step_s;
    const float counts_min = 2 * covered_s_ >= kEpochS ? 60 * counts_ / covered_s_ : kNan;
    log.set(epoch_, counts_min, counts_ == 0, false);
  }
}

}  // namespace vo2kit::logs
