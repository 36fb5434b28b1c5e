#include "logs/squat_log.hpp"

namespace vo2kit::logs {

float SquatLog::mean_g(Span span) const {
  float sum = 0;
  for (int i = span.first; i < span.end; ++i) sum += smooth_g(i);
  return sum / float(span.length());
}

float SquatLog::sd_g(Span span) const {
  const float mean = mean_g(span);
  float sum = 0;
  for (int i = span.first; i < span.end; ++i) sum += square(smooth_g(i) - mean);
  return std::sqrt(sum / float(span.length()));
}

float SquatLog::missing_share(Span span) const {
  Mean mean;
  for (int i = std::max(span.first, first_); i < std::min(span.end, end_ / kRateHz * kRateHz);
       ++i) {
    mean.add(float(missing()[(i - first_) / kRateHz]) / kStepsPerShare);
  }
  return mean.value();
}

void SquatLog::copy_axis(int axis, float (&acc_g)[kWindow]) const {
  const auto at = [&](int i) { return axes_[(end_ + std::min(i, kWindow - 1)) % kWindow][axis]; };
  for (int i = 0; i < kWindow; ++i) {
    acc_g[i] = float(at(std::max(0, i - 1)) + 2 * at(i) + at(i + 1)) / (4 * kAxisStepsPerG);
  }
}

void SquatLog::push(const Vector& acc_g) {
  std::int8_t* row = axes_[end_ % kWindow];
  for (const float g : {acc_g.x, acc_g.y, acc_g.z}) {
    *row++ = saturated<std::int8_t>(g * kAxisStepsPerG);
  }
  const_cast<std::int16_t*>(samples())[end_++ - first_] =
      saturated<std::int16_t>(stream::magnitude(acc_g) * kStepsPerG);
}

void SquatLog::set_missing_share(float share) {
  const_cast<std::uint8_t*>(missing())[(end_ - first_) / kRateHz - 1] =
      saturated<std::uint8_t>(share * kStepsPerShare);
}

void SquatLog::drop_second() {
  std::copy(samples() + kRateHz, samples() + (end_ - first_), const_cast<std::int16_t*>(samples()));
  std::copy(missing() + 1, missing() + seconds_, const_cast<std::uint8_t*>(missing()));
  first_ += kRateHz;
}

}  // namespace vo2kit::logs
