#include "logs/squat_log.hpp"

namespace vo2kit::logs {

float SquatLog::mean_g(Span span) const {
  float sum = 0;
  for (int i = span.first; i < span.end; ++i) sum += smooth_g(i);
  return sum / float(span.length());
}

float SquatLog::sd_g(Span span) const {
  const float origin_g = smooth_g(span.first);
  float sum = 0;
  float squares = 0;
  for (int i = span.first; i < span.end; ++i) {
    const float x_g = smooth_g(i) - origin_g;
    sum += x_g;
    squares += square(x_g);
  }
  const auto count = float(span.length());
  return std::sqrt(std::max(0.0F, squares / count - square(sum / count)));
}

float SquatLog::missing_share(Span span) const {
  Mean mean;
  for (int i = std::max(span.first, first_); i < std::min(span.end, end_ / kRateHz * kRateHz);
       ++i) {
    const int second = (i - first_) / kRateHz;
    mean.add(float(missing()[second]) / kStepsPerShare);
  }
  return mean.value();
}

void SquatLog::copy_axis(int axis, float* acc_g) const {
  int row = end_ % kWindow;
  std::int8_t before = axes_[row][axis];
  std::int8_t now = before;
  for (int i = 0; i < kWindow; ++i) {
    if (i < kWindow - 1) row = row < kWindow - 1 ? row + 1 : 0;
    const std::int8_t next = axes_[row][axis];
    acc_g[i] = float(before + 2 * now + next) * (0.25F / kAxisStepsPerG);
    before = now;
    now = next;
  }
}

float SquatLog::vertical_g2() const {
  const auto vector = [](const std::int8_t* a) {
    return Vector{float(a[0]), float(a[1]), float(a[2])};
  };
  Vector sum{};
  for (const auto& row : axes_) sum = sum + vector(row);
  const float length = std::max(1.0F, stream::magnitude(sum));
  float squares = 0;
  for (const auto& row : axes_)
    squares += square(stream::dot(sum, vector(row)) / length - length / kWindow);
  return squares / (kWindow * square(kAxisStepsPerG));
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
