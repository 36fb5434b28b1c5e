#include "methods/squat_feature.hpp"

#include <iterator>

#include "methods/periodicity.hpp"
#include "vo2kit/stream/correlation.hpp"
#include "vo2kit/stream/fixed_designs.hpp"

namespace vo2kit::methods {
namespace {

constexpr int kRateHz = SquatLog::kRateHz;
// The length of each window.
constexpr int kMeasured = 150;

// A window of the magnitude, less its mean, low-passed forwards and backwards. Its ends are
// extended as SciPy's `sosfiltfilt` does it.
class FilteredWindow {
 public:
  FilteredWindow(const vo2_squat_rules& rules, const SquatLog& log, Span span) {
    float* const x_g = padded_g_ + kPad;
    for (int i = 0; i < kMeasured; ++i) x_g[i] = log.raw_g(span.first + i);
    centre(x_g, kMeasured);
    for (int i = 1; i <= kPad; ++i) {
      x_g[-i] = 2 * x_g[0] - x_g[i];
      x_g[kMeasured - 1 + i] = 2 * x_g[kMeasured - 1] - x_g[kMeasured - 1 - i];
    }
    stream::Section<float> sections[2];
    stream::SectionState<float> states[2];
    stream::lowpass_of_order_4(rules.cutoff_hz / kRateHz, sections);
    stream::Cascade<float> lowpass(sections, states, 2);
    for (int pass = 0; pass < 2; ++pass) {
      lowpass.settle_at(padded_g_[0]);
      for (float& g : padded_g_) g = lowpass.push(g);
      std::reverse(std::begin(padded_g_), std::end(padded_g_));
    }
  }

  const float* data() const { return padded_g_ + kPad; }

 private:
  static constexpr int kPad = 15;

  float padded_g_[kMeasured + 2 * kPad];
};

}  // namespace

Span measured_window(const vo2_squat_rules& rules, int first_squat, int number) {
  const int first = first_squat + nearest(rules.windows_from_s[number] * kRateHz);
  return {first, first + kMeasured};
}

float r_g2(const vo2_squat_rules& rules, const SquatLog& log, int first_squat, Trace& trace) {
  const FilteredWindow early(rules, log, measured_window(rules, first_squat, 0));
  const FilteredWindow late(rules, log, measured_window(rules, first_squat, 1));
  float most_g2 = -INFINITY;
  for (int lag = 0; lag < 2 * kMeasured - 1; ++lag) {
    most_g2 = std::max(
        most_g2, stream::correlation_at(early.data(), kMeasured, late.data(), kMeasured, lag));
  }
  for (int i = 0; i < kMeasured; ++i) trace.row("windows", {early.data()[i], late.data()[i]});
  return most_g2;
}

}  // namespace vo2kit::methods
