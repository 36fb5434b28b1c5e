#include "logs/heart_log.hpp"

namespace vo2kit::logs {

HeartLog::HeartLog(int capacity, int cell_s, bool tracked)
    : capacity_(capacity), cell_s_(std::uint8_t(cell_s)), tracked_(tracked) {
  std::fill_n(cells_after<char>(this), bytes(capacity, tracked) - sizeof(HeartLog), 0);
}

float HeartLog::quality(int cell) const {
  if (!tracked_ || !holds(cell)) return 1;
  const auto* qualities = reinterpret_cast<const std::uint8_t*>(cells() + capacity_);
  return float(qualities[cell - first_]) / kStepsPerQuality;
}

void HeartLog::set_quality(int cell, float quality) {
  auto* qualities = reinterpret_cast<std::uint8_t*>(cells() + capacity_);
  qualities[cell - first_] = saturated<std::uint8_t>(std::max(0.0F, quality) * kStepsPerQuality);
}

float HeartLog::mean(int first, int end) const {
  const int from = std::max(first, std::min(first_, end));
  const int to = std::min(end, std::max(size_, from));
  int sum = (from - first) * steps(first) + (end - to) * steps(end);
  for (int i = from; i < to; ++i) sum += int(cells()[i - first_] & kValue);
  return ratio(sum, end - first) / kStepsPerBpm;
}

int HeartLog::first_known() const {
  int cell = first_;
  while (cell < size_ - 1 && std::isnan(at(cell))) ++cell;
  return cell;
}

void HeartLog::set(int cell, float bpm, bool known) {
  if (cell < first_ || cell >= first_ + capacity_) return;
  const auto value = unsigned(std::min(kStepsPerBpm * bpm + 0.5F, float{kValue}));
  std::uint16_t& slot = cells()[cell - first_];
  slot = std::uint16_t((slot & kFrozen) | (known ? kKnown : 0U) | value);
  size_ = cell + 1;
}

void HeartLog::freeze(int first_s, int end_s) {
  // A cell is lost with more than half of its seconds.
  const int end = std::min(first_ + capacity_, (end_s + (cell_s_ - 1) / 2) / cell_s_);
  for (int i = std::max(first_, (first_s + cell_s_ / 2) / cell_s_); i < end; ++i) {
    cells()[i - first_] |= kFrozen;
  }
}

void HeartLog::drop(int count) {
  const int held = std::min(count, capacity_);
  std::fill_n(std::copy(cells() + held, cells() + capacity_, cells()), held, 0);
  first_ += count;
}

}  // namespace vo2kit::logs
