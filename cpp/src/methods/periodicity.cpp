#include "methods/periodicity.hpp"

#include "vo2kit/stream/correlation.hpp"

namespace vo2kit::methods {

float centre(float* x, int n) {
  float sum = 0;
  for (int i = 0; i < n; ++i) sum += x[i];
  const float mean = sum / float(n);
  float squares = 0;
  for (int i = 0; i < n; ++i) squares += square(x[i] -= mean);
  return squares / float(n);
}

Peak peak_at(const float* at, int lag, float power) {
  const float before = at[-1];
  const float after = at[1];
  if (!(*at > before && *at > after)) return {float(lag), -1};
  const float shift = (after - before) / (2 * (2 * *at - before - after));
  return {float(lag) + shift, (*at + (after - before) * shift / 4) / std::max(power, 1e-12F)};
}

StrideFinder::StrideFinder(int rate_hz)
    : first_(nearest(kShortestS * float(rate_hz) + 0.01F) - 1),
      end_(nearest(kLongestS * float(rate_hz)) + 2) {}

void StrideFinder::add_axis(float* acc_g, int n) {
  // Impacts are too brief to line up from one stride to the next at this rate.
  float before = acc_g[0];
  for (int i = 0; i < n; ++i) {
    const float now = acc_g[i];
    acc_g[i] = (before + now + acc_g[std::min(i + 1, n - 1)]) * (1.0F / 3);
    before = now;
  }
  power_ += centre(acc_g, n);
  // Summing the axes makes the result the same however the sensor is turned.
  for (int lag = first_; lag < end_; ++lag) {
    sums_[lag - first_] += stream::correlation_at(acc_g, n, acc_g, n, n - 1 + lag) / float(n - lag);
  }
}

Peak StrideFinder::stride() const {
  Peak best{float(first_ + 1), -1};
  for (int lag = first_ + 1; lag < end_ - 1; ++lag) {
    const Peak peak = peak_at(sums_ + (lag - first_), lag, power_);
    if (peak.height > best.height) best = peak;
  }
  return best;
}

}  // namespace vo2kit::methods
